import type { Origin } from "../errors/origin.js";
import type { Field } from "./data-type.js";
import type { Expression } from "./expression.js";
import type { RawOptions, Relation } from "./relation.js";

export type SaveMode = "errorifexists" | "append" | "overwrite" | "ignore";
export const EXPLAIN_MODES = ["simple", "extended", "codegen", "cost", "formatted"] as const;
export type ExplainMode = (typeof EXPLAIN_MODES)[number];
export type OutputMode = "append" | "update" | "complete";

export type Trigger =
  | { readonly kind: "onArrival" }
  | { readonly kind: "processingTime"; readonly milliseconds: number }
  | { readonly kind: "availableNow" };

/** `df.write.….save(path)`. */
export interface WriteFiles {
  readonly query: Relation;
  readonly format: string;
  /** Empty if none was given, as for a format that is not files. */
  readonly path: string;
  readonly options: RawOptions;
  readonly mode: SaveMode;
  readonly partitionBy: readonly string[];
}

/** The options of a streaming query itself. All others are its sink's. */
export const QUERY_OPTION_NAMES = ["checkpointLocation", "lateRowsPath", "idleTimeout", "maxEventTimeJump"] as const;

/** `df.writeStream.….start()`. The path and `checkpointLocation` are among the options. */
export interface WriteStream {
  readonly query: Relation;
  readonly format: string;
  readonly options: RawOptions;
  readonly outputMode: OutputMode;
  readonly trigger: Trigger;
  readonly name?: string;
  readonly partitionBy: readonly string[];
  readonly foreachBatch?: (batch: Relation, batchId: number) => unknown;
}

export type WhenExists = "fail" | "replace" | "ignore";

export interface TableColumn extends Field {
  readonly comment?: string;
  /** The SQL text of the value that an INSERT gives when it leaves the column out. */
  readonly default?: string;
  /** The limit of a STRING column that was declared as VARCHAR(n). */
  readonly maxLength?: number;
}

/** What CREATE TABLE says about a table. With no `columns`, they come from a query or from the files. */
export interface TableDefinition {
  readonly columns?: readonly TableColumn[];
  readonly format?: string;
  /** `path` among them is LOCATION. */
  readonly options: RawOptions;
  readonly partitionBy: readonly string[];
  readonly comment?: string;
  readonly properties: RawOptions;
}

/** A partition column, with its value unless the rows bring their own. */
export interface PartitionValue {
  readonly column: string;
  readonly value?: Expression;
}

type Name = readonly string[];

/** A question about the catalog, the settings or a plan: SHOW, DESCRIBE, EXPLAIN, or SET with no value. */
export type Inspection =
  | { readonly kind: "tables" | "views"; readonly database?: Name; readonly pattern?: string }
  | { readonly kind: "databases" | "catalogs" | "functions"; readonly pattern?: string }
  | { readonly kind: "currentDatabase" }
  | { readonly kind: "columns" | "partitions" | "createTable"; readonly table: Name }
  | { readonly kind: "properties"; readonly table: Name; readonly key?: string }
  | { readonly kind: "table"; readonly table: Name; readonly extended: boolean }
  | { readonly kind: "column"; readonly table: Name; readonly column: Name }
  | { readonly kind: "database"; readonly database: Name; readonly extended: boolean }
  | { readonly kind: "query"; readonly query: Relation }
  | { readonly kind: "explain"; readonly query: Relation; readonly mode: ExplainMode }
  | { readonly kind: "settings"; readonly key?: string };

/** One parsed SQL statement. Only "query" and "inspect" are free of effects. */
export type Statement = { readonly origin?: Origin } & (
  | { readonly kind: "query"; readonly query: Relation }
  | { readonly kind: "inspect"; readonly inspection: Inspection }
  /** A global temporary view's name starts with `global_temp`. */
  | {
      readonly kind: "createView";
      readonly name: Name;
      readonly query: Relation;
      readonly temporary: boolean;
      readonly whenExists: WhenExists;
      readonly columns?: readonly { readonly name: string; readonly comment?: string }[];
      /** The query as written, which is what a permanent view stores. */
      readonly text?: string;
      readonly comment?: string;
    }
  | {
      readonly kind: "createTable";
      readonly name: Name;
      readonly definition: TableDefinition;
      readonly query?: Relation;
      readonly whenExists: WhenExists;
    }
  | {
      readonly kind: "createStreamingTable";
      readonly name: Name;
      readonly definition: TableDefinition;
      readonly query: Relation;
    }
  | {
      readonly kind: "insert";
      readonly table: Name;
      readonly query: Relation;
      readonly overwrite: boolean;
      /** The columns that the query fills. With neither a list nor BY NAME it fills all of them, in order. */
      readonly columns?: readonly string[] | "byName";
      readonly partition: readonly PartitionValue[];
    }
  | { readonly kind: "writeFiles"; readonly command: WriteFiles }
  | { readonly kind: "dropView" | "dropTable" | "uncache"; readonly name: Name; readonly ifExists: boolean }
  | { readonly kind: "truncate" | "refresh" | "use"; readonly name: Name }
  | {
      readonly kind: "createDatabase";
      readonly name: Name;
      readonly whenExists: WhenExists;
      readonly comment?: string;
      readonly properties: RawOptions;
    }
  | { readonly kind: "dropDatabase"; readonly name: Name; readonly ifExists: boolean; readonly cascade: boolean }
  | { readonly kind: "set"; readonly key: string; readonly value: string }
  /** With no `key`, every setting. */
  | { readonly kind: "reset"; readonly key?: string }
  /** With a `query`, it first makes a temporary view of that name. */
  | { readonly kind: "cache"; readonly name: Name; readonly query?: Relation; readonly lazy: boolean }
  | { readonly kind: "clearCache" }
);

export type StatementOf<K extends Statement["kind"]> = Extract<Statement, { kind: K }>;

export const CATALOG_NAME = "spark_catalog";
export const DEFAULT_DATABASE = "default";
export const GLOBAL_TEMPORARY_DATABASE = "global_temp";
