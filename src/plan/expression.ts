import type { Origin } from "../errors/origin.js";
import type { DataType, Field } from "./data-type.js";
import type { Relation } from "./relation.js";
import type { Settings } from "./settings.js";
import type { Value } from "./value.js";

/** An expression as the user wrote it, with names not yet looked up. */
export type Expression = { readonly origin?: Origin } & (
  | { readonly kind: "literal"; readonly value: Value; readonly type: DataType }
  /** `of` is set by `df.col(name)`: the column is that plan's, wherever it stands in a join. */
  | { readonly kind: "column"; readonly path: readonly string[]; readonly of?: Relation }
  | {
      readonly kind: "star";
      readonly qualifier?: readonly string[];
      /** Set by `df.colRegex`: only the columns whose whole names match. */
      readonly pattern?: string;
      readonly except?: readonly (readonly string[])[];
      readonly of?: Relation;
    }
  /**
   * A function or an operator, by Spark's name in lower case: `+`, `<=>`, `and`, `not`, `negative`, `isnull`, `in`,
   * `between`, `like`. CASE is `when(condition, value, …, [otherwise])`.
   */
  | {
      readonly kind: "call";
      readonly name: string;
      readonly args: readonly Expression[];
      readonly distinct?: boolean;
      readonly filter?: Expression;
      readonly ignoreNulls?: boolean;
      readonly withinGroup?: readonly SortOrder[];
    }
  | { readonly kind: "namedArgument"; readonly name: string; readonly child: Expression }
  | { readonly kind: "cast"; readonly child: Expression; readonly type: DataType; readonly try?: boolean }
  /** Several names go to the columns of a generator. */
  | { readonly kind: "alias"; readonly child: Expression; readonly names: readonly string[] }
  /** `child[key]` or `child.key`, on an array, a map or a struct. */
  | { readonly kind: "extract"; readonly child: Expression; readonly key: Expression }
  | { readonly kind: "window"; readonly child: Expression; readonly spec: WindowSpec }
  | ({ readonly kind: "sortOrder" } & SortOrder)
  | { readonly kind: "lambda"; readonly parameters: readonly string[]; readonly body: Expression }
  /** `values` is the left side of IN, and is empty for the other forms. */
  | {
      readonly kind: "subquery";
      readonly form: "scalar" | "exists" | "in";
      readonly query: Relation;
      readonly values: readonly Expression[];
    }
  | { readonly kind: "udf"; readonly function: UserFunction; readonly args: readonly Expression[] }
);

export type ExpressionOf<K extends Expression["kind"]> = Extract<Expression, { kind: K }>;

export interface SortOrder {
  readonly child: Expression;
  readonly descending: boolean;
  readonly nullsFirst: boolean;
}

/** An offset counts from the current row: `2 PRECEDING` has the direction "preceding" and the value 2. */
export type FrameBound =
  | { readonly kind: "unboundedPreceding" | "currentRow" | "unboundedFollowing" }
  | { readonly kind: "offset"; readonly direction: "preceding" | "following"; readonly value: Expression };

export interface WindowSpec {
  readonly partitionBy: readonly Expression[];
  readonly orderBy: readonly SortOrder[];
  readonly frame?: { readonly unit: "rows" | "range"; readonly lower: FrameBound; readonly upper: FrameBound };
}

/** A user's JavaScript function, wrapped so that it takes and gives Millrace's own values. */
export interface UserFunction {
  readonly name: string;
  readonly returns: DataType;
  readonly deterministic: boolean;
  /** Specialises the function to the arguments of one call, each under its column name. */
  bind(parameters: readonly Field[], settings: Settings): (args: readonly Value[]) => Value;
}

export function literal(value: Value, type: DataType): Expression {
  return { kind: "literal", value, type };
}

export function column(...path: string[]): Expression {
  return { kind: "column", path };
}

export function call(name: string, ...args: Expression[]): ExpressionOf<"call"> {
  return { kind: "call", name, args };
}

export function alias(child: Expression, ...names: string[]): Expression {
  return { kind: "alias", child, names };
}

/** Joins operands by an associative operator in a shallow tree, as Spark does for AND and OR. */
export function balanced<E>(operands: readonly E[], combine: (left: E, right: E) => E): E {
  if (operands.length === 1) return operands[0];
  const middle = Math.ceil(operands.length / 2);
  return combine(balanced(operands.slice(0, middle), combine), balanced(operands.slice(middle), combine));
}
