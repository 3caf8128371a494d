import { localPath } from "../../contracts/local-path.js";
import { parseObjectUri } from "../../contracts/object-store.js";
import { EmbeddedEngine } from "../../engine/duckdb/embedded-engine.js";
import type { ItemStep } from "../../engine/duckdb/watcher.js";
import { MillraceError, unsupported } from "../../errors/millrace-error.js";
import type { Relation } from "../../plan/relation.js";
import { Codec, copier, ValueMap } from "../../rdd/codec.js";
import { storeRows } from "../../rdd/frames.js";
import { type Chunks, chunksOf, type Dataset, gather, Job, partitionsOf } from "../../rdd/job.js";
import { compareKeys } from "../../rdd/key-order.js";
import { byChunk, Cacheable, measured } from "../../rdd/narrow.js";
import { saveLines } from "../../rdd/text-files.js";
import { checkText, checkWhole, shown } from "../arguments.js";
import type { DataFrame } from "../data-frame.js";
import { rowReader } from "../local-data.js";
import type { TypeLike } from "../schema.js";
import type { SessionHandle } from "../session-handle.js";
import type { InferredRow } from "../typing/columns.js";
import type { RowOf } from "../typing/schemas.js";
import { checkFunction } from "../udf.js";
import { guarded } from "./callbacks.js";

/** @internal */
export function rddEngine({ engine }: SessionHandle): EmbeddedEngine {
  if (engine instanceof EmbeddedEngine) return engine;
  throw unsupported(
    "RDDs on a cluster, since their functions run in this process",
    "Use DataFrames and built-in functions.",
  );
}

function lineOf(item: unknown): string {
  if (item instanceof Date) return item.toJSON();
  if (typeof item !== "object") return String(item);
  const plain = (_: string, value: unknown): unknown =>
    typeof value === "bigint" ? String(value) : value instanceof Map || value instanceof Set ? [...value] : value;
  return JSON.stringify(item, plain);
}

function needsItems(method: string): MillraceError {
  return new MillraceError("EMPTY_COLLECTION", `${method}() needs at least one item. Check with isEmpty() first.`);
}

/** The methods of an RDD that compute it. */
export class RddActions<out T> {
  /** @internal */
  readonly session: SessionHandle;
  /** @internal */
  readonly dataset: Dataset<T> & { isOn: boolean };

  /** @internal */
  readonly step: ItemStep;

  /** @internal */
  constructor(session: SessionHandle, step: ItemStep, dataset: Dataset<T>) {
    rddEngine(session);
    this.session = session;
    this.dataset = new Cacheable(measured(step, dataset));
    this.step = step;
  }

  /** Keeps the items in memory once they are computed. They are the very objects, so do not change them. */
  cache(): this {
    this.dataset.isOn = true;
    return this;
  }

  persist(): this {
    return this.cache();
  }

  unpersist(): this {
    this.dataset.isOn = false;
    return this;
  }

  getNumPartitions(): Promise<number> {
    return Job.run(rddEngine(this.session), undefined, (job) => this.dataset.count(job));
  }

