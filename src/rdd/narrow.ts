// Operations that pass items on as they come, and so need no more memory than a chunk.
import type { ItemStep } from "../engine/duckdb/watcher.js";
import { XorShift } from "../functions/random/xor-shift.js";
import { CHUNK_ITEMS, type Chunks, type Dataset, gather, stretchStart } from "./job.js";
import { heapIsFull } from "./spill.js";

/** Caches stop growing at this share of the heap, which leaves room for shuffles. */
const CACHE_SHARE = 0.5;

export function piped<T, U>(parent: Dataset<T>, pipe: (chunks: Chunks<T>, index: number) => Chunks<U>): Dataset<U> {
  return { count: (job) => parent.count(job), read: (index, job) => pipe(parent.read(index, job), index) };
}

/** The same items, in sight of whatever watches the job. */
export function measured<T>(step: ItemStep, parent: Dataset<T>): Dataset<T> {
  return {
    count: (job) => parent.count(job),
    read: (index, job) => job.watch?.measure(step, parent.read(index, job)) ?? parent.read(index, job),
  };
}

export function byChunk<T, U>(parent: Dataset<T>, change: (chunk: readonly T[]) => readonly U[]): Dataset<U> {
  return piped(parent, async function* (chunks) {
    for await (const chunk of chunks) yield change(chunk);
  });
}

/** An item may give any number of items, even without end, so the output is cut into chunks anew. */
export function* flattened<T, U>(items: readonly T[], expand: (item: T) => Iterable<U>): Generator<U[]> {
  let output: U[] = [];
  for (const item of items) {
    for (const made of expand(item)) {
      if (output.push(made) < CHUNK_ITEMS) continue;
      yield output;
      output = [];
    }
  }
  yield output;
}

export function flatMapped<T, U>(parent: Dataset<T>, expand: (item: T) => Iterable<U>): Dataset<U> {
  return {
    count: (job) => parent.count(job),
    async *read(index, job) {
      for await (const chunk of parent.read(index, job)) {
        for (const output of flattened(chunk, expand)) {
          await job.pause();
          yield output;
        }
      }
    },
  };
}

export function united<T>(parents: readonly Dataset<T>[]): Dataset<T> {
  return {
    async count(job) {
      let total = 0;
      for (const parent of parents) total += await parent.count(job);
      return total;
    },
    async *read(index, job) {
      let own = index;
      for (const parent of parents) {
        const count = await parent.count(job);
        if (own < count) return yield* parent.read(own, job);
        own -= count;
      }
    },
  };
}

/** Joins neighbouring partitions. It never makes more of them. */
export function coalesced<T>(parent: Dataset<T>, most: number): Dataset<T> {
  return {
    count: async (job) => Math.min(most, await parent.count(job)),
    async *read(index, job) {
      const total = await parent.count(job);
      const [start, end] = [index, index + 1].map((at) => stretchStart(at, Math.min(most, total), total));
      for (let own = start; own < end; own++) yield* parent.read(own, job);
    },
  };
}

/** Each partition of the second is held while the first passes by. */
export function crossed<T, U>(first: Dataset<T>, second: Dataset<U>): Dataset<[T, U]> {
  return {
    count: async (job) => (await first.count(job)) * (await second.count(job)),
    async *read(index, job) {
      const width = await second.count(job);
      const others = await gather(second.read(index % width, job));
      const pairs = flatMapped(first, (item) => others.map((other): [T, U] => [item, other]));
      yield* pairs.read(Math.floor(index / width), job);
    },
  };
}

/** A partition that is read out of turn first has those before it counted. */
export function numbered<T>(parent: Dataset<T>): Dataset<[T, number]> {
  const key = {};
  return {
    count: (job) => parent.count(job),
    async *read(index, job) {
      const starts = await job.once(key, async () => [0]);
      while (starts.length <= index) {
        const own = starts.length - 1;
        let size = 0;
        for await (const chunk of parent.read(own, job)) size += chunk.length;
        starts[own + 1] = starts[own] + size;
      }
      let next = starts[index];
      for await (const chunk of parent.read(index, job)) yield chunk.map((item): [T, number] => [item, next++]);
      starts[index + 1] = next;
    },
  };
}

/** With replacement, `fraction` is how often each item is expected. */
export function sampled<T>(parent: Dataset<T>, withReplacement: boolean, fraction: number, seed: bigint): Dataset<T> {
  return piped(parent, async function* (chunks, index) {
    const random = XorShift.seeded(BigInt.asIntN(64, seed + BigInt(index)));
    const wait = (): number => -Math.log(1 - random.double());
    function* copies(item: T): Generator<T> {
      for (let time = wait(); time < fraction; time += wait()) yield item;
    }
    for await (const chunk of chunks)
      yield* withReplacement ? flattened(chunk, copies) : [chunk.filter(() => random.double() < fraction)];
  });
}

/** Once it is turned on, it keeps each partition that has been read to its end. One that does not fit is computed again. */
export class Cacheable<T> implements Dataset<T> {
  readonly #parent: Dataset<T>;
  #partitions: Map<number, readonly (readonly T[])[]> | undefined;

  constructor(parent: Dataset<T>) {
    this.#parent = parent;
  }

  get isOn(): boolean {
    return this.#partitions !== undefined;
  }

  set isOn(on: boolean) {
    this.#partitions = on ? (this.#partitions ?? new Map()) : undefined;
  }

  readonly count: Dataset<T>["count"] = (job) => this.#parent.count(job);

  readonly read: Dataset<T>["read"] = (index, job) => {
    const partitions = this.#partitions;
    const kept = partitions?.get(index);
    if (kept) return job.paced(kept);
    const chunks = this.#parent.read(index, job);
    return partitions ? keeping(chunks, (whole) => partitions.set(index, whole)) : chunks;
  };
}

async function* keeping<T>(chunks: Chunks<T>, keep: (whole: readonly (readonly T[])[]) => void): Chunks<T> {
  let whole: (readonly T[])[] | undefined = [];
  for await (const chunk of chunks) {
    if (heapIsFull(CACHE_SHARE)) whole = undefined;
    whole?.push(chunk);
    yield chunk;
  }
  if (whole) keep(whole);
}
