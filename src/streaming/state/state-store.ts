import type { Change, Checkpoint } from "../../contracts/checkpoint.js";
import type { Scratch } from "../../engine/duckdb/scratch.js";
import { type Lanes, together } from "../lanes.js";
import { type Piece, StatePieces } from "./state-pieces.js";
import type { StateTable } from "./state-table.js";

/** All the state tables of a query, and their pieces in the checkpoint. */
export class StateStore {
  readonly #stored: ReadonlyMap<StateTable, StatePieces>;
  readonly #lanes: Lanes;

  /** With connections of its own, it stores the state while the batch's connection writes the output. */
  constructor(
    tables: readonly StateTable[],
    pieces: readonly (readonly Piece[])[],
    checkpoint: Checkpoint,
    scratch: Scratch,
    lanes: Lanes,
  ) {
    this.#stored = new Map(
      tables.map((table, index) => [table, new StatePieces(table, index, pieces[index] ?? [], checkpoint, scratch)]),
    );
    this.#lanes = lanes;
  }

  /** For each table, as of the last commit or of the batch that is about to commit. */
  get pieces(): (readonly Piece[])[] {
    return [...this.#stored.values()].map(({ pieces }) => pieces);
  }

  bytesOf(table: StateTable): number {
    return (this.#stored.get(table)?.pieces ?? []).reduce((sum, { bytes }) => sum + bytes, 0);
  }

  async restore(): Promise<void> {
    for (const pieces of this.#stored.values()) await this.#lanes.use((connection) => pieces.restore(connection));
  }

  /** Deletes chunks that were written ahead of a commit that never came. */
  async discardUncommitted(): Promise<void> {
    for (const pieces of this.#stored.values()) await pieces.discardUncommitted();
  }

  /** Stores the staged batch, and gives the changes that its commit must make. */
  async store(batchId: number): Promise<Change[]> {
    const all = [...this.#stored.values()];
    return (
      await together(all.map((pieces) => this.#lanes.use((connection) => pieces.store(connection, batchId))))
    ).flat();
  }

  async apply(): Promise<void> {
    await together([...this.#stored.keys()].map((table) => this.#lanes.use((connection) => table.apply(connection))));
  }
}
