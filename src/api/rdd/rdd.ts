import type { ItemStep } from "../../engine/duckdb/watcher.js";
import { type Dataset, gather } from "../../rdd/job.js";
import {
  byChunk,
  coalesced,
  crossed,
  flatMapped,
  flattened,
  numbered,
  piped,
  sampled,
  united,
} from "../../rdd/narrow.js";
import { dealt, type Pair } from "../../rdd/wide.js";
import { checkFraction, checkWhole, seedOf, wrongArgument } from "../arguments.js";
import { userCodeError } from "../udf.js";
import { checkedItems, guarded, guardedAsync, type Item } from "./callbacks.js";
import { RddPairs, type SortArguments, sortedBy } from "./rdd-pairs.js";

/** A lazy, partitioned collection of JavaScript values. Its functions run in this process, and are synchronous unless stated. */
export class RDD<out T> extends RddPairs<T> {
  /** @internal */
  derive<U>(name: string, dataset: Dataset<U>, inputs: readonly ItemStep[] = [this.step]): RDD<U> {
    return new RDD(this.session, { name, inputs }, dataset);
  }

  map<U extends Item>(f: (item: T) => U): RDD<U>;
  map<U>(f: (item: T) => U): RDD<U>;
  map<U>(f: (item: T) => U): RDD<U> {
    const change = guardedAsync("map", f);
    return this.derive(
      "map",
      byChunk(this.dataset, (chunk) => chunk.map((item) => change(item))),
    );
  }

  flatMap<U extends Item>(f: (item: T) => Iterable<U>): RDD<U>;
  flatMap<U>(f: (item: T) => Iterable<U>): RDD<U>;
  flatMap<U>(f: (item: T) => Iterable<U>): RDD<U> {
    const expand = guardedAsync("flatMap", f);
    return this.derive(
      "flatMap",
      flatMapped(this.dataset, (item) => checkedItems("flatMap", expand(item))),
    );
  }

  filter<U extends T>(f: (item: T) => item is U): RDD<U>;
  filter(f: (item: T) => unknown): RDD<T>;
  filter(f: (item: T) => unknown): RDD<T> {
    const keeps = guarded("filter", f);
    return this.derive(
      "filter",
      byChunk(this.dataset, (chunk) => chunk.filter((item) => keeps(item))),
    );
  }

  /** The function gets a whole partition, which must fit in memory. It may be async. */
  mapPartitions<U extends Item>(f: (items: T[]) => Iterable<U> | Promise<Iterable<U>>): RDD<U> {
    const change = guardedAsync("mapPartitions", f);
    return this.#byPartition("mapPartitions", (_, items) => change(items));
  }

  mapPartitionsWithIndex<U extends Item>(f: (index: number, items: T[]) => Iterable<U> | Promise<Iterable<U>>): RDD<U> {
    return this.#byPartition("mapPartitionsWithIndex", guardedAsync("mapPartitionsWithIndex", f));
  }

  /** Each partition as one array. */
  glom(): RDD<T[]> {
    return this.#byPartition("glom", (_, items) => [items]);
  }

  keyBy<K extends Item>(f: (item: T) => K): RDD<[K, T]> {
    const keyOf = guarded("keyBy", f);
    return this.derive(
      "keyBy",
      byChunk(this.dataset, (chunk) => chunk.map((item): [K, T] => [keyOf(item), item])),
    );
  }

  groupBy<K extends Item>(f: (item: T) => K, numPartitions?: number): RDD<[K, T[]]> {
    return this.keyBy(f).groupByKey(numPartitions);
  }

  zipWithIndex(): RDD<[T, number]> {
    return this.derive("zipWithIndex", numbered(this.dataset));
  }

  union<K, V, W>(this: RDD<Pair<K, V>>, other: RDD<Pair<K, W>>): RDD<[K, V | W]>;
  union<U>(other: RDD<U>): RDD<T | U>;
  union<U>(other: RDD<U>): RDD<T | U> {
    return this.deriveWith(other, "union", united<T | U>([this.dataset, this.datasetOf("union", other)]));
  }

  distinct(numPartitions?: number): RDD<T> {
    return this.#asKeys()
      .reduceByKey(() => null, numPartitions)
      .keys();
  }

  /** The distinct items that both have. */
  intersection(other: RDD<T>): RDD<T> {
    const groups = this.#asKeys().cogroup(this.#keysOf("intersection", other));
    return groups.filter(([, sides]) => sides.every(({ length }) => length > 0)).keys();
  }

  subtract(other: RDD<T>, numPartitions?: number): RDD<T> {
    return this.#asKeys().subtractByKey(this.#keysOf("subtract", other), numPartitions).keys();
  }

  cartesian<U>(other: RDD<U>): RDD<[T, U]> {
    return this.deriveWith(other, "cartesian", crossed(this.dataset, this.datasetOf("cartesian", other)));
  }

  /** With replacement, `fraction` is how often each item is expected. Every action gets the same sample. */
  sample(withReplacement: boolean, fraction: number, seed?: number | bigint): RDD<T> {
    if (typeof withReplacement !== "boolean") throw wrongArgument("withReplacement", "true or false", withReplacement);
    checkFraction("The fraction", fraction, withReplacement ? Number.MAX_SAFE_INTEGER : 1);
    return this.derive("sample", sampled(this.dataset, withReplacement, fraction, seedOf(seed)));
  }

  /** A stable sort. A key is a number, a string, a Date, a boolean, null, or an array of those. */
  sortBy(f: (item: T) => unknown, ...options: SortArguments): RDD<T> {
    return this.derive("sortBy", sortedBy("sortBy", this.dataset, guarded("sortBy", f), options));
  }

  /** Deals the items round, into partitions of about one size. */
  repartition(numPartitions: number): RDD<T> {
    const dealer = (count: number, source: number): (() => number) => {
      let next = source;
      return () => next++ % count;
    };
    return this.derive("repartition", dealt(this.dataset, checkWhole("numPartitions", numPartitions, 1), dealer));
  }

  /** Joins neighbouring partitions, which keeps the order. With `shuffle` it is `repartition`. */
  coalesce(numPartitions: number, shuffle = false): RDD<T> {
    return shuffle
      ? this.repartition(numPartitions)
      : this.derive("coalesce", coalesced(this.dataset, checkWhole("numPartitions", numPartitions, 1)));
  }

  #keysOf(method: string, other: RDD<T>): RDD<[T, null]> {
    this.datasetOf(method, other);
    return other.#asKeys();
  }

  #asKeys(): RDD<[T, null]> {
    return this.map((item): [T, null] => [item, null]);
  }

  #byPartition<U>(method: string, change: (index: number, items: T[]) => Iterable<U> | Promise<Iterable<U>>): RDD<U> {
    const failed = (cause: unknown): Promise<never> => Promise.reject(userCodeError(`given to ${method}()`, cause));
    return this.derive(
      method,
      piped(this.dataset, async function* (chunks, index) {
        const result = await Promise.resolve(change(index, await gather(chunks))).catch(failed);
        yield* flattened([result], (items) => checkedItems(method, items));
      }),
    );
  }
}
