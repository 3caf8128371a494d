import type { Change, Checkpoint } from "../../contracts/checkpoint.js";
import type { Connection } from "../../engine/duckdb/connection.js";
import type { Scratch } from "../../engine/duckdb/scratch.js";
import { type Piece, StatePieces } from "./state-pieces.js";
import type { StateTable } from "./state-table.js";

/** All the state tables of a query, and their pieces in the checkpoint. */
export class StateStore {
  readonly #stored: ReadonlyMap<StateTable, StatePieces>;
  readonly #connection: Connection;

  /** With a connection of its own, it stores the state while the batch's connection writes the output. */
  constructor(
    tables: readonly StateTable[],
    pieces: readonly (readonly Piece[])[],
    checkpoint: Checkpoint,
    scratch: Scratch,
    connection: Connection,
  ) {
    this.#stored = new Map(
      tables.map((table, index) => [table, new StatePieces(table, index, pieces[index] ?? [], checkpoint, scratch)]),
    );
    this.#connection = connection;
  }

  /** For each table, as of the last commit or of the batch that is about to commit. */
  get pieces(): (readonly Piece[])[] {
    return [...this.#stored.values()].map(({ pieces }) => pieces);
  }

  bytesOf(table: StateTable): number {
    return (this.#stored.get(table)?.pieces ?? []).reduce((sum, { bytes }) => sum + bytes, 0);
  }

  async restore(): Promise<void> {
    for (const pieces of this.#stored.values()) await pieces.restore(this.#connection);
  }

  /** Deletes chunks that were written ahead of a commit that never came. */
  async discardUncommitted(): Promise<void> {
    for (const pieces of this.#stored.values()) await pieces.discardUncommitted();
  }

  /** Stores the staged batch, and gives the changes that its commit must make. */
  async store(batchId: number): Promise<Change[]> {
    const changes: Change[] = [];
    for (const pieces of this.#stored.values()) changes.push(...(await pieces.store(this.#connection, batchId)));
    return changes;
  }

  async apply(): Promise<void> {
    for (const table of this.#stored.keys()) await table.apply(this.#connection);
  }
}
