import { setImmediate } from "node:timers/promises";
import type { EmbeddedEngine } from "../engine/duckdb/embedded-engine.js";
import type { Execution } from "../engine/duckdb/execution.js";
import type { ItemStep, ItemWatch } from "../engine/duckdb/watcher.js";

/** A partition's items, some at a time. Nobody changes a chunk. */
export type Chunks<T> = AsyncIterable<readonly T[]>;

/** A lazy, partitioned collection: what an RDD is beneath its methods. */
export interface Dataset<T> {
  /** How many partitions it has. That never needs its items. */
  count(job: Job): Promise<number>;
  read(index: number, job: Job): Chunks<T>;
}

export const CHUNK_ITEMS = 8192;
/** Work in JavaScript stops this often, so that streams, timers and Ctrl-C get their turn. */
const LONGEST_TURN_MS = 20;

/** One action. What its shuffles hold lasts until it ends. */
export class Job {
  readonly engine: EmbeddedEngine;
  readonly execution: Execution;
  readonly watch: ItemWatch | undefined;
  readonly #release: () => Promise<void>;
  readonly #results = new Map<object, Promise<unknown>>();
  /** How many items a source gives first. `take` lowers it, so that functions run on little more than it needs. */
  readonly #firstChunk: number;
  #turnEnds = 0;

  private constructor(
    engine: EmbeddedEngine,
    execution: Execution,
    firstChunk: number,
    watch: ItemWatch | undefined,
    release: () => Promise<void>,
  ) {
    this.engine = engine;
    this.execution = execution;
    this.watch = watch;
    this.#firstChunk = firstChunk;
    this.#release = release;
  }

  /** `end` must follow, unless the session stops first. `last` is the step whose items it computes, if it computes any. */
  static async begin(engine: EmbeddedEngine, last: ItemStep | undefined, firstChunk = CHUNK_ITEMS): Promise<Job> {
    const watch = last && (await engine.watcher.items(last));
    return new Promise((resolve, reject) => {
      const ended: Promise<void> = engine.execute(
        (execution) =>
          new Promise<void>((finish) => {
            execution.signal.addEventListener("abort", () => finish());
            resolve(new Job(engine, execution, firstChunk, watch, () => Promise.resolve(finish()).then(() => ended)));
          }),
      );
      ended.catch((error: unknown) => {
        watch?.end(error);
        reject(error);
      });
    });
  }

  static async run<R>(engine: EmbeddedEngine, last: ItemStep | undefined, work: (job: Job) => Promise<R>): Promise<R> {
    const job = await Job.begin(engine, last);
    let failure: unknown;
    return work(job)
      .catch((error: unknown) => {
        failure = error;
        throw error;
      })
      .finally(() => job.end(failure));
  }

  end(failure?: unknown): Promise<void> {
    this.watch?.end(failure);
    return this.#release();
  }

  /** Does the work that belongs to the key, unless this job has done it. */
  once<R>(key: object, work: () => Promise<R>): Promise<R> {
    if (!this.#results.has(key)) this.#results.set(key, work());
    return this.#results.get(key) as Promise<R>;
  }

  /** Lets others have their turn if it is due, and ends the job if it was cancelled. */
  async pause(): Promise<void> {
    if (performance.now() > this.#turnEnds) {
      await setImmediate();
      this.#turnEnds = performance.now() + LONGEST_TURN_MS;
    }
    this.execution.signal.throwIfAborted();
  }

  /** Every source's chunks pass through here, which cuts them to size. */
  async *paced<T>(chunks: Chunks<T> | Iterable<readonly T[]>): Chunks<T> {
    let size = Math.min(this.#firstChunk, CHUNK_ITEMS);
    for await (const chunk of chunks) {
      for (let start = 0; start < chunk.length; start += size, size = Math.min(2 * size, CHUNK_ITEMS)) {
        await this.pause();
        yield chunk.length <= size && start === 0 ? chunk : chunk.slice(start, start + size);
      }
    }
  }
}

export async function* partitionsOf<T>(dataset: Dataset<T>, job: Job): AsyncGenerator<[Chunks<T>, number]> {
  const count = await dataset.count(job);
  for (let index = 0; index < count; index++) yield [dataset.read(index, job), index];
}

export async function* chunksOf<T>(dataset: Dataset<T>, job: Job): Chunks<T> {
  for await (const [chunks] of partitionsOf(dataset, job)) yield* chunks;
}

export async function gather<T>(chunks: Chunks<T>): Promise<T[]> {
  const items: T[] = [];
  for await (const chunk of chunks) for (const item of chunk) items.push(item);
  return items;
}

/** Where the stretch at `index` starts, when `total` things are cut into `count` even ones. */
export function stretchStart(index: number, count: number, total: number): number {
  return Math.floor((index * total) / count);
}
