import type { Observable } from "rxjs";
import type { RunningQuery, StreamingQueryProgress, StreamingQueryStatus } from "../../engine/running-query.js";
import { type MillraceError, unsupported } from "../../errors/millrace-error.js";
import { callOrigin } from "../../errors/origin.js";
import type { Relation } from "../../plan/relation.js";
import { callError, checkWhole, type Keywords, keywords, wrongArgument } from "../arguments.js";
import type { DataFrame } from "../data-frame.js";
import type { SessionHandle } from "../session-handle.js";
import { currentBatchCall } from "./inside-batch.js";
import { waitFor } from "./waiting.js";

/** A query that `writeStream.start()` has started. */
export class StreamingQuery {
  /**
   * Told of every query that starts in this process. `millrace run` sets it, to stop them on a signal.
   * @internal
   */
  static onStart: ((query: StreamingQuery) => void) | undefined;
  /** @internal */
  readonly running: RunningQuery;
  /**
   * Whether the program has been told that the query failed.
   * @internal
   */
  failureSeen = false;

  readonly #session: SessionHandle;
  readonly #plan: Relation;

  /** @internal */
  constructor(running: RunningQuery, session: SessionHandle, plan: Relation) {
    this.#session = session;
    this.#plan = plan;
    this.running = running;
    StreamingQuery.onStart?.(this);
  }

  /** Stays the same when the query is restarted from its checkpoint. With a batch's id, it is a key for that batch. */
  get id(): string {
    return this.running.id;
  }

  /** New for each start. */
  get runId(): string {
    return this.running.runId;
  }

  get name(): string | null {
    return this.running.name;
  }

  get isActive(): boolean {
    return this.running.isActive;
  }

  get status(): StreamingQueryStatus {
    return this.running.status;
  }

  /** The report of the last batch of this run, or null before the first. */
  get lastProgress(): StreamingQueryProgress | null {
    return this.running.recentProgress.at(-1) ?? null;
  }

  get recentProgress(): StreamingQueryProgress[] {
    return [...this.running.recentProgress];
  }

  /** Emits each batch's report once it is committed. It completes when the query ends, even by failing. */
  get progress$(): Observable<StreamingQueryProgress> {
    return this.running.progress$;
  }

  /** What ended the query, or null if it has not failed. */
  exception(): MillraceError | null {
    const failure = this.isActive ? undefined : this.running.failure;
    this.failureSeen ||= failure !== undefined;
    return failure ?? null;
  }

  /** Waits for the query to end, or for `timeout` seconds, and gives whether it has ended. It throws if it failed. */
  async awaitTermination(timeout?: number): Promise<boolean> {
    this.#refuseInsideBatch("awaitTermination");
    await waitFor(this.running.ended, timeout);
    this.#throwFailure();
    return !this.isActive;
  }

  /** Waits until all the input that exists now is committed. Under input that never pauses, it does not return. */
  async processAllAvailable(): Promise<void> {
    this.#refuseInsideBatch("processAllAvailable");
    await this.running.drain();
    this.#throwFailure();
  }

  /** Finishes the batch that is running, commits the lines that a socket has received, and ends the query. */
  async stop(): Promise<void> {
    this.running.requestStop();
    if (currentBatchCall()?.query() !== this.running) await this.running.ended;
  }

  /**
   * A state table as it is whenever the DataFrame runs, while the query does. They are numbered from the sources' end of
   * the query, and a join of streams has two.
   */
  state(table = 0): DataFrame {
    const tables = this.running.stateTables;
    if (!tables)
      throw unsupported("query.state() on a cluster", 'Read the checkpoint with Spark\'s format "statestore".').locate(
        callOrigin(),
      );
    const plan = tables[checkWhole("The table's number", table)];
    if (plan) return this.#session.owner.frameOf({ ...plan, origin: callOrigin() });
    const known = tables.length === 0 ? "keeps no state" : `has ${tables.length}, numbered from 0`;
    throw callError("STATE_TABLE_NOT_FOUND", `There is no state table ${table}: the query ${known}.`);
  }

  /** Prints the query's plan. With `true`, the plan as it was written comes first. */
  async explain(...args: Keywords<{ readonly extended?: boolean }, ["extended"]>): Promise<void> {
    const { extended = false } = keywords<{ extended?: boolean }>("explain", args, ["extended"]);
    if (typeof extended !== "boolean") throw wrongArgument("extended", "true or false", extended);
    console.log(
      await (this.running.explain?.(extended) ??
        this.#session.engine.explain(this.#plan, extended ? "extended" : "simple")),
    );
  }

  #throwFailure(): void {
    const failure = this.exception();
    if (failure) throw failure;
  }

  #refuseInsideBatch(method: string): void {
    if (currentBatchCall()?.query() !== this.running) return;
    throw callError(
      "WAIT_INSIDE_BATCH",
      `${method}() waits for the query's batches, so its own foreachBatch function cannot call it.`,
    );
  }
}
