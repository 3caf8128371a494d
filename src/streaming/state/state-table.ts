import { storageType } from "../../dialect/storage.js";
import type { Connection } from "../../engine/duckdb/connection.js";
import { unsupported } from "../../errors/millrace-error.js";
import { type DataType, type Field, field, T } from "../../plan/data-type.js";

/** DuckDB keeps every old value of a string or a list, so such a table is copied after this many updates for each row. */
const MOST_UPDATES_PER_ROW = 4;
/** It keeps deleted rows too. A table is copied once they outnumber the others and this. */
const FEW_DELETED = 2048;

export interface StateColumn {
  readonly name: string;
  readonly storage: string;
  /** Its name when the state is shown. */
  readonly label: string;
  /** Left out if no type of Spark's has this storage. The column is then shown as text. */
  readonly type?: DataType;
}

export function stateColumn(name: string, label: string, type: DataType): StateColumn {
  return { name, label, type, storage: storageType(type) };
}

/** State as people read it: `columns` has SQL over the table for each field. */
export interface StateView {
  readonly schema: readonly Field[];
  readonly columns: readonly string[];
}

export interface ChangeCounts {
  readonly inserts: number;
  readonly updates: number;
  readonly deletes: number;
  /** These three are for progress reports. A row can be both touched and removed, and never stored. */
  readonly touched: number;
  readonly removed: number;
  readonly late: number;
}

const INSERTED = "stored_row IS NULL AND touched AND NOT deleted";
const UPDATED = "stored_row IS NOT NULL AND NOT deleted";
const DELETED = "stored_row IS NOT NULL AND deleted";
const REMOVED = "deleted AND (touched OR stored_row IS NOT NULL)";
const NO_CHANGES: ChangeCounts = { inserts: 0, updates: 0, deletes: 0, touched: 0, removed: 0, late: 0 };

interface Staging {
  readonly id: number;
  fill(table: string, sql: string): Promise<number>;
}

/**
 * A stateful operator's rows in DuckDB, and beside them the rows that the current batch changes. It has no primary key,
 * which would be slow to fill. The column `batch` says when each row last changed.
 */
export class StateTable {
  readonly name: string;
  /**
   * Has the keys and values, any columns of the operator's own, and:
   * - `stored_row`: the `rowid` of the row of the state that this one replaces or deletes, or null;
   * - `touched`: whether the batch's input made or changed it. A new row is stored only if so;
   * - `deleted`: whether it is gone after this batch;
   * - `late`: how many dropped rows it stands for.
   */
  readonly changesName: string;
  readonly keys: readonly StateColumn[];
  readonly values: readonly StateColumn[];
  view: StateView;
  /** With the staged changes once they are counted, whether or not they are applied yet. */
  rows = 0;
  changes = NO_CHANGES;
  #appliedRows = 0;
  /** Set while the changes of this batch are not yet in the state. */
  #unapplied: number | undefined;
  /** How many rows the table of changes has, until they are counted by kind. */
  #uncounted: number | undefined;
  #updatesSinceCopy = 0;
  #deletesSinceCopy = 0;

  constructor(newTable: (purpose: string) => string, keys: readonly StateColumn[], values: readonly StateColumn[]) {
    const columns = [...keys, ...values];
    // Parquet would drop its microseconds.
    if (columns.some(({ storage }) => storage.includes("INTERVAL")))
      throw unsupported("a calendar interval in a stream's state", "Use a day-time or year-month interval.");
    this.name = newTable("state");
    this.changesName = newTable("state_changes");
    this.keys = keys;
    this.values = values;
    this.view = {
      schema: columns.map(({ label, type }) => field(label, type ?? T.string)),
      columns: columns.map(({ name, type }) => (type ? name : `CAST(${name} AS VARCHAR)`)),
    };
  }

  get columnNames(): string[] {
    return [...this.keys, ...this.values].map(({ name }) => name);
  }

  /** How many rows the staged changes put or delete. */
  get changedRows(): number {
    return this.changes.inserts + this.changes.updates + this.changes.deletes;
  }

  /** Creates the table, with the rows of queries that have its columns. They take turns, to need less memory. */
  async create(connection: Connection, queries: readonly string[]): Promise<void> {
    const columns = [...this.keys, ...this.values].map(({ name, storage }) => `${name} ${storage}`);
    await connection.run(`CREATE TABLE ${this.name} (${[...columns, "batch BIGINT"].join(", ")})`);
    for (const query of queries)
      this.rows += (await connection.run(`INSERT INTO ${this.name} BY NAME (${query})`)).rowsChanged;
    this.#appliedRows = this.rows;
  }

