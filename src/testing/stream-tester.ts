import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { callError, checkOptions, checkWhole, wrongArgument } from "../api/arguments.js";
import type { Schema } from "../api/schema.js";
import type { RowOf } from "../api/typing/schemas.js";
import type { Row } from "../api/values/to-javascript.js";
import { callOrigin } from "../errors/origin.js";
import {
  DataFrame,
  type DataStreamWriter,
  Session,
  type SessionOptions,
  type StreamingQuery,
  type StreamingQueryProgress,
} from "../index.js";
import type { OutputMode } from "../plan/command.js";
import { checkFailed, differenceOf } from "./compare-rows.js";
import { CRASH_CODE, CRASH_POINTS, type CrashPoint, checkAmong, crashing, FAULTS, type Fault } from "./faults.js";
import { ManualClock } from "./manual-clock.js";
import { TestInput } from "./test-input.js";

const OUTPUT_FORMAT = "test-output";

export interface TesterOptions extends Omit<SessionOptions, "remote"> {
  /** What happens to every batch, once. The tester starts the query again each time. */
  readonly fault?: Fault | ((batchId: number) => Fault);
  /** Where the manual clock starts; the default is 1970. With "system", time passes by itself. */
  readonly clock?: Date | "system";
}

export interface QueryOptions {
  readonly outputMode?: OutputMode;
  /** An interval such as "5 seconds". Batches then wait for `advanceClock`. */
  readonly processingTime?: string;
  /** Sends the output to a sink of your own, in place of the tester. */
  sink?(writer: DataStreamWriter<DataFrame>): DataStreamWriter<DataFrame>;
}

/** A committed batch. */
export interface TestBatch {
  readonly id: number;
  readonly rows: readonly Row[];
  /** Undefined if the query crashed between committing the batch and reporting it. */
  readonly progress: StreamingQueryProgress | undefined;
}

/** Runs one streaming query step by step, in a session and with a checkpoint of its own. Await each call. */
export class StreamTester {
  readonly spark: Session;
  /** A folder for the test's files, which `close` removes. */
  readonly folder: string;
  readonly #home: string;
  readonly #clock: ManualClock | undefined;
  readonly #faultOf: (batchId: number) => Fault;
  readonly #inputs: Pick<TestInput, "release">[] = [];
  readonly #rows = new Map<number, readonly Row[]>();
  readonly #reports = new Map<number, StreamingQueryProgress>();
  readonly #struck = new Set<number>();
  #job: { readonly frame: DataFrame; readonly options: QueryOptions } | undefined;
  #query: StreamingQuery | undefined;
  #askedCrash: CrashPoint | undefined;
  #stopIsDue = false;
  #batchesGiven = 0;

