import { quoteReadPath } from "../../dialect/quote.js";
import type { Connection } from "../../engine/duckdb/connection.js";
import { unsupported } from "../../errors/millrace-error.js";
import { T } from "../../plan/data-type.js";

/** DuckDB keeps every old value of a string or a list, so such a table is copied after this many updates for each row. */
const MOST_UPDATES_PER_ROW = 4;

export interface StateColumn {
  readonly name: string;
  readonly storage: string;
}

/**
 * A stateful operator's rows in DuckDB, and beside them the rows that the current batch changes. It has no primary key,
 * which would be slow to fill. The column `batch` says when each row last changed.
 */
export class StateTable {
  readonly name: string;
  /** Has the keys, the values, and `stored_row`: the row of the state that each replaces, or null. */
  readonly changesName: string;
  rows = 0;
  changedRows = 0;
  readonly #keys: readonly StateColumn[];
  readonly #values: readonly StateColumn[];
  /** Set while the changes of this batch are not yet in the state. */
  #unapplied: number | undefined;
  #updatesSinceCopy = 0;

  constructor(name: string, keys: readonly StateColumn[], values: readonly StateColumn[]) {
    // Parquet would drop its microseconds.
    if ([...keys, ...values].some(({ storage }) => storage.includes("INTERVAL"))) {
      throw unsupported(
        "a calendar interval in a stream's grouping or aggregate",
        "Use a day-time or year-month interval.",
      );
    }
    this.name = name;
    this.changesName = `${name}_changes`;
    this.#keys = keys;
    this.#values = values;
  }

  /** Creates the table from stored pieces: a snapshot, then changes in the order of their batches. */
  async restore(connection: Connection, files: readonly string[]): Promise<void> {
    const columns = [...this.#keys, ...this.#values, { name: "batch", storage: "BIGINT" }];
    await connection.run(
      `CREATE TABLE ${this.name} (${columns.map(({ name, storage }) => `${name} ${storage}`).join(", ")})`,
    );
    if (files.length === 0) return;
    const read = (paths: readonly string[]): string =>
      `read_parquet([${paths.map(quoteReadPath).join(", ")}], hive_partitioning = false)`;
    const [snapshot, ...later] = files;
    const keys = this.#keys.map(({ name }) => name);
    const partition = keys.length > 0 ? `PARTITION BY ${keys.join(", ")}` : "";
    const same = keys.map((key) => `old.${key} IS NOT DISTINCT FROM latest.${key}`).join(" AND ") || "true";
    const latest = `WITH latest AS MATERIALIZED (FROM ${read(later)} QUALIFY row_number() OVER (${partition} ORDER BY batch DESC) = 1)`;
    const rows =
      later.length === 0
        ? `FROM ${read([snapshot])}`
        : `${latest} FROM ${read([snapshot])} AS old ANTI JOIN latest ON ${same} UNION ALL FROM latest`;
    this.rows = (await connection.run(`INSERT INTO ${this.name} BY NAME (${rows})`)).rowsChanged;
  }

  /** Fills the table of changes from a query with its columns. */
  async stage(connection: Connection, sql: string, batchId: number): Promise<void> {
    const [[count]] = await connection.rows(`CREATE OR REPLACE TABLE ${this.changesName} AS ${sql}`, [T.bigint]);
    this.changedRows = Number(count);
    this.#unapplied = batchId;
  }

  /** Puts the staged changes into the state, unless they are there. A batch that needs only the changes does it last. */
  async apply(connection: Connection): Promise<void> {
    const batchId = this.#unapplied;
    this.#unapplied = undefined;
    if (batchId === undefined || this.changedRows === 0) return;
    const sets = [...this.#values.map(({ name }) => `${name} = changes.${name}`), `batch = ${batchId}`];
    const update = `UPDATE ${this.name} SET ${sets.join(", ")} FROM ${this.changesName} AS changes WHERE ${this.name}.rowid = changes.stored_row`;
    const newRows = this.changedRows - (this.rows > 0 ? (await connection.run(update)).rowsChanged : 0);
    if (newRows > 0)
      await connection.run(`INSERT INTO ${this.name} ${this.changesSql(batchId)} WHERE stored_row IS NULL`);
    this.rows += newRows;
    if (this.#values.some(({ storage }) => /VARCHAR|BLOB|\[\]|MAP/.test(storage)))
      this.#updatesSinceCopy += this.changedRows - newRows;
    if (this.#updatesSinceCopy < MOST_UPDATES_PER_ROW * this.rows) return;
    await connection.run(`CREATE OR REPLACE TABLE ${this.name} AS FROM ${this.name}`);
    this.#updatesSinceCopy = 0;
  }

  /** How many rows the state has with the staged changes, whether or not they are applied yet. */
  async rowsWithChanges(connection: Connection): Promise<number> {
    if (this.#unapplied === undefined) return this.rows;
    const [[added]] = await connection.rows(`SELECT count(*) - count(stored_row) FROM ${this.changesName}`, [T.bigint]);
    return this.rows + Number(added);
  }

  /** The staged changes in the state's own columns. */
  changesSql(batchId: number): string {
    const names = [...this.#keys, ...this.#values].map(({ name }) => name);
    return `SELECT ${[...names, `CAST(${batchId} AS BIGINT) AS batch`].join(", ")} FROM ${this.changesName}`;
  }
}
