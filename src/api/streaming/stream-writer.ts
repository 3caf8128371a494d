import type { RunningQuery } from "../../engine/running-query.js";
import { locating } from "../../errors/millrace-error.js";
import { callOrigin } from "../../errors/origin.js";
import { suggest } from "../../errors/suggest.js";
import type { OutputMode, Trigger, WriteStream } from "../../plan/command.js";
import type { Relation } from "../../plan/relation.js";
import { callError, wrongArgument } from "../arguments.js";
import { type OptionValue, requireText } from "../option-builder.js";
import type { SessionHandle } from "../session-handle.js";
import { WriteBuilder } from "../write-builder.js";
import { asBatchCall } from "./inside-batch.js";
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
    if (typeof func !== "function") throw wrongArgument("The argument of foreachBatch", "a function", func);
    this.#foreachBatch = (batch, id) => func(this.#frameOf(batch), id);
    return this.format("foreachBatch");
  }

  /** Checks the query, resumes it from its checkpoint if it has one, and resolves once it is running. */
  async start(
    path?: string,
    { format, outputMode, partitionBy, queryName, ...options }: StartOptions = {},
  ): Promise<StreamingQuery> {
    const origin = callOrigin();
    if (format !== undefined) this.format(format);
    if (outputMode !== undefined) this.outputMode(outputMode);
    if (partitionBy !== undefined) this.partitionBy(partitionBy);
    if (queryName !== undefined) this.queryName(queryName);
    for (const [key, value] of Object.entries(options)) this.option(key, value as OptionValue);
    const { engine } = this.#session;
    const located = this.locate(path);
    const func = this.#foreachBatch;
    let running: RunningQuery | undefined;
    const request: WriteStream = {
      query: this.#plan,
      format: this.chosenFormat(),
      options: located.paths.length > 0 ? { ...located.options, path: located.paths[0] } : located.options,
      outputMode: this.#outputMode,
      trigger: DataStreamWriter.forcedTrigger ?? this.#trigger,
      name: this.#name,
      partitionBy: this.chosenPartitions(),
      foreachBatch: func && ((batch, id) => asBatchCall({ engine, query: () => running }, () => func(batch, id))),
    };
    running = await locating(origin, () => engine.startStream(request));
    return new StreamingQuery(running);
  }
}