  constructor(options: TesterOptions = {}) {
    checkOptions("StreamTester", options, ["appName", "bigint", "timestamps", "config", "fault", "clock"]);
    const { fault = "none", clock = new Date(0), ...session } = options;
    if (clock !== "system" && !(clock instanceof Date && Number.isFinite(clock.getTime())))
      throw wrongArgument("The clock", 'a Date or "system"', clock);
    if (typeof fault !== "function") checkAmong("The fault", fault, FAULTS);
    this.#faultOf = typeof fault === "function" ? (id) => checkAmong("The fault", fault(id), FAULTS) : () => fault;
    this.spark = Session.create({ ...session, remote: "" });
    this.#home = fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), "millrace-tester-")));
    this.folder = path.join(this.#home, "files");
    fs.mkdirSync(this.folder);

    const { state } = this.spark.handle;
    if (clock !== "system") state.clock = this.#clock = new ManualClock(clock.getTime());
    state.extensions.aroundCheckpoint = (checkpoint) =>
      checkpoint.location.startsWith(this.#home) ? crashing(checkpoint, (...at) => this.#diesAt(...at)) : checkpoint;
    const { error } = state.log;
    state.log.error = (message) => void (message.includes(CRASH_CODE) || error(message));
    this.#keepOutput();
  }

  /** The query's current run, if it has been started and not stopped. */
  get query(): StreamingQuery | undefined {
    return this.#query;
  }

  /** Every batch that has reached the tester, in order. */
  get batches(): TestBatch[] {
    return [...this.#rows].map(([id, rows]) => ({ id, rows, progress: this.#reports.get(id) }));
  }

  /** A stream to build the query on. */
  input<const Given extends Schema>(schema: Given): TestInput<RowOf<Given>> {
    const input = new TestInput<RowOf<Given>>(this.spark, `test-input-${this.#inputs.length}`, schema);
    this.#inputs.push(input);
    return input;
  }

  /** Starts a query from the tester's checkpoint, and waits until it is idle. With no arguments, the last one again. */
  async start(frame?: DataFrame, options?: QueryOptions): Promise<void> {
    if (this.#query) throw callError("STREAM_TESTER_STATE", "The query is running. Call stop() first.");
    if (options) checkOptions("start", options, ["outputMode", "processingTime", "sink"]);
    const chosen = frame ?? this.#job?.frame;
    if (!(chosen instanceof DataFrame)) throw wrongArgument("The query", "a streaming DataFrame", frame);
    this.#job = { frame: chosen, options: options ?? this.#job?.options ?? {} };
    this.#release();
    await this.#launch();
    await this.#settle();
  }

  /** Lets the query take what was added, waits until it is idle, and gives the batches that no call has given yet. */
  async process(): Promise<TestBatch[]> {
    await this.#run();
    const batches = this.batches.slice(this.#batchesGiven);
    this.#batchesGiven += batches.length;
    return batches;
  }

  /** Calls `process`, and throws unless its rows are these, in any order. In complete mode, they are the latest table. */
  async check(...expected: readonly Row[]): Promise<void> {
    const origin = callOrigin();
    if (this.#job?.options.sink)
      throw callError("STREAM_TESTER_STATE", "The output goes to your sink. Call process(), and look there.");
    const fresh = await this.process();
    const batches = this.#job?.options.outputMode === "complete" ? this.batches.slice(-1) : fresh;
    const difference = differenceOf(
      batches.flatMap(({ rows }) => rows),
      expected,
    );
    if (!difference) return;
    const ids = batches.map(({ id }) => id).join(", ");
    const { watermark } = batches.at(-1)?.progress?.eventTime ?? {};
    const place = `${ids ? `Batches: ${ids}.` : "No batch ran."}${watermark ? ` Watermark: ${watermark}.` : ""}`;
    throw checkFailed(`The output is not what was expected. ${place}\n${difference}`, origin);
  }

  /** Lets the query take what was added, moves the clock on, and waits for the triggers and timers that fall due. */
  async advanceClock(milliseconds: number): Promise<void> {
    checkWhole("The milliseconds", milliseconds);
    if (!this.#clock) throw callError("STREAM_TESTER_STATE", 'The clock is "system", so it cannot be moved.');
    if (this.#query) await this.#run();
    this.#clock.advance(milliseconds);
    if (this.#query) await this.#settle();
  }

  /** Stops the query cleanly. Rows that it has not seen wait for the next start. */
  async stop(): Promise<void> {
    const query = this.#running();
    this.#query = undefined;
    await query.stop();
    await query.awaitTermination();
  }

  /**
   * Makes the next batch die at the point, and leaves the query stopped. The batch comes from rows that were added,
   * or from what `cause` does.
   */
  async crash(point: CrashPoint, cause?: () => unknown): Promise<void> {
    const origin = callOrigin();
    this.#running();
    this.#askedCrash = checkAmong("The crash point", point, CRASH_POINTS);
    try {
      await cause?.();
      if (this.#query) await this.#run();
    } finally {
      this.#askedCrash = undefined;
    }
    if (this.#query) throw checkFailed(`No batch ran, so none could crash ${point}. Add rows first.`, origin);
  }

  /** Stops the session and removes the checkpoint. */
  async close(): Promise<void> {
    this.#query = undefined;
    await this.spark.stop();
    await fs.promises.rm(this.#home, { recursive: true, force: true });
  }

  /** An exactly-once sink: the rows ride in the test's memory, which no crash touches. */
  #keepOutput(): void {
    const written = new Map<number, readonly Row[]>();
    this.spark.dataSource.register({
      name: OUTPUT_FORMAT,
      streamWriter: () => ({
        write: async (batch, id) => void written.set(id, await batch.collect()),
        commit: (_, id) => void this.#rows.set(id, written.get(id) ?? []),
      }),
    });
  }

  #running(): StreamingQuery {
    if (!this.#query) throw callError("STREAM_TESTER_STATE", "The query is not running. Call start() first.");
    return this.#query;
  }

  #release(): void {
    for (const input of this.#inputs) input.release();
  }

  async #run(): Promise<void> {
    this.#running();
    this.#release();
    await this.#settle();
  }

  async #launch(): Promise<void> {
    if (!this.#job) return;
    const { outputMode = "append", processingTime, sink } = this.#job.options;
    const writer = this.#job.frame.writeStream.outputMode(outputMode);
    if (processingTime !== undefined) writer.trigger({ processingTime });
    const aimed = sink ? sink(writer) : writer.format(OUTPUT_FORMAT);
    this.#stopIsDue = false;
    this.#query = await aimed.option("checkpointLocation", path.join(this.#home, "checkpoint")).start();
    this.#query.progress$.subscribe((progress) => this.#reports.set(progress.batchId, progress));
  }

  /** Waits until the query has nothing to do, and starts it again after each fault on the way. */
  async #settle(): Promise<void> {
    for (;;) {
      const query = this.#running();
      const failure = await this.#idle(query).then(
        () => undefined,
        (error: Error & { readonly code?: string }) => error,
      );
      if (!failure && !this.#stopIsDue) return;
      this.#query = undefined;
      await query.stop();
      if (failure && failure.code !== CRASH_CODE) throw failure;
      if (failure && this.#askedCrash) return;
      await this.#launch();
    }
  }

  async #idle(query: StreamingQuery): Promise<void> {
    if (!this.#clock || this.#job?.options.processingTime === undefined) return query.processAllAvailable();
    // Input may be waiting for a trigger that only `advanceClock` can fire.
    do await sleep(1);
    while (query.status.isTriggerActive);
    if (query.running.failure) await query.awaitTermination();
  }

  #diesAt(point: CrashPoint, batchId: number): boolean {
    if (this.#askedCrash) return point === this.#askedCrash;
    if (this.#struck.has(batchId)) return false;
    const fault = this.#faultOf(batchId);
    if (fault === "restart" && point === "after commit") {
      this.#stopIsDue = true;
      this.#query?.running.requestStop();
    }
    if (fault === point) this.#struck.add(batchId);
    return fault === point;
  }
}
