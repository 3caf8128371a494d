// A state table in the checkpoint: a snapshot and the changes since, each a Parquet file cut into chunks.
import { closeSync, fstatSync, openSync, readSync, rmSync } from "node:fs";
import fs from "node:fs/promises";
import { type Change, type Checkpoint, damagedCheckpoint, ordinal } from "../../contracts/checkpoint.js";
import { onDisk } from "../../contracts/disk.js";
import { quoteString } from "../../dialect/quote.js";
import type { Connection } from "../../engine/duckdb/connection.js";
import type { Scratch } from "../../engine/duckdb/scratch.js";
import type { StateTable } from "./state-table.js";

export interface Piece {
  /** The batch that wrote it. */
  readonly batch: number;
  readonly rows: number;
  readonly bytes: number;
}

const PREFIX = "state/0/";
const CHUNK_BYTES = 2 ** 20;
/** More than this is written ahead of the commit, so that a snapshot is never all in memory. */
const MOST_CHUNKS_IN_COMMIT = 8;
/** Changes may hold this many times the state's rows before a snapshot replaces them. */
const MOST_CHANGES_PER_ROW = 3;
const FEW_ROWS = 10_000;
const MOST_PIECES = 100;

function keysOf({ batch, bytes }: Piece): string[] {
  return Array.from(
    { length: Math.ceil(bytes / CHUNK_BYTES) },
    (_, chunk) => `${PREFIX}${ordinal(batch)}/${ordinal(chunk)}`,
  );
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
  return 2 * rows > stateRows ? "snapshot" : "merged";
}

export class StatePieces {
  /** As of the last commit, or of the batch that is about to commit. */
  pieces: readonly Piece[];
  readonly #table: StateTable;
  readonly #checkpoint: Checkpoint;
  readonly #scratch: Scratch;

  constructor(table: StateTable, pieces: readonly Piece[], checkpoint: Checkpoint, scratch: Scratch) {
    this.pieces = pieces;
    this.#table = table;
    this.#checkpoint = checkpoint;
    this.#scratch = scratch;
  }

  /** Rebuilds the table, and deletes chunks that were written ahead of a commit that never came. */
  async restore(connection: Connection): Promise<void> {
    const checkpoint = this.#checkpoint;
    async function* chunksOf(piece: Piece): AsyncGenerator<Uint8Array> {
      for (const key of keysOf(piece)) {
        const chunk = await checkpoint.get(key);
        if (!chunk) throw damagedCheckpoint(checkpoint.location, `\`${key}\` is missing`);
        yield chunk;
      }
    }
    const files = this.pieces.map(() => this.#scratch.newPath(".parquet"));
    try {
      for (const [index, piece] of this.pieces.entries())
        await onDisk("restore the state", () => fs.writeFile(files[index], chunksOf(piece)));
      await this.#table.restore(connection, files);
    } finally {
      for (const file of files) await fs.rm(file, { force: true });
    }
    const named = new Set(this.pieces.flatMap(keysOf));
    const orphans = (await checkpoint.keys(PREFIX)).filter((key) => !named.has(key));
    if (orphans.length > 0) await checkpoint.write(orphans.map((key) => ({ key })));
  }

  /** Stores the staged batch, and gives the changes that its commit must make. */
  async store(connection: Connection, batch: number): Promise<Change[]> {
    const table = this.#table;
    if (table.changedRows === 0) return [];
    const kind = nextPiece(this.pieces, table.rows, table.changedRows);
    if (kind !== "changes") await table.apply(connection);
    const kept = { changes: this.pieces, merged: this.pieces.slice(0, 1), snapshot: [] }[kind];
    const query =
      kind === "changes" ? table.changesSql(batch) : `FROM ${table.name} WHERE batch > ${kept[0]?.batch ?? -1}`;
    const file = this.#scratch.newPath(".parquet");
    try {
      const { rowsChanged: rows } = await connection.run(
        `COPY (${query}) TO ${quoteString(file)} (FORMAT parquet, DICTIONARY_SIZE_LIMIT 1)`,
      );
      const { piece, changes } = await onDisk("store the state", () => this.#chunk(file, batch, rows));
      const replaced = this.pieces.slice(kept.length).flatMap(keysOf);
      this.pieces = [...kept, piece];
      return [...changes, ...replaced.map((key) => ({ key }))];
    } finally {
      rmSync(file, { force: true });
    }
  }

  /** The file was just written, so it is in memory, and reading it here is quicker than through the thread pool. */
  async #chunk(file: string, batch: number, rows: number): Promise<{ piece: Piece; changes: Change[] }> {
    const descriptor = openSync(file, "r");
    try {
      const piece = { batch, rows, bytes: fstatSync(descriptor).size };
      const changes: Change[] = [];
      for (const [index, key] of keysOf(piece).entries()) {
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
