import { getHeapStatistics } from "node:v8";
import { T } from "../plan/data-type.js";
import { Codec } from "./codec.js";
import type { Chunks, Job } from "./job.js";

/** Past this share of the heap, items are let go however few they are. */
const FULL_HEAP = 0.7;

/** V8 counts this into the heap's limit, but nothing that lasts can stay there. */
const YOUNG_GENERATION = 48 * 2 ** 20;
/** Items go to DuckDB and back this many at a time, since their text takes as much memory again. */
const PAGE_ITEMS = 2048;

export function heapIsFull(share: number): boolean {
  const { used_heap_size: used, heap_size_limit: limit } = getHeapStatistics();
  return used > share * (limit - YOUNG_GENERATION);
}

/** Tells when what an operation holds has outgrown `millrace.rddMemory`. Items have no size, so it watches the heap. */
export class MemoryWatch {
  readonly #budget: number;
  #floor = getHeapStatistics().used_heap_size;

  constructor({ execution }: Job) {
    this.#budget = Number(execution.tools.settings.get("millrace.rddMemory"));
  }

  /** After it has said yes, it counts afresh. */
  isOver(): boolean {
    const used = getHeapStatistics().used_heap_size;
    const isOver = used - this.#floor > this.#budget || heapIsFull(FULL_HEAP);
    this.#floor = isOver ? used : Math.min(this.#floor, used);
    return isOver;
  }
}

export type Spilled<T> = readonly [partition: number, key: Uint8Array, item: T];

const TYPES = [T.int, T.binary, T.string];
const NO_KEY = new Uint8Array();

/** Items that outgrew memory, in a DuckDB table, which sorts them and spills to disk in its turn. */
export class Spill<T> {
  readonly codec = new Codec();
  readonly #job: Job;
  #table: string | undefined;
  /** For each partition, its first `rowid` and the one after its last. */
  #ranges = new Map<number, readonly [number, number]>();

  constructor(job: Job) {
    this.#job = job;
  }

  get isUsed(): boolean {
    return this.#table !== undefined;
  }

  async add<I>(items: readonly I[], spilled: (item: I) => Spilled<T>): Promise<void> {
    const { execution } = this.#job;
    const { connection, runtime } = execution;
    if (!this.#table) {
      const table = runtime.database.newTableName("shuffle");
      execution.atCleanUp(() => connection.run(`DROP TABLE IF EXISTS ${table}`));
      await connection.createTable(table, TYPES, []);
      this.#table = table;
    }
    for (let start = 0; start < items.length; start += PAGE_ITEMS) {
      execution.signal.throwIfAborted();
      const rows = items.slice(start, start + PAGE_ITEMS).map(spilled);
      await connection.append(
        this.#table,
        TYPES,
        rows.map(([partition, key, item]) => [partition, key, this.codec.encode(item)]),
      );
    }
  }

  /** Puts each partition in the order of its keys. Items with equal keys stay in the order in which they were added. */
  sortPartitions(): Promise<void> {
    return this.#arrange("o0", "o0, o1");
  }

  /** Sorts all the items, and cuts them into even partitions, never between two with the same key. */
  sortAll(count: number, ascending: boolean): Promise<void> {
    const order = `o1 ${ascending ? "ASC" : "DESC"}`;
    return this.#arrange(
      `CAST((rank() OVER (ORDER BY ${order}) - 1) * ${count} // (SELECT count(*) FROM ${this.#table}) AS INTEGER)`,
      order,
    );
  }

  read(partition: number): Chunks<T> {
    return this.#job.paced(this.#pages(partition));
  }

  async #arrange(partition: string, order: string): Promise<void> {
    const { connection } = this.#job.execution;
    const table = this.#table;
    await connection.run(
      `CREATE OR REPLACE TABLE ${table} AS SELECT ${partition} AS part, o2 FROM ${table} ORDER BY ${order}, rowid`,
    );
    const rows = await connection.rows(`SELECT part, min(rowid), max(rowid) + 1 FROM ${table} GROUP BY part`, [
      T.int,
      T.bigint,
      T.bigint,
    ]);
    this.#ranges = new Map(rows.map(([part, start, end]) => [Number(part), [Number(start), Number(end)]]));
  }

  async *#pages(partition: number): Chunks<T> {
    const [first, end] = this.#ranges.get(partition) ?? [0, 0];
    for (let start = first; start < end; start += PAGE_ITEMS) {
      const sql = `SELECT o2 FROM ${this.#table} WHERE rowid >= ${start} AND rowid < ${Math.min(start + PAGE_ITEMS, end)}`;
      yield (await this.#job.execution.connection.rows(sql, [T.string])).map(([text]) =>
        this.codec.decode<T>(text as string),
      );
    }
  }
}

/** Items dealt into partitions, in memory while they fit. */
export class Buckets<T> {
  readonly #job: Job;
  readonly #spill: Spill<T>;
  readonly #watch: MemoryWatch;
  readonly #held = new Map<number, T[]>();

  constructor(job: Job) {
    this.#job = job;
    this.#spill = new Spill(job);
    this.#watch = new MemoryWatch(job);
  }

  async add(items: readonly T[], partitionOf: (item: T) => number): Promise<void> {
    for (const item of items) {
      const partition = partitionOf(item);
      const bucket = this.#held.get(partition);
      if (bucket) bucket.push(item);
      else this.#held.set(partition, [item]);
    }
    if (this.#watch.isOver()) await this.#flush();
  }

  /** Ends the adding, and gives the reader of a partition. */
  async finish(): Promise<(index: number) => Chunks<T>> {
    if (!this.#spill.isUsed) return (index) => this.#job.paced([this.#held.get(index) ?? []]);
    await this.#flush();
    await this.#spill.sortPartitions();
    return (index) => this.#spill.read(index);
  }

  async #flush(): Promise<void> {
    for (const [partition, items] of this.#held) await this.#spill.add(items, (item) => [partition, NO_KEY, item]);
    this.#held.clear();
  }
}
