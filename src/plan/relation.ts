import type { Origin } from "../errors/origin.js";
import type { Field } from "./data-type.js";
import type { Expression, SortOrder } from "./expression.js";
import type { Feed } from "./feed.js";
import type { Observer } from "./observer.js";
import type { Settings } from "./settings.js";
import type { StateTransform } from "./state-transform.js";
import type { ValueRow } from "./value.js";

export type JoinType = "inner" | "cross" | "left" | "right" | "full" | "semi" | "anti";

/** What differs on a stream: SQL's DISTINCT is an aggregation, and "withinWatermark" forgets a key after the delay. */
export type DeduplicateForm = "sql" | "withinWatermark";

/** Options as the user spelt them. A connector checks them against the ones it declares. */
export type RawOptions = Readonly<Record<string, string>>;

/** One option's value, whatever the letter case of its key, and the other options. */
export function splitOption(all: RawOptions, name: string): [value: string | undefined, others: RawOptions] {
  const entries = Object.entries(all);
  const others = entries.filter(([key]) => key.toLowerCase() !== name.toLowerCase());
  return [entries.findLast((entry) => !others.includes(entry))?.[1], Object.fromEntries(others)];
}

/** What `spark.read` or `spark.readStream` was asked for. */
export interface ReadRequest {
  readonly format: string;
  readonly paths: readonly string[];
  readonly options: RawOptions;
  readonly schema?: readonly Field[];
  readonly streaming: boolean;
  /** The input of `readStream.from`. */
  readonly feed?: Feed;
}

export interface CommonTable {
  readonly name: string;
  readonly columns?: readonly string[];
  /** MAX RECURSION LEVEL, which takes the place of `spark.sql.cteRecursionLevelLimit`. */
  readonly maxRecursionLevel?: number;
  readonly query: Relation;
}

/** Temporary views by their names in lower case. Never changed: a new view makes a new map. */
export type TemporaryViews = ReadonlyMap<string, Relation>;

