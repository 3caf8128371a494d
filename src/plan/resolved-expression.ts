import type { DataType, Field } from "./data-type.js";
import type { UserFunction } from "./expression.js";
import type { ResolvedRelation } from "./resolved-relation.js";
import type { Value } from "./value.js";

/** A column. Its id, unique in one analysis, is its identity; the name is only for show. */
export interface Attribute extends Field {
  readonly id: number;
}

interface Typed {
  readonly type: DataType;
  readonly nullable: boolean;
  /** How Spark prints the expression, which is its column's name when it has no alias. */
  readonly label: string;
}

/** "ansi" raises an error for a bad value, "try" gives null, and "legacy" follows Spark with ANSI off. */
export type CastMode = "ansi" | "legacy" | "try";

/** An expression whose names are looked up, whose types are known and whose casts are all explicit. */
export type Resolved = Typed &
  (
    | { readonly kind: "literal"; readonly value: Value }
    /** A column of the input, or a parameter of a subquery or a lambda. */
    | { readonly kind: "column"; readonly id: number }
    | { readonly kind: "cast"; readonly child: Resolved; readonly mode: CastMode }
    | { readonly kind: "call"; readonly name: string; readonly args: readonly Resolved[] }
    /** In a finished plan it stands only in an `aggregate` relation, or directly under a `window` expression. */
    | {
        readonly kind: "aggregate";
        readonly name: string;
        readonly args: readonly Resolved[];
        readonly distinct: boolean;
        readonly ignoreNulls: boolean;
        readonly filter?: Resolved;
        readonly orderBy: readonly ResolvedOrder[];
      }
    /** In a finished plan it stands only in a `generate` relation. Its type is a struct of the columns it makes. */
    | { readonly kind: "generator"; readonly name: string; readonly args: readonly Resolved[] }
    /** In a finished plan it stands only in a `window` relation. */
    | { readonly kind: "window"; readonly child: ResolvedOf<"aggregate">; readonly spec: ResolvedWindowSpec }
    /** Its type is its body's. */
    | { readonly kind: "lambda"; readonly parameters: readonly Attribute[]; readonly body: Resolved }
    | {
        readonly kind: "subquery";
        readonly form: "scalar" | "exists" | "in";
        readonly query: ResolvedRelation;
        readonly values: readonly Resolved[];
        /** What a correlated query takes from the row. Inside it, each is a column with an id of its own. */
        readonly parameters: readonly Computed[];
        /** The value of an IN whose comparison is unknown. Spark makes it false, or true under a NOT, and rarely null. */
        readonly whenUnknown: boolean | null;
        /** Its SQL, by which a select list repeats a subquery of its GROUP BY. */
        readonly text?: string;
      }
    | { readonly kind: "udf"; readonly function: UserFunction; readonly args: readonly Resolved[] }
  );

export type ResolvedOf<K extends Resolved["kind"]> = Extract<Resolved, { kind: K }>;

export interface ResolvedOrder {
  readonly child: Resolved;
  readonly descending: boolean;
  readonly nullsFirst: boolean;
}

/** A key's direction, which Spark's labels and DuckDB's SQL spell alike. */
export function directionText({ descending, nullsFirst }: Omit<ResolvedOrder, "child">): string {
  return `${descending ? "DESC" : "ASC"} NULLS ${nullsFirst ? "FIRST" : "LAST"}`;
}

/** An offset is never negative. */
export type ResolvedBound =
  | { readonly kind: "unboundedPreceding" | "currentRow" | "unboundedFollowing" }
  | {
      readonly kind: "offset";
      readonly direction: "preceding" | "following";
      readonly value: ResolvedOf<"literal">;
      readonly label: string;
    };

export interface ResolvedWindowSpec {
  readonly partitionBy: readonly Resolved[];
  readonly orderBy: readonly ResolvedOrder[];
  readonly frame?: { readonly unit: "rows" | "range"; readonly lower: ResolvedBound; readonly upper: ResolvedBound };
}

/** A new column and how it is computed. */
export interface Computed<E extends Resolved = Resolved> {
  readonly attribute: Attribute;
  readonly expression: E;
}

export function reference({ id, name, type, nullable }: Attribute): Resolved {
  return { kind: "column", id, type, nullable, label: name };
}
