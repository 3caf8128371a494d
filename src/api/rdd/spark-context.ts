import { MillraceError } from "../../errors/millrace-error.js";
import { united } from "../../rdd/narrow.js";
import { generated, textLines, wholeTexts } from "../../rdd/sources.js";
import { checkText, checkWhole, wrongArgument } from "../arguments.js";
import type { SessionHandle } from "../session-handle.js";
import { checkFunction } from "../udf.js";
import type { Item } from "./callbacks.js";
import { RDD } from "./rdd.js";
import { rddEngine } from "./rdd-actions.js";

/** A value for functions to share. They all run in this process, so it is never copied. */
export class Broadcast<T> {
  #held: { readonly value: T } | undefined;

  /** @internal */
  constructor(value: T) {
    this.#held = { value };
  }

  get value(): T {
    if (this.#held) return this.#held.value;
    throw new MillraceError(
      "BROADCAST_DESTROYED",
      "This broadcast variable was destroyed. Make another with broadcast().",
    );
  }

  destroy(): void {
    this.#held = undefined;
  }
}

/** A total that functions add to. A transformation adds again each time that an action computes it. */
export class Accumulator<T, Term = T> {
  value: T;
  readonly #add: (total: T, term: Term) => T;

  /** @internal */
  constructor(value: T, add: (total: T, term: Term) => T) {
    this.value = value;
    this.#add = add;
  }

  add(term: Term): void {
    this.value = this.#add(this.value, term);
  }
}

/** `spark.sparkContext`, where RDDs begin. */
export class SparkContext {
  readonly #session: SessionHandle;

  /** @internal */
  constructor(session: SessionHandle) {
    rddEngine(session);
    this.#session = session;
  }

  /** How many partitions `parallelize` makes: `spark.default.parallelism`, or else `millrace.threads`. */
  get defaultParallelism(): number {
    const settings = this.#session.state.configuration.snapshot();
    return Number(settings.get("spark.default.parallelism")) || Number(settings.get("millrace.threads"));
  }

  parallelize<T extends Item>(items: Iterable<T>, numSlices?: number): RDD<T>;
  parallelize<T>(items: Iterable<T>, numSlices?: number): RDD<T>;
  parallelize<T>(items: Iterable<T>, numSlices = this.defaultParallelism): RDD<T> {
    if (typeof items !== "object" || items === null || !(Symbol.iterator in items))
      throw wrongArgument("The data of parallelize()", "an array or another iterable", items);
    const all = [...items];
    return new RDD(
      this.#session,
      { name: "parallelize", inputs: [] },
      generated(all.length, checkWhole("numSlices", numSlices, 1), (start, end) => all.slice(start, end)),
    );
  }

  /** The whole numbers from `start` up to but not including `end`. With no `end`, from 0 up to `start`. */
  range(start: number, end?: number, step = 1, numSlices = this.defaultParallelism): RDD<number> {
    const [first, stop] = end === undefined ? [0, start] : [start, end];
    if (![first, stop, step].every(Number.isSafeInteger) || step === 0)
      throw wrongArgument("A range", "whole numbers, with a step other than 0", [first, stop, step]);
    const stretch = (from: number, to: number): number[] =>
      Array.from({ length: to - from }, (_, index) => first + (from + index) * step);
    return new RDD(
      this.#session,
      { name: "range", inputs: [] },
      generated(Math.max(0, Math.ceil((stop - first) / step)), checkWhole("numSlices", numSlices, 1), stretch),
    );
  }

  emptyRDD<T = never>(): RDD<T> {
    return this.union<T>([]);
  }

  /** The lines of a file, a folder or a glob, or of several with commas between them. */
  textFile(path: string, minPartitions?: number): RDD<string> {
    return new RDD(
      this.#session,
      { name: "textFile", detail: path, inputs: [] },
      textLines(pathsOf(path), this.#leastPartitions(minPartitions)),
    );
  }

  /** A pair for each file: its URI and its text. */
  wholeTextFiles(path: string, minPartitions?: number): RDD<[string, string]> {
    return new RDD(
      this.#session,
      { name: "wholeTextFiles", detail: path, inputs: [] },
      wholeTexts(pathsOf(path), this.#leastPartitions(minPartitions)),
    );
  }

  union<T>(rdds: readonly RDD<T>[]): RDD<T> {
    if (!Array.isArray(rdds) || !rdds.every((rdd) => rdd instanceof RDD))
      throw wrongArgument("The argument of union()", "an array of RDDs", rdds);
    return new RDD(
      this.#session,
      { name: "union", inputs: rdds.map(({ step }) => step) },
      united(rdds.map(({ dataset }) => dataset)),
    );
  }

  broadcast<T>(value: T): Broadcast<T> {
    return new Broadcast(value);
  }

  accumulator(value: number): Accumulator<number>;
  accumulator<T, Term = T>(value: T, add: (total: T, term: Term) => T): Accumulator<T, Term>;
  accumulator(value: unknown, add?: (total: never, term: never) => unknown): unknown {
    if (add === undefined && typeof value === "number")
      return new Accumulator(value, (total, term: number) => total + term);
    checkFunction("The function that adds to an accumulator of anything but a number", add);
    return new Accumulator(value, add as (total: unknown, term: unknown) => unknown);
  }

  #leastPartitions(given = Math.min(this.defaultParallelism, 2)): number {
    return checkWhole("minPartitions", given, 1);
  }
}

/** A comma inside a glob's braces is the glob's own. */
function pathsOf(path: string): string[] {
  return checkText("The path", path).split(/,(?![^{}]*\})/);
}
