import type { Inspection, Statement, TableColumn, TableDefinition, WriteFiles } from "../plan/command.js";
import type { RawOptions, Relation, RelationOf } from "../plan/relation.js";
import type { ValueRow } from "../plan/value.js";

type Name = readonly string[];

/** A statement about saved things. Its query is as the parser gave it, with names not yet bound. */
export type SavedStatement = Exclude<
  Statement,
  { kind: "query" | "inspect" | "createStreamingTable" | "writeFiles" | "set" | "reset" | "cache" | "clearCache" }
>;

/** A question that only the keeper of a saved table or a database can answer. */
export type SavedInspection = Exclude<
  Extract<Inspection, { table: unknown } | { kind: "database" }>,
  { kind: "column" }
>;

/** With no `format`, a new table is Parquet and an append takes the table's own. The option `path` makes it external. */
export type SaveRequest = Omit<WriteFiles, "path" | "format"> & { readonly format?: string };

/** How a table's rows are written. */
export interface TableLayout {
  readonly format: string;
  readonly partitionBy: readonly string[];
  readonly options: RawOptions;
}

/** Starts a streaming query that writes as the table does. `defaults` are options that the user's own replace. */
export type StartInto<Query> = (
  defaults: { readonly path: string; readonly checkpointLocation: string },
  layout: TableLayout,
) => Promise<Query>;

export interface SavedDatabase {
  readonly name: string;
  readonly comment: string;
  readonly location: string;
}

export interface SavedTable {
  readonly catalog: string;
  readonly database: string;
  readonly name: string;
  readonly type: "MANAGED" | "EXTERNAL" | "VIEW";
  readonly comment?: string;
}

export interface SavedColumn extends TableColumn {
  readonly isPartition?: boolean;
}

export const DEFAULT_TABLE_FORMAT = "parquet";

/** Readers skip a name with an underscore, and it goes with the rows when the table is dropped or truncated. */
export const TABLE_CHECKPOINT_FOLDER = "_checkpoint";

/**
 * An engine's databases, saved tables and permanent views: a warehouse folder, or a cluster's catalog. Temporary views
 * are the session's, so the caller looks among them first, and a name that arrives here never means one.
 */
export interface Metastore {
  run(statement: SavedStatement): Promise<void>;
  inspect(inspection: SavedInspection): Promise<readonly ValueRow[]>;
  /** An append matches columns by name. */
  saveAsTable(name: Name, request: SaveRequest): Promise<void>;
  /** Matches a DataFrame's columns by position. */
  insertInto(name: Name, query: Relation, overwrite: boolean): Promise<void>;
  /** Starts a query that fills a table, which is made if there is none. What the definition leaves unsaid is the table's own. */
  streamInto<Query>(name: Name, table: TableDefinition, query: Relation, start: StartInto<Query>): Promise<Query>;
  /** The read of what a query will write to the folder that the definition names. */
  readOfOutput(table: TableDefinition, query: Relation): Promise<RelationOf<"read">>;
  databases(): Promise<string[]>;
  /** Fails with SCHEMA_NOT_FOUND if there is none. */
  database(name: Name): Promise<SavedDatabase>;
  /** Tables and permanent views, by name. */
  tables(database: Name): Promise<SavedTable[]>;
  /** Fails with TABLE_OR_VIEW_NOT_FOUND if there is none. */
  table(name: Name): Promise<SavedTable>;
  exists(kind: "database" | "table", name: Name): Promise<boolean>;
  columns(table: Name): Promise<readonly SavedColumn[]>;
}