/** A query as the user wrote it, shaped like Spark Connect's relations. */
export type Relation = { readonly origin?: Origin } & (
  | ({ readonly kind: "read" } & ReadRequest)
  /** A common table, a view, a saved table, or a file as in ``csv.`path` ``. */
  | {
      readonly kind: "table";
      readonly name: readonly string[];
      readonly streaming?: boolean;
      readonly options?: RawOptions;
    }
  | { readonly kind: "local"; readonly schema: readonly Field[]; readonly rows: readonly ValueRow[] }
  /** Rows that the engine holds already, such as the batch that `foreachBatch` is given. */
  | { readonly kind: "held"; readonly schema: readonly Field[]; readonly table: HeldTable }
  /** Rows that the session works out when they are first needed, such as the answer to SHOW TABLES. */
  | { readonly kind: "deferred"; load(): Promise<Relation> }
  | { readonly kind: "values"; readonly rows: readonly (readonly Expression[])[] }
  | {
      readonly kind: "range";
      readonly start: bigint;
      readonly end: bigint;
      readonly step: bigint;
      readonly partitions?: number;
    }
  /** The input of a SELECT that has no FROM. */
  | { readonly kind: "oneRow" }
  | { readonly kind: "tableFunction"; readonly name: string; readonly args: readonly Expression[] }
  /** `having` is SQL's, with no GROUP BY: it makes the projection an aggregate of all rows. */
  | {
      readonly kind: "project";
      readonly input: Relation;
      readonly columns: readonly Expression[];
      readonly having?: Expression;
    }
  | {
      readonly kind: "withColumns";
      readonly input: Relation;
      readonly columns: readonly (readonly [string, Expression])[];
    }
  | {
      readonly kind: "renameColumns";
      readonly input: Relation;
      readonly renames: readonly (readonly [string, string])[];
    }
  | { readonly kind: "toDF"; readonly input: Relation; readonly names: readonly string[] }
  | { readonly kind: "drop"; readonly input: Relation; readonly columns: readonly (string | Expression)[] }
  /** A plan over `input` that depends on its columns, such as the sum of every numeric one. */
  | {
      readonly kind: "bySchema";
      readonly input: Relation;
      build(columns: readonly Field[], settings: Settings): Relation;
    }
  | { readonly kind: "alias"; readonly input: Relation; readonly name: string }
  | { readonly kind: "filter"; readonly input: Relation; readonly condition: Expression }
  | {
      readonly kind: "join";
      readonly left: Relation;
      readonly right: Relation;
      readonly type: JoinType;
      readonly condition?: Expression;
      readonly using?: readonly string[] | "natural";
      readonly lateral?: boolean;
    }
  | {
      readonly kind: "setOperation";
      readonly operator: "union" | "intersect" | "except";
      readonly left: Relation;
      readonly right: Relation;
      readonly all: boolean;
      readonly byName?: boolean;
      readonly allowMissingColumns?: boolean;
    }
  | {
      readonly kind: "aggregate";
      readonly input: Relation;
      /** "all" is GROUP BY ALL. */
      readonly groups: readonly Expression[] | "all";
      /** Each set lists positions in `groups`. ROLLUP and CUBE arrive expanded. */
      readonly groupingSets?: readonly (readonly number[])[];
      /** The whole select list, with the grouping columns that it shows. */
      readonly columns: readonly Expression[];
      readonly having?: Expression;
      /** SQL's rule: a whole number is a position in the select list, and a name may be one of its aliases. */
      readonly ordinals?: boolean;
    }
  | {
      readonly kind: "pivot";
      readonly input: Relation;
      /** Left out in SQL, where every column that the pivot does not use is a grouping column. */
      readonly groups?: readonly Expression[];
      readonly column: Expression;
      /** Left out to use the column's distinct values. */
      readonly values?: readonly Expression[];
      readonly aggregates: readonly Expression[];
    }
  | {
      readonly kind: "unpivot";
      readonly input: Relation;
      readonly ids?: readonly Expression[];
      readonly values?: readonly { readonly columns: readonly Expression[]; readonly label?: string }[];
      readonly nameColumn: string;
      readonly valueColumns: readonly string[];
      readonly includeNulls: boolean;
    }
  | {
      readonly kind: "lateralView";
      readonly input: Relation;
      readonly generator: Expression;
      readonly outer: boolean;
      readonly qualifier?: string;
      readonly names: readonly string[];
    }
  | {
      readonly kind: "sort";
      readonly input: Relation;
      readonly order: readonly SortOrder[];
      readonly withinPartitions?: boolean;
      /** SQL's rule: a whole number is a position in the output, and a lone `ALL` is every column. */
      readonly ordinals?: boolean;
    }
  | { readonly kind: "limit"; readonly input: Relation; readonly count: Expression }
  | { readonly kind: "offset"; readonly input: Relation; readonly count: Expression }
  /** With no `columns`, DISTINCT over all of them. */
  | {
      readonly kind: "deduplicate";
      readonly input: Relation;
      readonly columns?: readonly string[];
      readonly form?: DeduplicateForm;
    }
  /** `delay` is text such as "10 seconds". */
  | {
      readonly kind: "watermark";
      readonly input: Relation;
      readonly eventTime: readonly string[];
      readonly delay: string;
    }
  | {
      readonly kind: "with";
      readonly input: Relation;
      readonly tables: readonly CommonTable[];
      readonly recursive: boolean;
    }
  /** Pins the views that existed when `spark.sql` was called, as Spark's eager analysis does. */
  | { readonly kind: "withViews"; readonly input: Relation; readonly views: TemporaryViews }
  | {
      readonly kind: "observe";
      readonly input: Relation;
      readonly name: string;
      readonly metrics: readonly Expression[];
      readonly observer: Observer;
    }
  | {
      readonly kind: "transformWithState";
      readonly input: Relation;
      readonly groups: readonly Expression[];
      readonly initial?: { readonly input: Relation; readonly groups: readonly Expression[] };
      readonly transform: StateTransform;
      readonly schema: readonly Field[];
      readonly eventTime?: string;
    }
  | {
      readonly kind: "hint";
      readonly input: Relation;
      readonly name: string;
      readonly parameters: readonly Expression[];
    }
  | {
      readonly kind: "repartition";
      readonly input: Relation;
      readonly method: "roundRobin" | "hash" | "id" | "range" | "coalesce";
      readonly count?: number;
      readonly by: readonly Expression[];
    }
  | {
      readonly kind: "sample";
      readonly input: Relation;
      readonly lower: number;
      readonly upper: number;
      readonly withReplacement: boolean;
      readonly seed?: bigint;
    }
);

export type RelationOf<K extends Relation["kind"]> = Extract<Relation, { kind: K }>;

/** A table inside the engine, with columns in the order of its schema. */
export interface HeldTable {
  /** The table's name in the engine. It throws once the rows have been let go. */
  name(): string;
}
