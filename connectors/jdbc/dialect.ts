import { type DataType, MAX_DECIMAL_PRECISION, T } from "../../src/plan/data-type.js";
import type { Value } from "../../src/plan/value.js";
import type { Address } from "./address.js";

/** A column as a database has it. */
export interface Column {
  readonly name: string;
  /** The type of its text. A time with no zone is a TIMESTAMP_NTZ here, and an array has one dimension. */
  readonly type: DataType;
  /** The database's SQL for its text, if the column itself does not give that. */
  readonly select?: string;
  /**
   * Set if the database's comparisons can be relied on. With "order" they agree with ours. With "equality", values that
   * are equal for us are equal there, and perhaps others too, as under a collation that ignores case.
   */
  readonly compares?: "order" | "equality";
  /** The SQL that is compared, if it is not the column itself. */
  readonly operand?: string;
  /** The years of the values that it may be compared with, if they are fewer than usual. */
  readonly years?: readonly [first: number, last: number];
}

export type Parameter = string | number | Buffer | null;

export interface Answer {
  readonly rows: readonly (readonly (string | null)[])[];
  /** How many rows the statement matched. */
  readonly count: number;
}

export interface TableFacts {
  /** The columns of each unique index, the primary key first. */
  readonly uniqueKeys: readonly (readonly string[])[];
  readonly primaryKey?: readonly string[];
  /** Columns in which texts that differ may count as equal. */
  readonly looseColumns: readonly string[];
  readonly transactional: boolean;
}

/** A connection, whose time zone is UTC. It runs one statement at a time, and throws the client's own errors. */
export interface Link {
  run(sql: string, parameters?: readonly Parameter[]): Promise<Answer>;
  columns(query: string): Promise<Column[]>;
  /** Gives each row as a line in the text format of PostgreSQL's COPY, with bytes in hexadecimal after `\x`. */
  copy(query: string, types: readonly DataType[], take: (line: Buffer) => void): Promise<void>;
  tableFacts(table: string): Promise<TableFacts>;
  /** Undefined if the database may not take the value for what it is. */
  literal(value: Value, type: DataType): string | undefined;
  /** The type of a new column, or undefined if there is none. `keys` counts the key's columns if it is one of them. */
  typeName(type: DataType, keys?: number): string | undefined;
  /** Whatever is running fails, and an open transaction is rolled back. */
  close(): void;
}

export interface Dialect {
  quote(name: string): string;
  connect(address: Address): Promise<Link>;
  faultOf(error: unknown): "noTable" | "connection" | undefined;
  /** The mark of a statement's parameter, which counts from 1. */
  placeholder(position: number, type: DataType): string;
  /** What follows INSERT's values, so that a row with the same keys gets the new values of `others`. All are quoted. */
  onConflict(keys: readonly string[], others: readonly string[]): string;
  truncate(table: string, cascade: boolean): string;
}

/** As in Spark, a decimal that is too wide loses digits after the point. */
export function decimalType(precision: number, scale: number): DataType {
  const excess = Math.max(0, precision - MAX_DECIMAL_PRECISION);
  return T.decimal(precision - excess, Math.max(0, scale - excess));
}
