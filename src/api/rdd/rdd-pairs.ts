import type { ItemStep } from "../../engine/duckdb/watcher.js";
import { Codec, copier, ValueMap } from "../../rdd/codec.js";
import type { Dataset } from "../../rdd/job.js";
import { byChunk, flatMapped, united } from "../../rdd/narrow.js";
import type { Partitioning } from "../../rdd/partitioner.js";
import { type Combiner, combined, type Pair, placedByKey, sorted } from "../../rdd/wide.js";
import { checkWhole, type Keywords, keywords, wrongArgument } from "../arguments.js";
import { checkedItems, checkedPairs, guarded, guardedAsync, type Item } from "./callbacks.js";
import type { RDD } from "./rdd.js";
import { RddActions } from "./rdd-actions.js";

export interface RddSortOptions {
  readonly ascending?: boolean;
  readonly numPartitions?: number;
}

export type SortArguments = Keywords<RddSortOptions, ["ascending", "numPartitions"]>;

type Groups<V, W> = [V[], W[]];

function partitionCount(numPartitions: number | undefined): number | undefined {
  return numPartitions === undefined ? undefined : checkWhole("numPartitions", numPartitions, 1);
}

/** @internal */
export function sortedBy<T>(
  method: string,
  dataset: Dataset<T>,
  key: (item: T) => unknown,
  args: SortArguments,
): Dataset<T> {
  const { ascending = true, numPartitions } = keywords<RddSortOptions>(method, args, ["ascending", "numPartitions"]);
  if (typeof ascending !== "boolean") throw wrongArgument("ascending", "true or false", ascending);
  return sorted(dataset, key, ascending, partitionCount(numPartitions));
}

function appended<V>(list: V[], more: readonly V[]): V[] {
  for (const value of more) list.push(value);
  return list;
}

function pushed<V>(list: V[], value: V): V[] {
  list.push(value);
  return list;
}

/** The methods of an RDD of `[key, value]` pairs. Keys compare by value, tuples and objects too. */
export abstract class RddPairs<out T> extends RddActions<T> {
  /** @internal */
  abstract derive<U>(name: string, dataset: Dataset<U>, inputs?: readonly ItemStep[]): RDD<U>;

  /** @internal */
  deriveWith<U>(other: RddActions<unknown>, name: string, dataset: Dataset<U>): RDD<U> {
    return this.derive(name, dataset, [this.step, other.step]);
  }

  keys<K, V>(this: RddPairs<Pair<K, V>>): RDD<K> {
    return this.derive(
      "keys",
      byChunk(this.#pairs("keys"), (chunk) => chunk.map(([key]) => key)),
    );
  }

  values<K, V>(this: RddPairs<Pair<K, V>>): RDD<V> {
    return this.derive(
      "values",
      byChunk(this.#pairs("values"), (chunk) => chunk.map(([, value]) => value)),
    );
  }

  mapValues<K, V, U extends Item>(this: RddPairs<Pair<K, V>>, f: (value: V) => U): RDD<[K, U]> {
    const change = guardedAsync("mapValues", f);
    return this.derive(
      "mapValues",
      byChunk(this.#pairs("mapValues"), (chunk) => chunk.map(([key, value]): [K, U] => [key, change(value)])),
    );
  }

  flatMapValues<K, V, U extends Item>(this: RddPairs<Pair<K, V>>, f: (value: V) => Iterable<U>): RDD<[K, U]> {
    const expand = guardedAsync("flatMapValues", f);
    return this.derive(
      "flatMapValues",
      flatMapped(this.#pairs("flatMapValues"), function* ([key, value]): Generator<[K, U]> {
        for (const made of checkedItems("flatMapValues", expand(value))) yield [key, made];
      }),
    );
  }

  reduceByKey<K, V>(this: RddPairs<Pair<K, V>>, f: (first: V, second: V) => V, numPartitions?: number): RDD<[K, V]> {
    const merge = guarded("reduceByKey", f);
    return this.#combine<K, V, V>("reduceByKey", { create: (value: V) => value, add: merge, merge }, numPartitions);
  }

  foldByKey<K, V>(
    this: RddPairs<Pair<K, V>>,
    zeroValue: NoInfer<V>,
    f: (first: V, second: V) => V,
    numPartitions?: number,
  ): RDD<[K, V]> {
    return this.aggregateByKey(zeroValue, f, f, numPartitions);
  }

  /** Folds each key's values in each partition from a copy of `zeroValue` with `seqFunc`, and merges those with `combFunc`. */
  aggregateByKey<K, V, U>(
    this: RddPairs<Pair<K, V>>,
    zeroValue: U,
    seqFunc: (sofar: U, value: V) => U,
    combFunc: (first: U, second: U) => U,
    numPartitions?: number,
  ): RDD<[K, U]> {
    const [zero, add, merge] = [
      copier(zeroValue),
      guarded("aggregateByKey", seqFunc),
      guarded("aggregateByKey", combFunc),
    ];
    return this.#combine<K, V, U>(
      "aggregateByKey",
      { create: (value: V) => add(zero(), value), add, merge },
      numPartitions,
    );
  }

  combineByKey<K, V, C extends Item>(
    this: RddPairs<Pair<K, V>>,
    createCombiner: (value: V) => C,
    mergeValue: (combined: C, value: V) => NoInfer<C>,
    mergeCombiners: (first: C, second: C) => NoInfer<C>,
    numPartitions?: number,
  ): RDD<[K, C]> {
    const method = "combineByKey";
    const combiner = {
      create: guarded(method, createCombiner),
      add: guarded(method, mergeValue),
      merge: guarded(method, mergeCombiners),
    };
    return this.#combine<K, V, C>(method, combiner, numPartitions);
  }

  /** One key's values must fit in memory. */
  groupByKey<K, V>(this: RddPairs<Pair<K, V>>, numPartitions?: number): RDD<[K, V[]]> {
    return this.#combine<K, V, V[]>(
      "groupByKey",
      { create: (value: V) => [value], add: pushed, merge: appended },
      numPartitions,
    );
  }

