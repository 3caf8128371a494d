// Batch reads and writes of systems that are not files, such as a database.

import type { SaveMode } from "../plan/command.js";
import type { DataType, Field } from "../plan/data-type.js";
import type { RawOptions, ReadRequest, Relation } from "../plan/relation.js";
import type { Value, ValueRow } from "../plan/value.js";
import type { SqlTools } from "./file-format.js";
import type { Logger } from "./logger.js";
import type { Declarations } from "./options.js";

export type Comparison = "=" | "<" | "<=" | ">" | ">=";

/** A condition on a read's columns, with SQL's three values. `column` is a position in its schema. */
export type Filter =
  | { readonly kind: "and" | "or"; readonly left: Filter; readonly right: Filter }
  | { readonly kind: "not"; readonly child: Filter }
  | { readonly kind: "isNull"; readonly column: number }
  /** Several values, which only `=` has, stand for IN. None is null. `type` is the column's, or a wider number. */
  | {
      readonly kind: "compare";
      readonly column: number;
      readonly operator: Comparison;
      readonly type: DataType;
      readonly values: readonly Value[];
    }
  /** Something that cannot be told in these terms. */
  | { readonly kind: "unknown" };

/** What a query wants of a read. The engine filters and limits the rows again, so a source may give more. */
export interface BatchScanRequest {
  readonly options: RawOptions;
  readonly schema: readonly Field[];
  /** The positions of the columns that are used. The others may be given as nulls. */
  readonly columns: readonly number[];
  /** Rows for which any of these is not true are not needed. */
  readonly filters: readonly Filter[];
  /** Rows after this many are not needed. */
  readonly limit?: number;
}

export interface BatchTools extends SqlTools {
  /** Aborts when the query is cancelled, with the error to throw. */
  readonly signal: AbortSignal;
}

export interface BatchSchemaTools extends BatchTools {
  /** Reads a list such as "name string, age int". */
  parseSchema(text: string): Field[];
}

export interface BatchScanTools extends BatchTools {
  /** Keeps rows of the request's schema in the engine until the statement is over, and gives their SQL. */
  hold(pages: AsyncIterable<readonly ValueRow[]>): Promise<string>;
}

export interface BatchScan {
  /** A query with the schema's columns in order, in their storage types. */
  readonly sql: string;
  /** Differs between two scans that give different rows. */
  readonly version: string;
}

export interface BatchSource {
  readonly options: Declarations;
  /** Names what is read. It holds no secret. */
  describe(options: RawOptions): string;
  /** For how long a stream may keep the rows as its static side. By default each batch reads them again. */
  refreshMillis?(options: RawOptions): number;
  /** Checks the read, and gives its columns. */
  schema(read: ReadRequest, tools: BatchSchemaTools): Promise<readonly Field[]>;
  scan(request: BatchScanRequest, tools: BatchScanTools): Promise<BatchScan>;
}

/** Rows that the engine holds, so that reading them cannot fail because of the query. */
export interface HeldOutput {
  readonly schema: readonly Field[];
  readonly rows: Relation;
  /** Runs a plan over `rows`. Its rows come in order, a few thousand at a time. */
  pages(plan: Relation): AsyncIterable<{ readonly rows: readonly ValueRow[] }>;
}

export interface BatchSinkRequest {
  readonly options: RawOptions;
  readonly mode: SaveMode;
  readonly schema: readonly Field[];
  readonly log: Logger;
  /** Runs the query. A sink calls it at most once, before it changes anything: the query may read what it replaces. */
  hold(): Promise<HeldOutput>;
}

export interface BatchSink {
  readonly options: Declarations;
  write(request: BatchSinkRequest): Promise<void>;
}
