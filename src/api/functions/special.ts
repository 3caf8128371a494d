/** The functions of `F` that are more than a call of the SQL function with the same name. */
import { call, type Expression } from "../../plan/expression.js";
import { parseExpression } from "../../sql/parse.js";
import { typeText } from "../../sql/print.js";
import { checkText, isPlainObject, wrongArgument } from "../arguments.js";
import { Column, type ColumnOrName, columnOnly, columnOrName, namedColumn, type Operand, operand } from "../column.js";
import type { FrameRows } from "../frame-rows.js";
import type { Options } from "../option-builder.js";
import { type TypeLike, toType } from "../schema.js";
import type { InputColumn, LiteralValue } from "../typing/columns.js";
import type { Long } from "../typing/schemas.js";
import type { Row } from "../values/to-javascript.js";
import { argumentsOf, type FunctionOf, sqlFunction } from "./signatures.js";

/** A column by its name, which may be `*`, dotted, or in backticks. The compiler does not check the name. */
export function col<Name extends string>(name: Name): Column<Name, InputColumn<Name>> {
  return namedColumn(name);
}

export function lit<Value extends Operand>(value: Value): Column<string, LiteralValue<Value>> {
  return new Column(operand(value));
}

/** An expression in Spark SQL. */
export function expr(text: string): Column {
  return new Column(parseExpression(checkText("An expression", text)));
}

/** Starts a CASE. Go on with `.when(…)` and `.otherwise(…)`. */
export function when(condition: Column, value: Operand): Column {
  return new Column(call("when", columnOnly("A condition", condition), operand(value)));
}

/** Calls any SQL function, built in or registered, by its name. */
export function call_function(funcName: string, ...cols: ColumnOrName[]): Column {
  return new Column(call(checkText("A function's name", funcName).toLowerCase(), ...cols.map(columnOrName)));
}

export const call_udf: typeof call_function = call_function;

/** Asks that a join hold this side in memory. */
export function broadcast<Frame extends FrameRows<Row>>(df: Frame): Frame {
  if (typeof df?.hint !== "function") throw wrongArgument("What is broadcast", "a DataFrame", df);
  return df.hint("broadcast");
}

type Ordering = "asc" | "desc" | `${"asc" | "desc"}_nulls_${"first" | "last"}`;

function ordering(method: Ordering): (col: ColumnOrName) => Column {
  return (key) => new Column(columnOrName(key))[method]();
}

export const asc = ordering("asc");
export const asc_nulls_first = ordering("asc_nulls_first");
export const asc_nulls_last = ordering("asc_nulls_last");
export const desc = ordering("desc");
export const desc_nulls_first = ordering("desc_nulls_first");
export const desc_nulls_last = ordering("desc_nulls_last");

export const not = sqlFunction<"c", boolean | null>("not", "c");
export const bitwise_not = sqlFunction("~", "c");
export const create_map = sqlFunction("map", "c*");
export const mean = sqlFunction("avg", "c");
export const negate = sqlFunction("negative", "c");
export const pow = sqlFunction("power", "c c");
export const timestamp_add = sqlFunction("timestampadd", "v c c");
export const timestamp_diff = sqlFunction("timestampdiff", "v c c");

const WINDOW = "c v slideDuration:v startTime:v";

export function window(...args: Parameters<FunctionOf<typeof WINDOW>>): Column<"window"> {
  const [time, duration, ...others] = argumentsOf("window", WINDOW, args);
  // A start time with no slide leaves a null in the slide's place.
  const given = others.map((arg, index) =>
    index === 0 && arg.kind === "literal" && arg.value === null ? duration : arg,
  );
  return new Column(call("window", time, duration, ...given));
}

export const session_window = sqlFunction("session_window", "c v");

export const count = sqlFunction<"c", Long>("count", "c");
export const count_distinct = sqlFunction<"c c*", Long>("count", "c c*", true);
export const countDistinct = count_distinct;
export const sum_distinct = sqlFunction("sum", "c", true);
export const listagg_distinct = sqlFunction("listagg", "c delimiter:v", true);
export const string_agg_distinct = sqlFunction("string_agg", "c delimiter:v", true);

export function nth_value(...args: Parameters<FunctionOf<"c v ignoreNulls:v">>): Column {
  const [value, offset, ignoring] = argumentsOf("nth_value", "c v ignoreNulls:v", args);
  return new Column({
    ...call("nth_value", value, offset),
    ignoreNulls: ignoring?.kind === "literal" && ignoring.value === true,
  });
}

/** The natural logarithm, or with two arguments the logarithm of the second to the base of the first. */
export function log(...args: [value: ColumnOrName] | [base: Column | number, value: ColumnOrName]): Column {
  return args.length === 1 ? sqlFunction("ln", "c")(...args) : sqlFunction("log", "v c")(...args);
}

/** SQL takes the characters to trim first, and PySpark takes them last. */
function trimming(name: string): FunctionOf<"c trim:c", string | null> {
  return (...args) => new Column(call(name, ...argumentsOf(name, "c trim:c", args).reverse()));
}

export const trim = trimming("trim");
export const ltrim = trimming("ltrim");
export const rtrim = trimming("rtrim");

function optionsMap(options: Options | undefined): Expression[] {
  if (options === undefined) return [];
  if (!isPlainObject(options)) throw wrongArgument("The options", "an object", options);
  const entries = Object.entries(options).filter(([, value]) => value !== null && value !== undefined);
  return entries.length > 0 ? [operand(new Map(entries.map(([key, value]) => [key, String(value)])))] : [];
}

function parsing(name: string): (col: ColumnOrName, schema: TypeLike | Column, options?: Options) => Column {
  return (text, schema, options) => {
    const given = typeof schema === "string" || schema instanceof Column ? schema : typeText(toType(schema));
    return new Column(call(name, columnOrName(text), operand(given), ...optionsMap(options)));
  };
}

function withOptions(
  name: string,
  first: (value: unknown) => Expression,
): (col: ColumnOrName, options?: Options) => Column<string, string | null> {
  return (value, options) => new Column(call(name, first(value), ...optionsMap(options)));
}

export const from_json = parsing("from_json");
export const from_csv = parsing("from_csv");
export const to_json = withOptions("to_json", columnOrName);
export const to_csv = withOptions("to_csv", columnOrName);
export const schema_of_json = withOptions("schema_of_json", operand);
export const schema_of_csv = withOptions("schema_of_csv", operand);
