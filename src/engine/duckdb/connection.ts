import type { DuckDBConnection, DuckDBMaterializedResult, DuckDBValue } from "@duckdb/node-api";
import { storageType } from "../../dialect/storage.js";
import type { DataType } from "../../plan/data-type.js";
import type { ValueRow } from "../../plan/value.js";
import { driver } from "./driver.js";
import { translateError } from "./errors.js";
import { blameFullScratch } from "./full-scratch.js";
import { chunkRows, duckType, toDuck } from "./values.js";

/** A running statement holds one of libuv's four threads, so one is kept free for files and LevelDB. */
const MOST_RUNNING = 3;
let running = 0;
const waiting: (() => void)[] = [];

async function withThread<T>(work: () => Promise<T>): Promise<T> {
  if (running < MOST_RUNNING) running++;
  else await new Promise<void>((resolve) => waiting.push(resolve));
  try {
    return await work();
  } finally {
    const next = waiting.shift();
    if (next) next();
    else running--;
  }
}

/** Node waits for its threads before it exits, so a statement that is still running must be made to end. */
const open = new Set<DuckDBConnection>();
process.on("exit", () => {
  for (const native of open) native.interrupt();
});

const CHUNK_ROWS = 2048;

function orDummy(types: readonly DataType[]): readonly DataType[] {
  return types.length > 0 ? types : [{ kind: "void" }];
}

/** One DuckDB connection. Its owner runs one statement at a time. Only MillraceErrors come out. */
export class Connection {
  /** Told of each statement. */
  readonly listeners: { began?(): void; ended(sql: string): void }[] = [];
  readonly #native: DuckDBConnection;
  readonly #scratch: string;

  constructor(native: DuckDBConnection, scratch: string) {
    this.#scratch = scratch;
    this.#native = native;
    open.add(native);
  }

  async run(sql: string, parameters?: Record<string, DuckDBValue>): Promise<DuckDBMaterializedResult> {
    for (const listener of this.listeners) listener.began?.();
    try {
      return await withThread(() => this.#native.run(sql, parameters));
    } catch (error) {
      throw blameFullScratch(translateError(error), this.#scratch);
    } finally {
      for (const listener of this.listeners) listener.ended(sql);
    }
  }

  /** How far the running statement is, if `enable_progress_bar` is set and DuckDB can tell. */
  get fractionDone(): number | undefined {
    const percentage = open.has(this.#native) ? this.#native.progress.percentage : -1;
    return percentage > 0 ? Math.min(percentage / 100, 1) : undefined;
  }

  /** The rows of a query whose first columns have the storage types of `types`. */
  async rows(sql: string, types: readonly DataType[]): Promise<ValueRow[]> {
    const result = await this.run(sql);
    return Array.from({ length: result.chunkCount }, (_, index) => chunkRows(result.getChunk(index), types)).flat();
  }

  /** Creates a table that holds the rows. With no types, it has one dummy column. */
  async createTable(name: string, types: readonly DataType[], rows: readonly ValueRow[]): Promise<void> {
    const stored = orDummy(types);
    await this.run(
      `CREATE TABLE ${name} (${stored.map((type, index) => `o${index} ${storageType(type)}`).join(", ")})`,
    );
    await this.append(name, types, rows);
  }

  async append(name: string, types: readonly DataType[], rows: readonly ValueRow[]): Promise<void> {
    const stored = orDummy(types);
    const appender = await this.#native.createAppender(name);
    const converters = stored.map(toDuck);
    try {
      for (let start = 0; start < rows.length; start += CHUNK_ROWS) {
        const part = rows.slice(start, start + CHUNK_ROWS);
        const chunk = driver().DuckDBDataChunk.create(stored.map(duckType), part.length);
        chunk.setColumns(converters.map((convert, index) => part.map((row) => convert(row[index] ?? null))));
        appender.appendDataChunk(chunk);
      }
      appender.closeSync();
    } catch (error) {
      throw translateError(error);
    }
  }

  interrupt(): void {
    this.#native.interrupt();
  }

  close(): void {
    open.delete(this.#native);
    this.#native.closeSync();
  }
}