  /** Changes that delete the stored rows for which the condition holds, to be united BY NAME with others. */
  deletingSql(condition: string): string {
    const flags = ["rowid AS stored_row", "false AS touched", "true AS deleted", "0 AS late"];
    return `SELECT ${[...this.columnNames, ...flags].join(", ")} FROM ${this.name} WHERE ${condition}`;
  }

  /** Fills the table of changes from a query with its columns. */
  async stage(batch: Staging, sql: string): Promise<void> {
    this.#uncounted = await batch.fill(this.changesName, sql);
    this.#unapplied = batch.id;
  }

  /** Brings `changes` and `rows` up to date. Neither the later stages nor the output need them, so it runs beside the output. */
  async count(connection: Connection): Promise<void> {
    if (this.#uncounted === undefined) return;
    this.changes = this.#uncounted > 0 ? await this.#countByKind(connection) : NO_CHANGES;
    this.rows = this.#appliedRows + this.changes.inserts - this.changes.deletes;
    this.#uncounted = undefined;
  }

  async #countByKind(connection: Connection): Promise<ChangeCounts> {
    const counts = [INSERTED, UPDATED, DELETED, "touched", REMOVED].map((test) => `count(*) FILTER (${test})`);
    const list = [...counts, "CAST(sum(late) AS BIGINT)"];
    const types = list.map(() => T.bigint);
    const [row] = await connection.rows(`SELECT ${list.join(", ")} FROM ${this.changesName}`, types);
    const [inserts, updates, deletes, touched, removed, late] = row.map(Number);
    return { inserts, updates, deletes, touched, removed, late };
  }

  /** Puts the staged changes into the state, unless they are there. A reader sees all of them or none. */
  async apply(connection: Connection): Promise<void> {
    await this.count(connection);
    const batchId = this.#unapplied;
    this.#unapplied = undefined;
    if (batchId === undefined || this.changedRows === 0) return;
    const { name, changesName } = this;
    const { inserts, updates, deletes } = this.changes;
    const sets = [...this.values.map((column) => `${column.name} = changes.${column.name}`), `batch = ${batchId}`];
    const stored = (test: string): string =>
      `(FROM ${changesName} WHERE ${test}) AS changes WHERE ${name}.rowid = changes.stored_row`;
    const statements = [
      deletes > 0 && `DELETE FROM ${name} USING ${stored(DELETED)}`,
      updates > 0 && `UPDATE ${name} SET ${sets.join(", ")} FROM ${stored(UPDATED)}`,
      inserts > 0 && `INSERT INTO ${name} SELECT ${this.#storedColumns(batchId)} FROM ${changesName} WHERE ${INSERTED}`,
    ].filter(Boolean);
    await connection.run((statements.length > 1 ? ["BEGIN", ...statements, "COMMIT"] : statements).join("; "));
    this.#appliedRows = this.rows;
    await this.#reclaim(connection);
  }

  async #reclaim(connection: Connection): Promise<void> {
    if (this.values.some(({ storage }) => /VARCHAR|BLOB|\[\]|MAP/.test(storage)))
      this.#updatesSinceCopy += this.changes.updates;
    this.#deletesSinceCopy += this.changes.deletes;
    const isWasteful =
      this.#updatesSinceCopy > MOST_UPDATES_PER_ROW * this.rows ||
      this.#deletesSinceCopy > Math.max(this.rows, FEW_DELETED);
    if (!isWasteful) return;
    await connection.run(`CREATE OR REPLACE TABLE ${this.name} AS FROM ${this.name}`);
    this.#updatesSinceCopy = 0;
    this.#deletesSinceCopy = 0;
  }

  /** The staged changes as they are stored: the state's own columns and `deleted`. A deleted row has only its keys. */
  changesSql(batchId: number): string {
    const put = `SELECT ${this.#storedColumns(batchId)}, deleted FROM ${this.changesName} WHERE (${INSERTED}) OR (${UPDATED})`;
    if (this.changes.deletes === 0) return put;
    const gone = this.#storedColumns(batchId, this.keys);
    return `${put} UNION ALL BY NAME SELECT ${gone}, deleted FROM ${this.changesName} WHERE ${DELETED}`;
  }

  #storedColumns(batchId: number, columns: readonly StateColumn[] = [...this.keys, ...this.values]): string {
    return [...columns.map(({ name }) => name), `CAST(${batchId} AS BIGINT) AS batch`].join(", ");
  }
}
