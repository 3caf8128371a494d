import type { Observable } from "rxjs";
import type { RunningQuery } from "../../engine/running-query.js";
import { locating } from "../../errors/millrace-error.js";
import { callOrigin } from "../../errors/origin.js";
import { suggest } from "../../errors/suggest.js";
import type { OutputMode, Trigger, WriteStream } from "../../plan/command.js";
import type { Relation } from "../../plan/relation.js";
import { callError } from "../arguments.js";
import { type OptionValue, requireText } from "../option-builder.js";
import type { SessionHandle } from "../session-handle.js";
import { checkFunction } from "../udf.js";
import { WriteBuilder } from "../write-builder.js";
import { batchObservable, type StreamBatch } from "./batch-observable.js";
import { batchWriter, type ForeachWriter } from "./foreach-writer.js";
import { asBatchCall } from "./inside-batch.js";
import { startIntoTable } from "./into-table.js";
import { StreamingQuery } from "./streaming-query.js";
import { type TriggerOptions, triggerOf } from "./trigger.js";

const OUTPUT_MODES: readonly OutputMode[] = ["append", "update", "complete"];

/** A sink's options. As with PySpark's keyword arguments, the four named here stand for the methods. */
export interface StartOptions {
  readonly format?: string;
  readonly outputMode?: OutputMode;
  readonly partitionBy?: string | readonly string[];
  readonly queryName?: string;
  readonly [option: string]: OptionValue | readonly string[];
}

/** What the writer uses of a DataFrame. */
interface Rows<Row> {
  collect(): Promise<Row[]>;
  toLocalIterator(): AsyncIterable<Row>;
}

type RowIn<Frame> = Frame extends { readonly "~row"?: infer Row } ? Row : never;

/** `df.writeStream`. `Frame` is the DataFrame that a foreachBatch function is given. */
export class DataStreamWriter<Frame> extends WriteBuilder {
  /**
   * Replaces every query's own trigger. `millrace run --available-now` sets it.
   * @internal
   */
  static forcedTrigger: Trigger | undefined;
  readonly #session: SessionHandle;
  readonly #plan: Relation;
  readonly #frameOf: (plan: Relation) => Frame;
  #outputMode: OutputMode = "append";
  #trigger: Trigger = { kind: "onArrival" };
  #name: string | undefined;
  #foreachBatch: ((batch: Relation, batchId: number) => unknown) | undefined;

  /** @internal */
  constructor(session: SessionHandle, plan: Relation, frameOf: (plan: Relation) => Frame) {
    super();
    this.#session = session;
    this.#plan = plan;
    this.#frameOf = frameOf;
  }

  /** Which rows each batch writes: the new ones (the default), those of an aggregate that changed, or all of them. */
  outputMode(outputMode: OutputMode): this {
    const text = requireText(outputMode, "The output mode");
    const mode = OUTPUT_MODES.find((known) => known === text.toLowerCase());
    if (!mode)
      throw callError(
        "STREAMING_OUTPUT_MODE.INVALID",
        `There is no output mode \`${text}\`.${suggest(text, OUTPUT_MODES)}`,
      );
    this.#outputMode = mode;
    return this;
  }

  /** When batches run. With no trigger, one runs as soon as there is input. */
  trigger(options: TriggerOptions): this {
    this.#trigger = triggerOf(options);
    return this;
  }

  queryName(queryName: string): this {
    this.#name = requireText(queryName, "The query's name");
    return this;
  }

  /**
   * Hands each batch to a function, and waits for its promise. After a crash it may get a batch again, with the same id
   * and rows. The DataFrame can be used until the function is done.
   */
  foreachBatch(func: (batch: Frame, batchId: number) => unknown): this {
    checkFunction("The argument of foreachBatch", func);
    this.#foreachBatch = (batch, id) => func(this.#frameOf(batch), id);
    return this.format("foreachBatch");
  }

  /** Hands each row to a function, or to an object's `open`, `process` and `close`. After a crash, rows may come again. */
  foreach(writer: ForeachWriter<RowIn<Frame>> | ((row: RowIn<Frame>) => unknown)): this {
    const write = batchWriter(writer);
    return this.foreachBatch((batch, id) => write((batch as Rows<RowIn<Frame>>).toLocalIterator(), id)).format(
      "foreach",
    );
  }

  /** Checks the query, resumes it from its checkpoint if it has one, and resolves once it is running. */
  async start(path?: string, options: StartOptions = {}): Promise<StreamingQuery> {
    const origin = callOrigin();
    this.#configure(options);
    return locating(origin, () => this.#launch(this.#request(path)));
  }

  /** Starts a query that fills a saved table, which it creates if need be. By default the checkpoint is in the table's folder. */
  async toTable(tableName: string, options: StartOptions = {}): Promise<StreamingQuery> {
    const origin = callOrigin();
    this.#configure(options);
    const request = this.#request();
    return locating(origin, () =>
      startIntoTable(this.#session, tableName, request, this.givenFormat(), (filled) => this.#launch(filled)),
    );
  }

  /**
   * The query's batches. Each subscription starts the query, and its end stops it. With `select`, what is emitted is
   * that function's result, and the query waits for its promise.
   */
  toObservable(): Observable<StreamBatch<RowIn<Frame>>>;
  toObservable<Item>(select: (batch: Frame, batchId: number) => Item | Promise<Item>): Observable<Item>;
  toObservable(select: (batch: Frame, batchId: number) => unknown = collected): Observable<unknown> {
    checkFunction("The argument of toObservable()", select);
    const origin = callOrigin();
    const request = { ...this.#request(), format: "foreachBatch" };
    return batchObservable(
      (onBatch) =>
        locating(origin, () =>
          this.#launch({ ...request, foreachBatch: (batch, id) => onBatch(this.#frameOf(batch), id) }),
        ),
      select,
    );
  }

  #configure({ format, outputMode, partitionBy, queryName, ...options }: StartOptions): void {
    if (format !== undefined) this.format(format);
    if (outputMode !== undefined) this.outputMode(outputMode);
    if (partitionBy !== undefined) this.partitionBy(partitionBy);
    if (queryName !== undefined) this.queryName(queryName);
    for (const [key, value] of Object.entries(options)) this.option(key, value as OptionValue);
  }

  #request(path?: string): WriteStream {
    const { paths, options } = this.locate(path);
    return {
      query: this.#plan,
      format: this.chosenFormat(),
      options: paths.length > 0 ? { ...options, path: paths[0] } : options,
      outputMode: this.#outputMode,
      trigger: DataStreamWriter.forcedTrigger ?? this.#trigger,
      name: this.#name,
      partitionBy: this.chosenPartitions(),
      foreachBatch: this.#foreachBatch,
    };
  }

  async #launch(request: WriteStream): Promise<StreamingQuery> {
    const { engine, owner } = this.#session;
    const func = request.foreachBatch;
    let running: RunningQuery | undefined;
    const foreachBatch: typeof func =
      func && ((batch, id) => asBatchCall({ engine, query: () => running }, () => func(batch, id)));
    running = await engine.startStream({ ...request, foreachBatch });
    const query = new StreamingQuery(running, this.#session, request.query);
    owner.streams.add(query);
    return query;
  }
}

async function collected(batch: unknown, batchId: number): Promise<StreamBatch<unknown>> {
  return { batchId, rows: await (batch as Rows<unknown>).collect() };
}
