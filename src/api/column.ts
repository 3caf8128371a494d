import { callOrigin } from "../errors/origin.js";
import { alias, call, type Expression, type SortOrder } from "../plan/expression.js";
import type { Relation } from "../plan/relation.js";
import { parseColumnName } from "../sql/parse.js";
import { callError, checkText, type Listed, listed, wrongArgument } from "./arguments.js";
import { type TypeLike, toType } from "./schema.js";
import type { ValueOf } from "./typing/schemas.js";
import { literalOf } from "./values/infer.js";
import type { WindowSpec } from "./window.js";

/** A JavaScript value that can stand in a query. */
export type Literal =
  null | boolean | number | bigint | string | Date | Uint8Array | readonly Operand[] | ReadonlyMap<Operand, Operand>;

/** A column, or a value. A string is a value here. */
export type Operand = Column | Literal;

type Condition = Column<string, boolean | null>;

/** A column, or its name. */
export type ColumnOrName = Column | string;

/**
 * An expression over a DataFrame's rows. Operators have the names that they have in Spark's Java API.
 * `Name` and `Value` are what the compiler knows of its name and its values.
 */
export class Column<out Name extends string = string, out Value = unknown> {
  /** For the compiler only. */
  declare readonly "~types"?: { readonly name: Name; readonly value: Value };
  /** @internal */
  readonly expression: Expression;

  /** @internal */
  constructor(expression: Expression) {
    this.expression = expression.origin ? expression : { ...expression, origin: callOrigin() };
  }

  equalTo(other: Operand): Condition {
    return this.#call("=", other);
  }

  notEqual(other: Operand): Condition {
    return new Column(call("not", this.equalTo(other).expression));
  }

  /** Equality under which null equals null. */
  eqNullSafe(other: Operand): Column<string, boolean> {
    return this.#call("<=>", other);
  }

  lt(other: Operand): Condition {
    return this.#call("<", other);
  }

  leq(other: Operand): Condition {
    return this.#call("<=", other);
  }

  gt(other: Operand): Condition {
    return this.#call(">", other);
  }

  geq(other: Operand): Condition {
    return this.#call(">=", other);
  }

  plus(other: Operand): Column {
    return this.#call("+", other);
  }

  minus(other: Operand): Column {
    return this.#call("-", other);
  }

  multiply(other: Operand): Column {
    return this.#call("*", other);
  }

  /** Whole numbers divide to a DOUBLE. */
  divide(other: Operand): Column {
    return this.#call("/", other);
  }

  mod(other: Operand): Column {
    return this.#call("%", other);
  }

  and(other: Operand): Condition {
    return this.#call("and", other);
  }

  or(other: Operand): Condition {
    return this.#call("or", other);
  }

  bitwiseAND(other: Operand): Column {
    return this.#call("&", other);
  }

  bitwiseOR(other: Operand): Column {
    return this.#call("|", other);
  }

  bitwiseXOR(other: Operand): Column {
    return this.#call("^", other);
  }

  /** Both bounds are included. */
  between(lowerBound: Operand, upperBound: Operand): Condition {
    return this.geq(lowerBound).and(this.leq(upperBound));
  }

  isNull(): Column<string, boolean> {
    return this.#call("isnull");
  }

  isNotNull(): Column<string, boolean> {
    return this.#call("isnotnull");
  }

  isNaN(): Column<string, boolean> {
    return this.#call("isnan");
  }

  /** Whether the value is among these, or among the rows of a DataFrame. */
  isin(...values: Listed<Operand> | [ReadonlySet<Operand>] | [Subquery]): Condition {
    const [first] = values;
    if (first instanceof Subquery) {
      const { expression } = this;
      const left = expression.kind === "call" && expression.name === "struct" ? expression.args : [expression];
      return new Column({ kind: "subquery", form: "in", query: first.plan, values: left });
    }
    const candidates = first instanceof Set ? [...first] : listed(values as Listed<Operand>);
    return new Column({ ...call("in"), args: [this.expression, ...candidates.map(operand)] });
  }

  contains(other: Operand): Condition {
    return this.#call("contains", other);
  }

  startswith(other: Operand): Condition {
    return this.#call("startswith", other);
  }

  endswith(other: Operand): Condition {
    return this.#call("endswith", other);
  }

  like(pattern: Operand): Condition {
    return this.#call("like", pattern);
  }

  ilike(pattern: Operand): Condition {
    return this.#call("ilike", pattern);
  }

  /** The pattern is a Java regular expression. */
  rlike(pattern: Operand): Condition {
    return this.#call("rlike", pattern);
  }

  /** Positions start at 1. */
  substr(startPos: Column | number, length: Column | number): Column {
    return this.#call("substr", startPos, length);
  }

  /** An array's element, counted from 0, or a map's value. */
  getItem(key: Operand): Column {
    return new Column({ kind: "extract", child: this.expression, key: operand(key) });
  }

  getField(name: string): Column {
    return this.getItem(name);
  }

  /** The struct with a field added or replaced. A dotted name reaches into nested structs. */
  withField(fieldName: string, col: Column): Column {
    return this.#call("update_fields", checkText("A field's name", fieldName), col);
  }

  dropFields(...fieldNames: [string, ...string[]]): Column {
    return fieldNames.reduce(
      (struct: Column, name) => struct.#call("update_fields", checkText("A field's name", name)),
      this,
    );
  }

