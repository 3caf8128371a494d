import type { RunningQuery } from "../../engine/running-query.js";
import type { SessionState } from "../../engine/session-state.js";
import { messageOf } from "../../errors/millrace-error.js";
import { checkText, wrongArgument } from "../arguments.js";
import type { StreamingQueryListener } from "./query-listener.js";
import type { StreamingQuery } from "./streaming-query.js";
import { waitFor } from "./waiting.js";

const METHODS = ["onQueryStarted", "onQueryProgress", "onQueryIdle", "onQueryTerminated"] as const;

/** `spark.streams`: a session's queries, and those who listen to them. */
export class StreamingQueryManager {
  readonly #state: SessionState;
  readonly #queries = new Set<StreamingQuery>();
  readonly #listeners = new Set<StreamingQueryListener>();
  readonly #waiting = new Set<() => void>();
  /** The last query to fail since `resetTerminated`, or else the first to end. */
  #terminated: StreamingQuery | undefined;

  /** @internal */
  constructor(state: SessionState) {
    this.#state = state;
  }

  /** The queries that are running, oldest first. */
  get active(): StreamingQuery[] {
    return [...this.#queries].filter(({ isActive }) => isActive);
  }

  /** The running query with this id, or null. */
  get(id: string): StreamingQuery | null {
    checkText("A query's id", id);
    return this.active.find((query) => query.id === id) ?? null;
  }

  /**
   * Waits until any query has ended since the session began or `resetTerminated()` was called, or for `timeout`
   * seconds, and gives whether one has. It throws if one failed.
   */
  async awaitAnyTermination(timeout?: number): Promise<boolean> {
    let wake = (): void => {};
    const ended = new Promise<void>((resolve) => {
      wake = resolve;
    });
    if (this.#terminated) wake();
    this.#waiting.add(wake);
    await waitFor(ended, timeout).finally(() => this.#waiting.delete(wake));
    const failure = this.#terminated?.exception();
    if (failure) throw failure;
    return this.#terminated !== undefined;
  }

  /** Forgets the queries that have ended, so that `awaitAnyTermination` waits for another. */
  resetTerminated(): void {
    this.#terminated = undefined;
  }

  addListener(listener: StreamingQueryListener): void {
    if (!METHODS.some((method) => typeof listener?.[method] === "function"))
      throw wrongArgument("A listener", `an object with any of the methods ${METHODS.join(", ")}`, listener);
    this.#listeners.add(listener);
  }

  removeListener(listener: StreamingQueryListener): void {
    this.#listeners.delete(listener);
  }

  /** @internal */
  add(query: StreamingQuery): void {
    const { running } = query;
    const { id, runId, name } = running;
    this.#queries.add(query);
    this.#tell((listener) => listener.onQueryStarted?.({ id, runId, name, timestamp: this.#timestamp() }));
    const idleTimer = this.#reportIdleness(running);
    // A query may have run batches before its engine handed it over.
    for (const progress of running.recentProgress) this.#tell((listener) => listener.onQueryProgress?.({ progress }));
    running.progress$.subscribe((progress) => {
      idleTimer.refresh();
      this.#tell((listener) => listener.onQueryProgress?.({ progress }));
    });
    void running.ended.then(() => {
      clearInterval(idleTimer);
      this.#ended(query);
    });
  }

  #reportIdleness(running: RunningQuery): NodeJS.Timeout {
    const interval = this.#state.configuration.snapshot().get("spark.sql.streaming.noDataProgressEventInterval");
    return setInterval(() => {
      if (this.#listeners.size === 0 || !running.isActive) return;
      const { id, runId, status } = running;
      if (status.isTriggerActive && status.isDataAvailable) return;
      this.#tell((listener) => listener.onQueryIdle?.({ id, runId, timestamp: this.#timestamp() }));
    }, Number(interval)).unref();
  }

  #ended(query: StreamingQuery): void {
    const { id, runId, failure } = query.running;
    this.#queries.delete(query);
    if (!this.#terminated || failure) this.#terminated = query;
    const outcome = { exception: failure?.message ?? null, errorClassOnException: failure?.code ?? null };
    this.#tell((listener) => listener.onQueryTerminated?.({ id, runId, ...outcome }));
    for (const wake of this.#waiting) wake();
  }

  #timestamp(): string {
    return new Date(this.#state.clock.now()).toISOString();
  }

  #tell(call: (listener: StreamingQueryListener) => unknown): void {
    for (const listener of [...this.#listeners]) {
      (async () => call(listener))().catch((error: unknown) =>
        this.#state.log.error(`A listener to the session's queries failed: ${messageOf(error)}`),
      );
    }
  }
}
