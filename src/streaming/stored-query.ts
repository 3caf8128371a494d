import { type Checkpoint, damagedCheckpoint, type Json } from "../contracts/checkpoint.js";
import type { Runtime } from "../engine/duckdb/execution.js";
import { MillraceError } from "../errors/millrace-error.js";
import type { Relation } from "../plan/relation.js";
import { typeFromJson } from "../plan/type-json.js";
import { type Journal, readJournal, type StoredColumn } from "./journal.js";
import { checkJournal } from "./recovery.js";
import { StatePieces } from "./state/state-pieces.js";
import { type StateColumn, StateTable } from "./state/state-table.js";

const STORAGE = /^[\w(), [\]]+$/;

/** A checkpoint as it is read with no query running. Nothing here changes it. */
export class StoredQuery {
  readonly #checkpoint: Checkpoint;
  readonly #journal: Journal;
  readonly #runtime: Runtime;

  private constructor(checkpoint: Checkpoint, journal: Journal, runtime: Runtime) {
    this.#checkpoint = checkpoint;
    this.#journal = journal;
    this.#runtime = runtime;
  }

  static async read<R>(location: string, runtime: Runtime, use: (query: StoredQuery) => Promise<R>): Promise<R> {
    const checkpoint = await runtime.connectors.openExistingCheckpoint(location);
    try {
      const journal = await readJournal(checkpoint);
      checkJournal(journal, checkpoint.location);
      return await use(new StoredQuery(checkpoint, journal, runtime));
    } finally {
      await checkpoint.close();
    }
  }

  summary(): Json {
    const { signature, intent, commit } = this.#journal;
    const isUnfinished = intent !== undefined && intent.batchId !== commit?.batchId;
    return {
      id: this.#checkpoint.id,
      format: this.#checkpoint.version,
      lastBatch: commit?.batchId ?? null,
      unfinishedBatch: isUnfinished ? intent.batchId : null,
      watermark: commit?.watermarks ? new Date(commit.watermarks.next).toJSON() : null,
      sources: (signature?.sources ?? []).map((source, index) => ({ source, offset: commit?.offsets[index] ?? null })),
      sink: commit?.sink ?? null,
      operations: signature?.state ?? [],
      stateTables: (commit?.tables ?? []).map((pieces, table) => {
        const { operator, keys = [], values = [] } = signature?.tables?.[table] ?? {};
        const bytes = pieces.reduce((total, piece) => total + piece.bytes, 0);
        return {
          table,
          operator,
          columns: [...keys, ...values].map(({ label }) => label),
          pieces: pieces.length,
          bytes,
        };
      }),
    };
  }

  /** Reads every value and rebuilds every table of state. It throws what a restart would. */
  async verify(): Promise<{ values: number; stateRows: number | undefined }> {
    let values = 0;
    for await (const _ of this.#checkpoint.entries("")) values++;
    const { tables } = this.#journal.signature ?? {};
    let stateRows = 0;
    for (const index of tables?.keys() ?? []) stateRows += (await this.#restore(index)).rows;
    return { values, stateRows: tables && stateRows };
  }

  /** One table of state, with its columns as they are stored. */
  async state(index: number): Promise<Relation> {
    const { name, view } = await this.#restore(index);
    return {
      kind: "held",
      schema: view.schema,
      table: { name: () => `(SELECT ${view.columns.join(", ")} FROM ${name})` },
    };
  }

  async #restore(index: number): Promise<StateTable> {
    const { database } = this.#runtime;
    const { signature, commit } = this.#journal;
    const { location } = this.#checkpoint;
    if (signature && !signature.tables) {
      const message = `The checkpoint at ${location} has format 1, which does not describe its state. Start its query once to upgrade it.`;
      throw new MillraceError("STATE_NOT_DESCRIBED", message);
    }
    const stored = signature?.tables?.[index];
    if (!stored) {
      const message = `The checkpoint at ${location} has ${signature?.tables?.length ?? 0} state tables, numbered from 0, and none is ${index}.`;
      throw new MillraceError("STATE_TABLE_NOT_FOUND", message);
    }
    // A checkpoint may have come from anywhere, and these two become SQL.
    const column = ({ name, storage, label, type }: StoredColumn): StateColumn => {
      if (!/^\w+$/.test(name) || !STORAGE.test(storage))
        throw damagedCheckpoint(location, "its description of the state is not valid");
      return { name, storage, label, type: type === undefined ? undefined : typeFromJson(type) };
    };
    const table = new StateTable(
      (purpose) => database.newTableName(purpose),
      stored.keys.map(column),
      stored.values.map(column),
    );
    const pieces = new StatePieces(table, index, commit?.tables[index] ?? [], this.#checkpoint, database.scratch);
    await database.withConnection((connection) => pieces.restore(connection));
    return table;
  }
}
