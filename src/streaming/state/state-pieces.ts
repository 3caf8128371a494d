// A state table in the checkpoint: a snapshot and the changes since, each a Parquet file cut into chunks.
import { closeSync, fstatSync, openSync, readSync, rmSync } from "node:fs";
import fs from "node:fs/promises";
import { type Change, type Checkpoint, damagedCheckpoint, ordinal } from "../../contracts/checkpoint.js";
import { onDisk } from "../../contracts/disk.js";
import { quoteReadPath, quoteString } from "../../dialect/quote.js";
import type { Connection } from "../../engine/duckdb/connection.js";
import type { Scratch } from "../../engine/duckdb/scratch.js";
import { T } from "../../plan/data-type.js";
import type { StateTable } from "./state-table.js";

export interface Piece {
  /** The batch that wrote it. */
  readonly batch: number;
  readonly rows: number;
  readonly bytes: number;
}

/** Delta encodings take half the time of plain ones, which leave more for the compression to do. */
const PIECE_OPTIONS = "FORMAT parquet, PARQUET_VERSION v2, DICTIONARY_SIZE_LIMIT 1";
const CHUNK_BYTES = 2 ** 20;
/** More than this is written ahead of the commit, so that a snapshot is never all in memory. */
const MOST_CHUNKS_IN_COMMIT = 8;
/** Changes may hold this many times the state's rows before a snapshot replaces them. */
const MOST_CHANGES_PER_ROW = 3;
const FEW_ROWS = 10_000;
const MOST_PIECES = 100;
/** Up to this many rows, a snapshot is quicker than reading the pieces back to merge them. */
const QUICK_SNAPSHOT_ROWS = 100_000;

function readSql(files: readonly string[]): string {
  return `FROM read_parquet([${files.map(quoteReadPath).join(", ")}], hive_partitioning = false, union_by_name = true)`;
}

async function storedColumns(connection: Connection, file: string): Promise<string[]> {
  const columns = await connection.rows(`DESCRIBE ${readSql([file])}`, [T.string]);
  return columns.map(([name]) => name as string).filter((name) => name !== "batch" && name !== "deleted");
}

/** What a batch stores: its own changes, all changes since the snapshot as one piece, or a new snapshot. */
export function nextPiece(
  pieces: readonly Piece[],
  stateRows: number,
  changedRows: number,
): "changes" | "merged" | "snapshot" {
  const rows = pieces.slice(1).reduce((total, piece) => total + piece.rows, changedRows);
  if (rows > Math.max(FEW_ROWS, MOST_CHANGES_PER_ROW * stateRows)) return "snapshot";
  if (pieces.length < MOST_PIECES) return "changes";
  return stateRows < Math.max(2 * rows, QUICK_SNAPSHOT_ROWS) ? "snapshot" : "merged";
}

export class StatePieces {
  /** As of the last commit, or of the batch that is about to commit. */
  pieces: readonly Piece[];
  readonly #table: StateTable;
  readonly #prefix: string;
  readonly #checkpoint: Checkpoint;
  readonly #scratch: Scratch;
  /** Set if the pieces have other columns than the table, as when a processor's variables changed. A snapshot ends that. */
  #outdated = false;

  constructor(table: StateTable, index: number, pieces: readonly Piece[], checkpoint: Checkpoint, scratch: Scratch) {
    this.pieces = pieces;
    this.#table = table;
    this.#prefix = `state/${index}/`;
    this.#checkpoint = checkpoint;
    this.#scratch = scratch;
  }

