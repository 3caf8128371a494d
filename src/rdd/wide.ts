// Operations that need all their input before they give an item.
import { Codec, type Entry, ValueMap } from "./codec.js";
import { CHUNK_ITEMS, type Chunks, chunksOf, type Dataset, type Job, partitionsOf } from "./job.js";
import { compareKeys, keyBytes } from "./key-order.js";
import { type Partitioning, partitioner } from "./partitioner.js";
import { Buckets, MemoryWatch, Spill } from "./spill.js";

export type Pair<K, V> = readonly [K, V];
type Reader<T> = (index: number) => Chunks<T>;

/** Well under the most that a Map can hold. */
const MOST_KEYS = 2 ** 23;

function shuffled<T>(
  parent: Dataset<unknown>,
  given: number | undefined,
  shuffle: (count: number, job: Job) => Promise<Reader<T>>,
): Dataset<T> {
  const count = async (job: Job): Promise<number> => given ?? Math.max(await parent.count(job), 1);
  return {
    count,
    async *read(index, job) {
      yield* (await job.once(shuffle, async () => shuffle(await count(job), job)))(index);
    },
  };
}

/** `dealer` gives, for each partition of the input, the function that places its items. */
export function dealt<T>(
  parent: Dataset<T>,
  given: number | undefined,
  dealer: (count: number, source: number) => (item: T) => number,
): Dataset<T> {
  return shuffled(parent, given, async (count, job) => {
    const buckets = new Buckets<T>(job);
    for await (const [chunks, source] of partitionsOf(parent, job)) {
      const partitionOf = dealer(count, source);
      for await (const chunk of chunks) await buckets.add(chunk, partitionOf);
    }
    return buckets.finish();
  });
}

export interface Combiner<V, C> {
  create(value: V): C;
  add(combined: C, value: V): C;
  merge(earlier: C, later: C): C;
}

/** Each partition is combined by itself first, as in Spark, so a start value is used once for each key in each. */
export function combined<K, V, C>(
  parent: Dataset<Pair<K, V>>,
  combiner: Combiner<V, C>,
  partitioning: Partitioning<K>,
): Dataset<[K, C]> {
  const { create, add, merge } = combiner;
  return shuffled(parent, partitioning.count, async (count, job) => {
    const spill = new Spill<[K, C]>(job);
    const { codec } = spill;
    const [own, all] = [new ValueMap<K, C>(codec), new ValueMap<K, C>(codec)];
    const partitionOf = partitioner(count, partitioning, codec);
    const watch = new MemoryWatch(job);
    const flush = (entries: readonly Entry<K, C>[]): Promise<void> =>
      spill.add(entries, ({ key, value }) => [partitionOf(key), Buffer.from(codec.canonical(key)), [key, value]]);

    for await (const [chunks] of partitionsOf(parent, job)) {
      for await (const chunk of chunks) {
        for (const pair of chunk) own.fold(pair[0], pair[1], create, add);
        if (own.size + all.size < MOST_KEYS && !watch.isOver()) continue;
        await flush(all.drain());
        await flush(own.drain());
      }
      for (const { key, value } of own.drain()) all.fold(key, value, (first) => first, merge);
    }
    if (spill.isUsed) {
      await flush(all.drain());
      await spill.sortPartitions();
      return (index) => mergedRuns(spill.read(index), merge, codec);
    }
    const partitions = Array.from({ length: count }, (): [K, C][] => []);
    for (const { key, value } of all.drain()) partitions[partitionOf(key)].push([key, value]);
    return (index) => job.paced([partitions[index]]);
  });
}

/** Merges the pairs with one key, which stand together. */
async function* mergedRuns<K, C>(
  chunks: Chunks<[K, C]>,
  merge: (earlier: C, later: C) => C,
  codec: Codec,
): Chunks<[K, C]> {
  let open: { readonly id: string; readonly pair: [K, C] } | undefined;
  for await (const chunk of chunks) {
    const closed: [K, C][] = [];
    for (const pair of chunk) {
      const id = codec.canonical(pair[0]);
      if (open?.id === id) open.pair[1] = merge(open.pair[1], pair[1]);
      else {
        if (open) closed.push(open.pair);
        open = { id, pair };
      }
    }
    yield closed;
  }
  if (open) yield [open.pair];
}

export function placedByKey<K, V>(parent: Dataset<Pair<K, V>>, partitioning: Partitioning<K>): Dataset<Pair<K, V>> {
  return dealt(parent, partitioning.count, (count) => {
    const partitionOf = partitioner(count, partitioning, new Codec());
    return (pair) => partitionOf(pair[0]);
  });
}

/** A stable sort, into partitions of about one size. */
export function sorted<T>(
  parent: Dataset<T>,
  keyOf: (item: T) => unknown,
  ascending: boolean,
  given: number | undefined,
): Dataset<T> {
  return shuffled(parent, given, async (count, job) => {
    const spill = new Spill<T>(job);
    const watch = new MemoryWatch(job);
    const held: Entry<unknown, T>[] = [];
    const flush = (): Promise<void> => spill.add(held.splice(0), ({ key, value }) => [0, keyBytes(key), value]);
    for await (const chunk of chunksOf(parent, job)) {
      for (const value of chunk) held.push({ key: keyOf(value), value });
      if (watch.isOver()) await flush();
    }
    if (spill.isUsed) {
      await flush();
      await spill.sortAll(count, ascending);
      return (index) => spill.read(index);
    }
    held.sort((first, second) => (ascending ? 1 : -1) * compareKeys(first.key, second.key));
    const startOf = (index: number): number => {
      let start = Math.ceil((index * held.length) / count);
      while (start > 0 && start < held.length && compareKeys(held[start - 1].key, held[start].key) === 0) start++;
      return start;
    };
    function* stretch(start: number, end: number): Generator<T[]> {
      for (let at = start; at < end; at += CHUNK_ITEMS)
        yield held.slice(at, Math.min(at + CHUNK_ITEMS, end)).map(({ value }) => value);
    }
    return (index) => job.paced(stretch(startOf(index), startOf(index + 1)));
  });
}