  collect(): Promise<T[]> {
    return gather(this.#chunks());
  }

  async *toLocalIterator(): AsyncGenerator<T, void, undefined> {
    for await (const chunk of this.#chunks()) yield* chunk;
  }

  async count(): Promise<number> {
    let count = 0;
    for await (const chunk of this.#chunks()) count += chunk.length;
    return count;
  }

  /** The first items. It stops reading once it has them. */
  async take(num: number): Promise<T[]> {
    const items: T[] = [];
    if (checkWhole("The number of items", num) === 0) return items;
    for await (const chunk of this.#chunks(num)) for (const item of chunk) if (items.push(item) === num) return items;
    return items;
  }

  async first(): Promise<T> {
    const items = await this.take(1);
    if (items.length === 0) throw needsItems("first");
    return items[0];
  }

  async isEmpty(): Promise<boolean> {
    return (await this.take(1)).length === 0;
  }

  /** The least items, in order. */
  takeOrdered(num: number, key?: (item: T) => unknown): Promise<T[]> {
    return this.#extremes("takeOrdered", num, 1, key);
  }

  /** The greatest items, the greatest first. */
  top(num: number, key?: (item: T) => unknown): Promise<T[]> {
    return this.#extremes("top", num, -1, key);
  }

  min(key?: (item: T) => unknown): Promise<T> {
    return this.#extreme("min", 1, key);
  }

  max(key?: (item: T) => unknown): Promise<T> {
    return this.#extreme("max", -1, key);
  }

  async reduce(f: (first: T, second: T) => T): Promise<T> {
    const merge = guarded("reduce", f);
    const add = (sofar: T[], item: T): T[] => [sofar.length > 0 ? merge(sofar[0], item) : item];
    const result = await this.#aggregate([] as T[], add, (earlier, later) => later.reduce(add, earlier));
    if (result.length === 0) throw needsItems("reduce");
    return result[0];
  }

  fold(zeroValue: T, op: (first: T, second: T) => T): Promise<T> {
    return this.aggregate(zeroValue, op, op);
  }

  /** Folds each partition from a copy of `zeroValue` with `seqOp`, and then their results from another with `combOp`. */
  aggregate<U>(zeroValue: U, seqOp: (sofar: U, item: T) => U, combOp: (first: U, second: U) => U): Promise<U> {
    return this.#aggregate(zeroValue, guarded("aggregate", seqOp), guarded("aggregate", combOp));
  }

  #aggregate<U>(zeroValue: U, add: (sofar: U, item: T) => U, merge: (first: U, second: U) => U): Promise<U> {
    const zero = copier(zeroValue);
    return this.#run(async (job) => {
      let result = zero();
      for await (const [chunks] of partitionsOf(this.dataset, job)) {
        let own = zero();
        for await (const chunk of chunks) for (const item of chunk) own = add(own, item);
        result = merge(result, own);
      }
      return result;
    });
  }

  async sum(this: RddActions<number>): Promise<number> {
    return (await this.#moments("sum")).sum;
  }

  /** NaN if there are no items, as are `variance` and `stdev`. */
  async mean(this: RddActions<number>): Promise<number> {
    const { count, sum } = await this.#moments("mean");
    return sum / count;
  }

  /** Of the population. */
  async variance(this: RddActions<number>): Promise<number> {
    const { count, squares } = await this.#moments("variance");
    return squares / count;
  }

  async stdev(this: RddActions<number>): Promise<number> {
    return Math.sqrt(await this.variance());
  }

  async countByValue(): Promise<Map<T, number>> {
    const counts = new ValueMap<T, number>(new Codec());
    for await (const chunk of this.#chunks()) for (const item of chunk) counts.fold(item, 1, Number, (sum) => sum + 1);
    return new Map(counts.drain().map(({ key, value }) => [key, value]));
  }

  /** Calls a function with each item in turn, and waits for it if it returns a promise. */
  async foreach(f: (item: T) => unknown): Promise<void> {
    checkFunction("The argument of foreach()", f);
    for await (const chunk of this.#chunks()) {
      for (const item of chunk) {
        const result = f(item);
        if (result instanceof Promise) await result;
      }
    }
  }

  foreachPartition(f: (items: T[]) => unknown): Promise<void> {
    checkFunction("The argument of foreachPartition()", f);
    return this.#run(async (job) => {
      for await (const [chunks] of partitionsOf(this.dataset, job)) await f(await gather(chunks));
    });
  }

  /** Writes a line for each item into a new folder: a string as it is, and an array or an object as JSON. */
  async saveAsTextFile(path: string): Promise<void> {
    const lines = byChunk(this.dataset, (chunk) => chunk.map(lineOf));
    if (parseObjectUri(checkText("The path", path)))
      return new RddActions(this.session, { name: "saveAsTextFile", inputs: [this.step] }, lines)
        .toDF("string")
        .write.text(path);
    await this.#run((job) => saveLines(lines, localPath(path), job));
  }

  /** Takes a schema as `createDataFrame` does. The first use of the DataFrame computes the RDD, once, and keeps its partitions. */
  toDF<Own>(this: RddActions<Own>): DataFrame<InferredRow<Own>>;
  toDF<const Name extends string>(names: readonly Name[]): DataFrame<Record<Name, unknown>>;
  toDF<const Given extends TypeLike>(schema: Given): DataFrame<RowOf<Given>>;
  toDF(schema?: TypeLike | readonly string[]): DataFrame {
    const settings = this.session.state.configuration.snapshot();
    let stored: Promise<Relation> | undefined;
    let reader = rowReader(schema, settings);
    const store = (): Promise<Relation> =>
      this.#run((job) => storeRows(this.dataset, reader, job)).catch((error: unknown) => {
        [stored, reader] = [undefined, rowReader(schema, settings)];
        throw error;
      });
    return this.session.owner.frameOf({ kind: "deferred", load: () => (stored ??= store()) });
  }

  #run<R>(work: (job: Job) => Promise<R>): Promise<R> {
    return Job.run(rddEngine(this.session), this.step, work);
  }

  async *#chunks(firstChunk?: number): Chunks<T> {
    const job = await Job.begin(rddEngine(this.session), this.step, firstChunk);
    let failure: unknown;
    try {
      yield* chunksOf(this.dataset, job);
    } catch (error) {
      failure = error;
      throw error;
    } finally {
      await job.end(failure);
    }
  }

  async #extreme(method: string, sign: number, key?: (item: T) => unknown): Promise<T> {
    const items = await this.#extremes(method, 1, sign, key);
    if (items.length === 0) throw needsItems(method);
    return items[0];
  }

  async #extremes(method: string, num: number, sign: number, key: (item: T) => unknown = (item) => item): Promise<T[]> {
    if (checkWhole("The number of items", num) === 0) return [];
    const keyOf = guarded(method, key);
    let best: (readonly [unknown, T])[] = [];
    for await (const chunk of this.#chunks()) {
      const last = best[num - 1];
      const keyed = chunk.map((item) => [keyOf(item), item] as const);
      const better = last ? keyed.filter(([own]) => sign * compareKeys(own, last[0]) < 0) : keyed;
      if (better.length > 0)
        best = [...best, ...better].sort(([first], [second]) => sign * compareKeys(first, second)).slice(0, num);
    }
    return best.map(([, item]) => item);
  }

  /** `squares` is the sum of the squared distances from the mean, by Welford's method. */
  async #moments(method: string): Promise<{ count: number; sum: number; squares: number }> {
    let [count, sum, mean, squares] = [0, 0, 0, 0];
    for await (const chunk of this.#chunks()) {
      for (const item of chunk) {
        if (typeof item !== "number")
          throw new MillraceError(
            "FIELD_DATA_TYPE_UNACCEPTABLE",
            `${method}() needs numbers, but got ${shown(item)}. Convert them with map().`,
          );
        const distance = item - mean;
        sum += item;
        mean += distance / ++count;
        squares += distance * (item - mean);
      }
    }
    return { count, sum, squares };
  }
}