  cogroup<K, V, W>(this: RddPairs<Pair<K, V>>, other: RDD<Pair<K, W>>, numPartitions?: number): RDD<[K, [V[], W[]]]> {
    return this.deriveWith(other, "cogroup", this.#cogroup("cogroup", other, numPartitions));
  }

  join<K, V, W>(this: RddPairs<Pair<K, V>>, other: RDD<Pair<K, W>>, numPartitions?: number): RDD<[K, [V, W]]> {
    return this.#join("join", other, [[], []], numPartitions);
  }

  leftOuterJoin<K, V, W>(
    this: RddPairs<Pair<K, V>>,
    other: RDD<Pair<K, W>>,
    numPartitions?: number,
  ): RDD<[K, [V, W | null]]> {
    return this.#join<K, V, W | null>("leftOuterJoin", other, [[], [null]], numPartitions);
  }

  rightOuterJoin<K, V, W>(
    this: RddPairs<Pair<K, V>>,
    other: RDD<Pair<K, W>>,
    numPartitions?: number,
  ): RDD<[K, [V | null, W]]> {
    return this.#join<K, V | null, W>("rightOuterJoin", other, [[null], []], numPartitions);
  }

  fullOuterJoin<K, V, W>(
    this: RddPairs<Pair<K, V>>,
    other: RDD<Pair<K, W>>,
    numPartitions?: number,
  ): RDD<[K, [V | null, W | null]]> {
    return this.#join<K, V | null, W | null>("fullOuterJoin", other, [[null], [null]], numPartitions);
  }

  subtractByKey<K, V>(this: RddPairs<Pair<K, V>>, other: RDD<Pair<K, unknown>>, numPartitions?: number): RDD<[K, V]> {
    const groups = this.#cogroup<K, V, unknown>("subtractByKey", other, numPartitions);
    return this.deriveWith(
      other,
      "subtractByKey",
      flatMapped(groups, ([key, [own, others]]) => (others.length > 0 ? [] : own.map((value): [K, V] => [key, value]))),
    );
  }

  sortByKey<K, V>(this: RddPairs<Pair<K, V>>, ...options: SortArguments): RDD<[K, V]> {
    return this.derive(
      "sortByKey",
      sortedBy("sortByKey", this.#pairs<K, V>("sortByKey"), ([key]) => key, options) as Dataset<[K, V]>,
    );
  }

  /** Puts each pair in the partition `partitionFunc(key)` modulo `numPartitions`. The default is a hash of the key. */
  partitionBy<K, V>(
    this: RddPairs<Pair<K, V>>,
    numPartitions: number,
    partitionFunc?: (key: K) => number,
  ): RDD<[K, V]> {
    const partitioning: Partitioning<K> = {
      count: checkWhole("numPartitions", numPartitions, 1),
      hash: partitionFunc && guarded("partitionBy", partitionFunc),
    };
    return this.derive("partitionBy", placedByKey(this.#pairs<K, V>("partitionBy"), partitioning) as Dataset<[K, V]>);
  }

  countByKey<K, V>(this: RddPairs<Pair<K, V>>): Promise<Map<K, number>> {
    return this.keys().countByValue();
  }

  /** Of pairs with one key, the last counts. */
  async collectAsMap<K, V>(this: RddPairs<Pair<K, V>>): Promise<Map<K, V>> {
    const latest = new ValueMap<K, V>();
    await this.derive("collectAsMap", this.#pairs<K, V>("collectAsMap")).foreach(([key, value]) =>
      latest.fold(
        key,
        value,
        () => value,
        () => value,
      ),
    );
    return new Map(latest.drain().map(({ key, value }) => [key, value]));
  }

  lookup<K, V>(this: RddPairs<Pair<K, V>>, key: NoInfer<K>): Promise<V[]> {
    const codec = new Codec();
    const wanted = codec.canonical(key);
    return this.derive(
      "lookup",
      flatMapped(this.#pairs<K, V>("lookup"), ([own, value]) => (codec.canonical(own) === wanted ? [value] : [])),
    ).collect();
  }

  /** @internal */
  datasetOf<U>(method: string, other: RddActions<U>): Dataset<U> {
    if (!(other instanceof RddActions)) throw wrongArgument(`The argument of ${method}()`, "an RDD", other);
    return other.dataset;
  }

  #pairs<K, V>(this: RddPairs<Pair<K, V>>, method: string): Dataset<Pair<K, V>> {
    return checkedPairs(method, this.dataset);
  }

  #combine<K, V, C>(
    this: RddPairs<Pair<K, V>>,
    method: string,
    combiner: Combiner<V, C>,
    numPartitions: number | undefined,
  ): RDD<[K, C]> {
    return this.derive(method, combined(this.#pairs<K, V>(method), combiner, { count: partitionCount(numPartitions) }));
  }

  #cogroup<K, V, W>(
    this: RddPairs<Pair<K, V>>,
    method: string,
    other: RDD<Pair<K, W>>,
    numPartitions: number | undefined,
  ): Dataset<[K, Groups<V, W>]> {
    type Tagged = readonly [side: 0, value: V] | readonly [side: 1, value: W];
    const sides = [this.dataset, this.datasetOf(method, other)].map((dataset: Dataset<Pair<K, V | W>>, side) =>
      byChunk(checkedPairs(method, dataset), (chunk) =>
        chunk.map(([key, value]) => [key, [side, value] as Tagged] as const),
      ),
    );
    const add = (groups: Groups<V, W>, [side, value]: Tagged): Groups<V, W> => {
      (groups[side] as (V | W)[]).push(value);
      return groups;
    };
    const merge = (first: Groups<V, W>, second: Groups<V, W>): Groups<V, W> => [
      appended(first[0], second[0]),
      appended(first[1], second[1]),
    ];
    return combined(
      united(sides),
      { create: (tagged: Tagged) => add([[], []], tagged), add, merge },
      { count: partitionCount(numPartitions) },
    );
  }

  /** `missing` has what stands for each side where it has no value for a key. */
  #join<K, V, W>(
    this: RddPairs<Pair<K, V>>,
    method: string,
    other: RDD<Pair<K, W>>,
    missing: Groups<V, W>,
    numPartitions: number | undefined,
  ): RDD<[K, [V, W]]> {
    return this.deriveWith(
      other,
      method,
      flatMapped(this.#cogroup<K, V, W>(method, other, numPartitions), function* ([key, [own, others]]): Generator<
        [K, [V, W]]
      > {
        for (const left of own.length > 0 ? own : missing[0])
          for (const right of others.length > 0 ? others : missing[1]) yield [key, [left, right]];
      }),
    );
  }
}