  restore(connection: Connection): Promise<void> {
    const table = this.#table;
    return this.#withFiles(this.pieces, async ([snapshot, ...later]) => {
      const stored = snapshot ? await storedColumns(connection, snapshot) : table.columnNames;
      this.#outdated = stored.toSorted().join() !== table.columnNames.toSorted().join();
      const columns = [...table.columnNames.filter((name) => stored.includes(name)), "batch"].join(", ");
      const old = snapshot && `SELECT ${columns} ${readSql([snapshot])} AS old`;
      if (later.length === 0) return table.create(connection, old ? [old] : []);
      // Format 1 has no column `deleted`.
      const changes = `${readSql(later)} UNION ALL BY NAME SELECT false AS deleted WHERE false`;
      return table.create(connection, [
        `${old} ANTI JOIN (${changes}) AS changed ON ${this.#sameKeysSql("old", "changed")}`,
        `SELECT ${columns} FROM (${this.#latestSql(changes)}) WHERE deleted IS NOT TRUE`,
      ]);
    });
  }

  async discardUncommitted(): Promise<void> {
    const named = new Set(this.pieces.flatMap((piece) => this.#keysOf(piece)));
    const orphans = (await this.#checkpoint.keys(this.#prefix)).filter((key) => !named.has(key));
    if (orphans.length > 0) await this.#checkpoint.write(orphans.map((key) => ({ key })));
  }

  /** Stores the staged batch, and gives the changes that its commit must make. */
  async store(connection: Connection, batch: number): Promise<Change[]> {
    const table = this.#table;
    await table.count(connection);
    if (table.changedRows === 0 && !this.#outdated) return [];
    const kind = this.#outdated ? "snapshot" : nextPiece(this.pieces, table.rows, table.changedRows);
    this.#outdated = false;
    const kept = { changes: this.pieces, merged: this.pieces.slice(0, 1), snapshot: [] }[kind];
    const replaced = this.pieces.slice(kept.length);
    const file = this.#scratch.newPath(".parquet");
    const copy = async (query: string): Promise<number> =>
      (await connection.run(`COPY (${query}) TO ${quoteString(file)} (${PIECE_OPTIONS})`)).rowsChanged;
    const write = {
      changes: () => copy(table.changesSql(batch)),
      merged: () =>
        this.#withFiles(replaced, (files) =>
          copy(this.#latestSql(`${readSql(files)} UNION ALL BY NAME (${table.changesSql(batch)})`)),
        ),
      snapshot: () => table.apply(connection).then(() => copy(`FROM ${table.name}`)),
    };
    try {
      const rows = await write[kind]();
      const { piece, changes } = await onDisk("store the state", () => this.#chunk(file, batch, rows));
      this.pieces = [...kept, piece];
      return [...changes, ...replaced.flatMap((old) => this.#keysOf(old)).map((key) => ({ key }))];
    } finally {
      rmSync(file, { force: true });
    }
  }

  /** The last change of each key. DuckDB would turn a filter on `row_number` into an aggregate that cannot spill. */
  #latestSql(changes: string): string {
    const keys = this.#table.keys.map(({ name }) => name);
    const repeated = `SELECT ${[...keys, "max(batch) AS batch"].join(", ")} FROM (${changes}) GROUP BY ALL HAVING count(*) > 1`;
    const isOutdated = `${this.#sameKeysSql("change", "newest")} AND change.batch < newest.batch`;
    return `FROM (${changes}) AS change ANTI JOIN (${repeated}) AS newest ON ${isOutdated}`;
  }

  #sameKeysSql(first: string, second: string): string {
    const same = this.#table.keys.map(({ name }) => `${first}.${name} IS NOT DISTINCT FROM ${second}.${name}`);
    return same.join(" AND ") || "true";
  }

  #keysOf({ batch, bytes }: Piece): string[] {
    const keyOf = (_: unknown, chunk: number): string => `${this.#prefix}${ordinal(batch)}/${ordinal(chunk)}`;
    return Array.from({ length: Math.ceil(bytes / CHUNK_BYTES) }, keyOf);
  }

  async *#chunksOf(piece: Piece): AsyncGenerator<Uint8Array> {
    for (const key of this.#keysOf(piece)) {
      const chunk = await this.#checkpoint.get(key);
      if (!chunk) throw damagedCheckpoint(this.#checkpoint.location, `\`${key}\` is missing`);
      yield chunk;
    }
  }

  /** Lends the pieces as working files. */
  async #withFiles<R>(pieces: readonly Piece[], use: (files: readonly string[]) => Promise<R>): Promise<R> {
    const files = pieces.map(() => this.#scratch.newPath(".parquet"));
    try {
      for (const [index, piece] of pieces.entries())
        await onDisk(`copy the state to ${files[index]}`, () => fs.writeFile(files[index], this.#chunksOf(piece)));
      return await use(files);
    } finally {
      for (const file of files) await fs.rm(file, { force: true });
    }
  }

  /** The file was just written, so it is in memory, and reading it here is quicker than through the thread pool. */
  async #chunk(file: string, batch: number, rows: number): Promise<{ piece: Piece; changes: Change[] }> {
    const descriptor = openSync(file, "r");
    try {
      const piece = { batch, rows, bytes: fstatSync(descriptor).size };
      const changes: Change[] = [];
      for (const [index, key] of this.#keysOf(piece).entries()) {
        if (changes.length === MOST_CHUNKS_IN_COMMIT) await this.#checkpoint.write(changes.splice(0));
        const value = Buffer.allocUnsafe(Math.min(CHUNK_BYTES, piece.bytes - index * CHUNK_BYTES));
        const bytesRead = readSync(descriptor, value, 0, value.length, index * CHUNK_BYTES);
        if (bytesRead < value.length) throw new Error(`${file} was cut short`);
        changes.push({ key, value });
      }
      return { piece, changes };
    } finally {
      closeSync(descriptor);
    }
  }
}
