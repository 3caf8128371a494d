import { randomUUID } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";
import type { Address } from "./address.js";
import type { Channel } from "./channel.js";
import { connectionError, isTransient, sparkError } from "./errors.js";
import { type Answers, CallFailure, type ExecuteResponse, type Message } from "./messages.js";
import { releaseIfProcessEnds } from "./process-end.js";

const LONGEST_PAUSE_MS = 2000;
/** For calls that only tidy up, or add to an error. */
export const BRIEF_CALL_MS = 10_000;

/** Waits before the next try of a call, or throws what the user should see. */
type Recover = (error: unknown) => Promise<void>;

/** A session on a Spark Connect server. Its calls outlast a dropped connection, and fail with MillraceErrors. */
export class SparkClient {
  readonly #channel: Channel;
  readonly #address: Address;
  readonly #patienceMs: () => number;
  readonly #identity: Message;
  readonly #releases = new Set<Promise<unknown>>();
  /** Sent back with each call, so that a restarted server refuses it instead of starting afresh with no settings. */
  #serverSessionId: string | undefined;

  constructor(channel: Channel, address: Address, patienceMs: () => number) {
    this.#channel = channel;
    this.#address = address;
    this.#patienceMs = patienceMs;
    this.#identity = { sessionId: randomUUID(), user: { id: address.userId }, clientType: address.userAgent };
  }

  /** Until the result is called, the end of this process ends the session on the server too. */
  markBusy(): () => void {
    return releaseIfProcessEnds({ address: this.#address, identity: this.#identity });
  }

  async call<Method extends "AnalyzePlan" | "Config">(
    method: Method,
    request: Message,
    signal: AbortSignal,
  ): Promise<Answers[Method]> {
    for (const recover = this.#recovery(signal); ; ) {
      try {
        const answer = await this.#channel.call(method, this.#signed(request), signal);
        this.#serverSessionId ??= answer.serverSessionId;
        return answer;
      } catch (error) {
        await recover(error);
      }
    }
  }

  /** Runs a plan once, however often the connection drops. Leaving the loop early, or the signal, cancels it. */
  async *execute(plan: Message, signal: AbortSignal): AsyncGenerator<ExecuteResponse> {
    const operationId = randomUUID();
    const markIdle = this.markBusy();
    let recover = this.#recovery(signal);
    let lastResponseId: string | undefined;
    let sent = false;
    try {
      for (;;) {
        const request = sent ? { lastResponseId } : { plan, options: [{ reattach: { reattachable: true } }] };
        const method = sent ? "ReattachExecute" : "ExecutePlan";
        sent = true;
        try {
          // The server also ends a stream of its own accord every few minutes, and expects the client to come back.
          for await (const response of this.#channel.stream(
            method,
            this.#signed({ ...request, operationId }),
            signal,
          )) {
            signal.throwIfAborted();
            this.#serverSessionId ??= response.serverSessionId;
            lastResponseId = response.responseId;
            recover = this.#recovery(signal);
            if (response.complete) return;
            yield response;
          }
        } catch (error) {
          if (method === "ReattachExecute" && lastResponseId === undefined && neverArrived(error)) sent = false;
          else await recover(error);
        }
      }
    } finally {
      const release = this.#briefly("ReleaseExecute", { operationId, all: {} }).finally(() => {
        this.#releases.delete(release);
        markIdle();
      });
      this.#releases.add(release);
    }
  }

  /** Runs a plan for its effect. */
  async run(plan: Message, signal: AbortSignal): Promise<void> {
    for await (const _ of this.execute(plan, signal));
  }

  async close(): Promise<void> {
    await Promise.all(this.#releases);
    if (this.#serverSessionId !== undefined) await this.#briefly("ReleaseSession", {});
    this.#channel.close();
  }

  #signed(request: Message): Message {
    return { ...this.#identity, serverSessionId: this.#serverSessionId, ...request };
  }

  /** If it fails, the server's own time limits do the same later. */
  #briefly<Method extends keyof Answers>(method: Method, request: Message): Promise<Answers[Method] | undefined> {
    return this.#channel.call(method, this.#signed(request), AbortSignal.timeout(BRIEF_CALL_MS)).catch(() => undefined);
  }

  #recovery(signal: AbortSignal): Recover {
    let firstFailure: number | undefined;
    let pause = 25;
    return async (error: unknown): Promise<void> => {
      signal.throwIfAborted();
      if (!(error instanceof CallFailure)) throw error;
      // An address that has never worked is more likely wrong than busy, so that fails at once.
      const wasConnected = this.#serverSessionId !== undefined;
      firstFailure ??= performance.now();
      // The setting is read each time, so that lowering it also ends the calls that are already being tried again.
      if (wasConnected && isTransient(error) && performance.now() - firstFailure < this.#patienceMs()) {
        pause = Math.min(2 * pause, LONGEST_PAUSE_MS);
        return sleep(pause, undefined, { signal }).catch(() => signal.throwIfAborted());
      }
      if (!error.exception) throw connectionError(error, this.#address, wasConnected);
      const { errorId } = error.exception;
      throw sparkError(error, errorId ? await this.#briefly("FetchErrorDetails", { errorId }) : undefined);
    };
  }
}

function neverArrived(error: unknown): boolean {
  return error instanceof CallFailure && error.exception?.errorClass === "INVALID_HANDLE.OPERATION_NOT_FOUND";
}
