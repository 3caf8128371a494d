import { call, column, type Expression } from "../../plan/expression.js";
import { callError, keywords, listed, wrongArgument } from "../arguments.js";
import { Column, type ColumnOrName, columnOrName, type Literal, type Operand, operand } from "../column.js";

/**
 * A signature lists a function's parameters as PySpark has them, with spaces between.
 *
 * | Word | Parameter |
 * | --- | --- |
 * | `c` | A column. A string is a column's name. |
 * | `v` | A value or a column. A string is a value. |
 * | `f` | A function from Columns to a Column. |
 * | `c*`, `v*` | Any number of those, spread or in one array. |
 * | `name:c` | Optional, and may be given by name in a last object. |
 * | `name:v=1` | The same, with a default in JSON. |
 */
export type Signature = string;

interface Kinds {
  c: ColumnOrName | Literal;
  v: Operand;
  f: (...columns: Column[]) => Column;
}

type KindOf<Word> = Word extends `${infer Kind extends keyof Kinds}${string}` ? Kinds[Kind] : never;

type Words<Text> = Text extends `${infer Word} ${infer Rest}` ? [Word, ...Words<Rest>] : Text extends "" ? [] : [Text];

type NamedArguments<List extends unknown[]> = {
  readonly [Word in List[number] as Word extends `${infer Name}:${string}`
    ? Name
    : never]?: Word extends `${string}:${infer Kind}` ? KindOf<Kind> : never;
};

type ParametersOf<List> = List extends [infer Word, ...infer Rest]
  ? Word extends `${string}:${infer Kind}`
    ? [options?: NamedArguments<List>] | [value: KindOf<Kind>, ...ParametersOf<Rest>]
    : Word extends `${string}*`
      ? KindOf<Word>[]
      : [value: KindOf<Word>, ...ParametersOf<Rest>]
  : [];

export type FunctionOf<Text, Value = unknown> = (...args: ParametersOf<Words<Text>>) => Column<string, Value>;

type Ranking = "row_number" | "rank" | "dense_rank" | "ntile" | "percent_rank" | "cume_dist";
type NumberResult =
  "length" | "size" | "sqrt" | "stddev" | "variance" | "corr" | "year" | "month" | "day" | "hour" | "datediff";
type TextResult = "lower" | "upper" | "concat_ws" | "regexp_replace" | "regexp_extract" | "date_format" | "to_date";

/** The values of the common functions whose type does not depend on their arguments. */
type ResultOf<Name> = Name extends Ranking
  ? number
  : Name extends NumberResult
    ? number | null
    : Name extends TextResult
      ? string | null
      : unknown;

export type FunctionsOf<Table> = { readonly [Name in keyof Table]: FunctionOf<Table[Name], ResultOf<Name>> };

let nextLambda = 0;

function lambda(fn: unknown): Expression {
  if (typeof fn !== "function" || fn.length < 1 || fn.length > 3) {
    throw wrongArgument("A lambda", "a function of one to three Columns", fn);
  }
  // The number keeps a lambda's parameters apart from columns and from those of the lambdas around it.
  const parameters = ["x", "y", "z"].slice(0, fn.length).map((letter) => `${letter}_${++nextLambda}`);
  const body: unknown = fn(...parameters.map((name) => new Column(column(name))));
  if (!(body instanceof Column)) throw wrongArgument("A lambda's result", "a Column", body);
  return { kind: "lambda", parameters, body: body.expression };
}

function argument(kind: string, value: unknown): Expression {
  if (kind === "f") return lambda(value);
  return kind === "c" && typeof value === "string" ? columnOrName(value) : operand(value);
}

/** @internal */
export function argumentsOf(name: string, signature: Signature, args: readonly unknown[]): Expression[] {
  const words = signature.split(" ").filter(Boolean);
  const required = words.filter((word) => word.length === 1);
  if (args.length < required.length) {
    throw callError("WRONG_NUM_ARGS", `F.${name}() needs ${required.length} arguments, but got ${args.length}.`);
  }
  const leading = required.map((kind, index) => argument(kind, args[index]));
  const others = args.slice(required.length);
  const last = words.at(-1);
  if (last?.endsWith("*")) return [...leading, ...listed(others).map((value) => argument(last[0], value))];

  const optional = words.slice(required.length).map((word) => word.split(/[:=]/));
  const given = keywords<Record<string, unknown>>(
    `F.${name}`,
    others,
    optional.map(([key]) => key),
  );
  const values = optional.map(([key, kind, fallback]) => {
    const value = given[key] ?? (fallback === undefined ? undefined : JSON.parse(fallback));
    return value === undefined ? undefined : argument(kind, value);
  });
  const used = values.slice(0, values.findLastIndex((value) => value !== undefined) + 1);
  return [...leading, ...used.map((value) => value ?? operand(null))];
}

/** @internal */
export function sqlFunction<Text extends Signature, Value = unknown>(
  name: string,
  signature: Text,
  distinct?: true,
): FunctionOf<Text, Value> {
  return (...args) => new Column({ ...call(name), args: argumentsOf(name, signature, args), distinct });
}

/** @internal */
export function functionsOf<Table extends Readonly<Record<string, Signature>>>(table: Table): FunctionsOf<Table> {
  const entries = Object.entries(table).map(([name, signature]) => [name, sqlFunction(name.toLowerCase(), signature)]);
  return Object.fromEntries(entries);
}