  /** Names the column. A generator such as `posexplode` takes a name for each of its columns. */
  alias<Alias extends string>(name: Alias): Column<Alias, Value>;
  alias<Alias extends string>(...names: [Alias, Alias, ...Alias[]]): Column<Alias>;
  alias(...names: string[]): Column {
    const child = this.expression.kind === "alias" ? this.expression.child : this.expression;
    if (names.length === 0) throw wrongArgument("An alias", "a string", undefined);
    return new Column(alias(child, ...names.map((name) => checkText("An alias", name))));
  }

  cast<const Type extends TypeLike>(dataType: Type): Column<string, ValueOf<Type> | null> {
    return new Column({ kind: "cast", child: this.expression, type: toType(dataType) });
  }

  /** A cast that gives null for a value that does not fit. */
  try_cast<const Type extends TypeLike>(dataType: Type): Column<string, ValueOf<Type> | null> {
    return new Column({ kind: "cast", child: this.expression, type: toType(dataType), try: true });
  }

  asc(): Column {
    return this.#order(false, true);
  }

  asc_nulls_first(): Column {
    return this.#order(false, true);
  }

  asc_nulls_last(): Column {
    return this.#order(false, false);
  }

  desc(): Column {
    return this.#order(true, false);
  }

  desc_nulls_first(): Column {
    return this.#order(true, true);
  }

  desc_nulls_last(): Column {
    return this.#order(true, false);
  }

  /** Adds a branch to `F.when`. */
  when(condition: Column, value: Operand): Column {
    return new Column(call("when", ...this.#branches("when"), columnOnly("A condition", condition), operand(value)));
  }

  otherwise(value: Operand): Column {
    return new Column(call("when", ...this.#branches("otherwise"), operand(value)));
  }

  over(window: WindowSpec): Column<string, Value> {
    if (!window?.spec) throw wrongArgument("A window", "one such as Window.partitionBy(…)", window);
    return new Column({ kind: "window", child: this.expression, spec: window.spec });
  }

  /** Inside a subquery or a lateral join, marks the column as one of the outer query. */
  outer(): this {
    return this;
  }

  transform(f: (column: Column) => Column): Column {
    return f(this);
  }

  /** JavaScript's own operators would quietly give nonsense, as `col > 1` is always false. */
  [Symbol.toPrimitive](hint: string): string {
    if (hint === "string") return "Column";
    throw callError(
      "CANNOT_CONVERT_COLUMN",
      "JavaScript's operators do not work on a Column. Use methods such as plus() and gt().",
    );
  }

  #call<Result>(name: string, ...others: Operand[]): Column<string, Result> {
    return new Column(call(name, this.expression, ...others.map(operand)));
  }

  #order(descending: boolean, nullsFirst: boolean): Column {
    return new Column({ kind: "sortOrder", child: sortOrderOf(this).child, descending, nullsFirst });
  }

  #branches(method: string): readonly Expression[] {
    const { expression } = this;
    if (expression.kind === "call" && expression.name === "when" && expression.args.length % 2 === 0)
      return expression.args;
    throw callError("INVALID_WHEN_USAGE", `${method}() must follow when(), and nothing may follow otherwise().`);
  }
}

/** A DataFrame, as far as it can stand inside an expression. */
export abstract class Subquery {
  /** @internal */
  abstract readonly plan: Relation;

  /** The one value of a DataFrame with one column and at most one row. */
  scalar(): Column {
    return new Column({ kind: "subquery", form: "scalar", query: this.plan, values: [] });
  }

  /** Whether the DataFrame has a row. */
  exists(): Column<string, boolean> {
    return new Column({ kind: "subquery", form: "exists", query: this.plan, values: [] });
  }
}

/** @internal */
export function namedColumn<Name extends string, Value>(name: string, of?: Relation): Column<Name, Value> {
  if (checkText("A column's name", name) === "*") return new Column({ kind: "star", of });
  if (name.endsWith(".*")) return new Column({ kind: "star", qualifier: parseColumnName(name.slice(0, -2)), of });
  return new Column({ kind: "column", path: parseColumnName(name), of });
}

/** @internal */
export function regexColumns(name: string, of: Relation): Column {
  const pattern = /^`(.+)`$/s.exec(checkText("A pattern", name))?.[1];
  if (pattern === undefined) return namedColumn(name, of);
  try {
    return new Column({ kind: "star", pattern: new RegExp(pattern).source, of });
  } catch {
    throw wrongArgument("The pattern", "a JavaScript regular expression", pattern);
  }
}

/** @internal */
export function operand(value: unknown): Expression {
  return value instanceof Column ? value.expression : literalOf(value, operand);
}

/** @internal */
export function columnOrName(value: unknown): Expression {
  return typeof value === "string"
    ? namedColumn(value).expression
    : columnOnly("A column", value, "a Column or a name");
}

/** @internal */
export function columnOnly(what: string, value: unknown, wanted = "a Column"): Expression {
  if (value instanceof Column) return value.expression;
  throw wrongArgument(what, wanted, value);
}

/** @internal */
export function sortOrderOf(value: unknown): SortOrder {
  const child = columnOrName(value);
  return child.kind === "sortOrder" ? child : { child, descending: false, nullsFirst: true };
}
