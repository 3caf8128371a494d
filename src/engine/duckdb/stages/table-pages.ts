import type { DataType } from "../../../plan/data-type.js";
import type { ValueRow } from "../../../plan/value.js";
import type { Connection } from "../connection.js";
import { PAGE_ROWS } from "../held-rows.js";

/** Reads a table from its first row on, with no more than a page read ahead. */
export class TableReader {
  readonly #fetch: (start: number) => Promise<ValueRow[]>;
  #page: ValueRow[] = [];
  #used = 0;
  #fetched = 0;

  constructor(connection: Connection, table: string, types: readonly DataType[], columns = "*") {
    this.#fetch = (start) =>
      connection.rows(
        `SELECT ${columns} FROM ${table} WHERE rowid >= ${start} AND rowid < ${start + PAGE_ROWS}`,
        types,
      );
  }

  /** The next rows, which are fewer than `count` only at the end. */
  async take(count: number): Promise<ValueRow[]> {
    const taken: ValueRow[] = [];
    while (taken.length < count) {
      if (this.#used === this.#page.length) {
        this.#page = await this.#fetch(this.#fetched);
        this.#fetched += this.#page.length;
        this.#used = 0;
        if (this.#page.length === 0) break;
      }
      taken.push(this.#page[this.#used++]);
    }
    return taken;
  }
}

/** Adds rows to a table a page at a time. */
export class TableWriter {
  readonly #append: (rows: readonly ValueRow[]) => Promise<void>;
  readonly #waiting: ValueRow[] = [];

  constructor(connection: Connection, table: string, types: readonly DataType[]) {
    this.#append = (rows) => connection.append(table, types, rows);
  }

  /** Gives whether a page is waiting to be flushed. */
  add(row: ValueRow): boolean {
    return this.#waiting.push(row) >= PAGE_ROWS;
  }

  async flush(): Promise<void> {
    if (this.#waiting.length > 0) await this.#append(this.#waiting.splice(0));
  }
}
