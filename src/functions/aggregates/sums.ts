import { literalSql } from "../../dialect/literal.js";
import { raise } from "../../dialect/raise.js";
import { storageType } from "../../dialect/storage.js";
import {
  type DataType,
  isIntegral,
  isNumeric,
  MAX_DECIMAL_PRECISION,
  T,
  type TypeOf,
  typeSql,
} from "../../plan/data-type.js";
import { once } from "../collections/lists.js";
import { type AggregateSqlCall, aggregate, type FunctionDefinition } from "../definition.js";
import { typeClass } from "../parameters.js";
import { isLenient, SUM_DIGITS, totalOf } from "./totals.js";

/** The digits that Spark adds after the point of an average of decimals. */
const AVERAGE_DIGITS = 4;

function isAnsiInterval({ kind }: DataType): boolean {
  return kind === "yearMonth" || kind === "dayTime";
}

export const QUANTITY = typeClass(
  "NUMERIC or an ANSI interval",
  (type) => isNumeric(type) || isAnsiInterval(type),
  T.double,
);

function boundedDecimal(precision: number, scale: number): DataType {
  return T.decimal(Math.min(precision, MAX_DECIMAL_PRECISION), Math.min(scale, MAX_DECIMAL_PRECISION));
}

function sumType(input: DataType): DataType {
  if (input.kind === "decimal") return boundedDecimal(input.precision + SUM_DIGITS, input.scale);
  if (isAnsiInterval(input)) return input;
  return isIntegral(input) ? T.bigint : T.double;
}

function averageType(input: DataType): DataType {
  if (input.kind === "decimal") return boundedDecimal(input.precision + AVERAGE_DIGITS, input.scale + AVERAGE_DIGITS);
  if (input.kind === "yearMonth") return T.yearMonth();
  return input.kind === "dayTime" ? T.dayTime() : T.double;
}

/** Fits a total of whole numbers or intervals to the result's type. */
function narrow(total: string, call: AggregateSqlCall): string {
  const { type, name, settings } = call;
  return call.bind(total, (sum) => {
    const fitted = `TRY_CAST(${sum} AS ${storageType(type)})`;
    if (name.startsWith("try_")) return fitted;
    const code = isAnsiInterval(type) ? "INTERVAL_ARITHMETIC_OVERFLOW.WITH_SUGGESTION" : "ARITHMETIC_OVERFLOW";
    const lowBits = `CAST(((CAST(${sum} AS HUGEINT) + ${2n ** 63n}) & ${2n ** 64n - 1n}::HUGEINT) - ${2n ** 63n} AS BIGINT)`;
    const failure = raise(
      type,
      code,
      `A sum is too large for ${typeSql(type)}. Use try_sum or try_avg to get null instead.`,
    );
    return `coalesce(${fitted}, CASE WHEN ${sum} IS NOT NULL THEN ${settings.ansi || isAnsiInterval(type) ? failure : lowBits} END)`;
  });
}

function finishSum(total: string, call: AggregateSqlCall): string {
  const { type } = call;
  return type.kind === "double" || type.kind === "decimal"
    ? `CAST(${total} AS ${storageType(type)})`
    : narrow(total, call);
}

/** Divides whole numbers by a positive count, with halves rounded away from zero. */
function roundedQuotient(dividend: string, count: string): string {
  return `((${dividend}) * 2 + sign(${dividend}) * ${count}) // (${count} * 2)`;
}

/** DuckDB divides decimals as doubles, so this divides their digits. */
function decimalAverage(total: string, count: string, call: AggregateSqlCall): string {
  const { precision, scale } = call.types[0] as TypeOf<"decimal">;
  const type = call.type as TypeOf<"decimal">;
  const digits =
    precision + SUM_DIGITS + scale <= MAX_DECIMAL_PRECISION
      ? `CAST(${total} * ${10n ** BigInt(scale)}::DECIMAL(38,0) AS HUGEINT)`
      : `CAST(replace(CAST(${total} AS VARCHAR), '.', '') AS HUGEINT)`;
  const shift = 10 ** (type.scale - scale);
  const unit = literalSql(1n, T.decimal(MAX_DECIMAL_PRECISION, type.scale));
  const average = (sum: string, rows: string): string => {
    const quotient = `${sum} // ${rows} * ${shift} + ${roundedQuotient(`${sum} % ${rows} * ${shift}`, rows)}`;
    return `CAST(CAST(${quotient} AS DECIMAL(38,0)) * ${unit} AS ${storageType(type)})`;
  };
  if (precision + AVERAGE_DIGITS <= MAX_DECIMAL_PRECISION) return call.bind(digits, (sum) => average(sum, count));
  const message = `An average is too large for ${typeSql(type)}. Use try_avg to get null instead.`;
  const failure = isLenient(call) ? "NULL" : raise(type, "NUMERIC_VALUE_OUT_OF_RANGE.WITH_SUGGESTION", message);
  return once(`[${digits}, ${count}]`, call, (pair) => {
    const attempt = `TRY(${average(`${pair}[1]`, `${pair}[2]`)})`;
    return `CASE WHEN ${pair}[1] IS NOT NULL THEN coalesce(${attempt}, ${failure}) END`;
  });
}

function finishAverage(total: string, count: string, call: AggregateSqlCall): string {
  if (call.type.kind === "double") return `CAST(${total} AS DOUBLE) / ${count}`;
  if (call.type.kind === "decimal") return decimalAverage(total, count, call);
  const quotient = call.bind(`CAST(${narrow(total, call)} AS HUGEINT)`, (sum) => roundedQuotient(sum, count));
  return `CAST(${quotient} AS ${storageType(call.type)})`;
}

function sum(name: string): FunctionDefinition {
  return aggregate({
    name,
    parameters: [QUANTITY],
    returns: ({ types }) => sumType(types[0]),
    sql: ([value], call) => finishSum(totalOf(value, call).sql, call),
    state: ([value], call) => {
      const { parts, mayOverflow } = totalOf(value, call);
      return { parts: mayOverflow ? parts : [parts[0]], finish: ([total]) => finishSum(total, call) };
    },
  });
}

function average(name: string, ...aliases: string[]): FunctionDefinition {
  return aggregate({
    name,
    aliases,
    parameters: [QUANTITY],
    returns: ({ types }) => averageType(types[0]),
    sql: ([value], call) => {
      const { sql, parts } = totalOf(value, call);
      return finishAverage(sql, parts[1].partial, call);
    },
    state: ([value], call) => ({
      parts: totalOf(value, call).parts,
      finish: ([total, count]) => finishAverage(total, count, call),
    }),
  });
}

export const sumFunctions: readonly FunctionDefinition[] = [
  sum("sum"),
  sum("try_sum"),
  average("avg", "mean"),
  average("try_avg"),
];
