import { literalSql } from "../../dialect/literal.js";
import { hugeSql, powerOfTen, scaledSql, stored, tryStored, unscaledSql, wrapSql } from "../../dialect/numbers.js";
import { raise } from "../../dialect/raise.js";
import {
  type DataType,
  isIntegral,
  isNumeric,
  MAX_DECIMAL_PRECISION,
  T,
  type TypeOf,
  typeSql,
} from "../../plan/data-type.js";
import { boundedDecimal } from "../coercion/decimal-types.js";
import { isAnsiInterval } from "../coercion/kinds.js";
import { once, unlessNull } from "../collections/lists.js";
import {
  type AggregateFunction,
  type AggregateSqlCall,
  type AggregateState,
  aggregate,
  type FunctionDefinition,
} from "../definition.js";
import { NUMERIC, typeClass } from "../parameters.js";
import { independentPart, resultState } from "./state.js";
import { hasAtMost, isLenient, SUM_DIGITS, totalOf } from "./totals.js";

/** The digits that Spark adds after the point of an average of decimals. */
const AVERAGE_DIGITS = 4;
/** The digits that 64 bits always hold. */
const LONG_DIGITS = 18;

export const QUANTITY = typeClass(
  "NUMERIC or an ANSI interval",
  (type) => isNumeric(type) || isAnsiInterval(type),
  T.double,
);

/** A time stamp counts as its seconds. */
const SUMMAND: Pick<AggregateFunction, "parameters" | "coerce"> = {
  parameters: [{ ...QUANTITY, has: (type) => QUANTITY.has(type) || type.kind === "timestamp" }],
  coerce: ([value], build) => [value.type.kind === "timestamp" ? build.cast(value, T.double) : value],
};

/** The interval type with all the fields of its kind. */
export function widestInterval({ kind }: DataType): DataType {
  return kind === "yearMonth" ? T.yearMonth() : T.dayTime();
}

function sumType(input: DataType): DataType {
  if (input.kind === "decimal") return boundedDecimal(input.precision + SUM_DIGITS, input.scale);
  if (isAnsiInterval(input)) return input;
  return isIntegral(input) ? T.bigint : T.double;
}

function averageType(input: DataType): DataType {
  if (input.kind === "decimal") return boundedDecimal(input.precision + AVERAGE_DIGITS, input.scale + AVERAGE_DIGITS);
  return isAnsiInterval(input) ? widestInterval(input) : T.double;
}

/** Fits a total of whole numbers or intervals to the result's type. */
function narrow(total: string, call: AggregateSqlCall): string {
  const { type, name, settings } = call;
  return call.bind(total, (sum) => {
    // From the decimal in which a stream keeps the total, the direct cast is a hundred times slower.
    const fitted = tryStored(hugeSql(sum), type);
    if (name.startsWith("try_")) return fitted;
    const code = isAnsiInterval(type) ? "INTERVAL_ARITHMETIC_OVERFLOW.WITH_SUGGESTION" : "ARITHMETIC_OVERFLOW";
    const lowBits = stored(wrapSql(hugeSql(sum), 64), type);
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
  return type.kind === "double" || type.kind === "decimal" ? stored(total, type) : narrow(total, call);
}

/** Divides whole numbers by a positive count, with halves rounded away from zero. */
function roundedQuotient(dividend: string, count: string): string {
  return `((${dividend}) * 2 + sign(${dividend}) * ${count}) // (${count} * 2)`;
}

/** DuckDB divides decimals as doubles, so this divides their digits. */
function decimalAverage(total: string, count: string, call: AggregateSqlCall): string {
  const { precision, scale } = call.types[0] as TypeOf<"decimal">;
  const type = call.type as TypeOf<"decimal">;
  const digits = unscaledSql(total, boundedDecimal(precision + SUM_DIGITS, scale));
  const shift = 10 ** (type.scale - scale);
  const average = (sum: string, rows: string): string => {
    const quotient = `${sum} // ${rows} * ${shift} + ${roundedQuotient(`${sum} % ${rows} * ${shift}`, rows)}`;
    return scaledSql(quotient, type);
  };
  if (precision + AVERAGE_DIGITS <= MAX_DECIMAL_PRECISION) return call.bind(digits, (sum) => average(sum, count));
  const message = `An average is too large for ${typeSql(type)}. Use try_avg to get null instead.`;
  const failure = isLenient(call) ? "NULL" : raise(type, "NUMERIC_VALUE_OUT_OF_RANGE.WITH_SUGGESTION", message);
  return once(`[${digits}, ${count}]`, call, (pair) => {
    const attempt = `TRY(${average(`${pair}[1]`, `${pair}[2]`)})`;
    return `CASE WHEN ${pair}[1] IS NOT NULL THEN coalesce(${attempt}, ${failure}) END`;
  });
}

/** Arithmetic in 128 bits is ten times slower, so a total that leaves room for it is divided in 64. */
function quickDecimalAverage(total: string, count: string, call: AggregateSqlCall): string {
  const { scale } = call.types[0] as TypeOf<"decimal">;
  const general = decimalAverage(total, count, call);
  if (2 * scale >= LONG_DIGITS) return general;
  const room = Math.min(LONG_DIGITS - scale, LONG_DIGITS - AVERAGE_DIGITS);
  const digits = `CAST(${stored(total, T.decimal(LONG_DIGITS, scale))} * ${literalSql(powerOfTen(scale), T.decimal(scale + 1, 0))} AS BIGINT)`;
  const quotient = stored(
    roundedQuotient(`${digits} * ${powerOfTen(AVERAGE_DIGITS)}`, count),
    T.decimal(LONG_DIGITS, 0),
  );
  const quick = stored(`${quotient} * ${literalSql(1n, T.decimal(LONG_DIGITS, scale + AVERAGE_DIGITS))}`, call.type);
  return `CASE WHEN ${hasAtMost(room, total, T.decimal(MAX_DECIMAL_PRECISION, scale))} THEN ${quick} ELSE ${general} END`;
}

function finishAverage(total: string, count: string, call: AggregateSqlCall): string {
  if (call.type.kind === "double") return `CAST(${total} AS DOUBLE) / ${count}`;
  if (call.type.kind === "decimal") return call.bind(total, (sum) => quickDecimalAverage(sum, count, call));
  const quotient = call.bind(hugeSql(narrow(total, call)), (sum) => roundedQuotient(sum, count));
  return stored(quotient, call.type);
}

function sum(name: string): FunctionDefinition {
  return aggregate({
    name,
    ...SUMMAND,
    returns: ({ types }) => sumType(types[0]),
    sql: ([value], call) => finishSum(totalOf(value, call).sql, call),
    state: ([value], call) => {
      const { parts, mayOverflow } = totalOf(value, call);
      return { parts: mayOverflow ? parts : [parts[0]], finish: ([total]) => finishSum(total, call) };
    },
  });
}

function averageState([value]: readonly string[], call: AggregateSqlCall): AggregateState {
  return { parts: totalOf(value, call).parts, finish: ([total, count]) => finishAverage(total, count, call) };
}

function averageSql([value]: readonly string[], call: AggregateSqlCall): string {
  const { sql, parts } = totalOf(value, call);
  return finishAverage(sql, parts[1].partial, call);
}

function average(name: string, ...aliases: string[]): FunctionDefinition {
  return aggregate({
    name,
    aliases,
    ...SUMMAND,
    returns: ({ types }) => averageType(types[0]),
    sql: averageSql,
    state: averageState,
  });
}

/** The average of one of two arguments, over the rows that have both. */
function pairedAverage(name: string, chosen: 0 | 1): FunctionDefinition {
  return aggregate({
    name,
    parameters: [NUMERIC, NUMERIC],
    returns: ({ types }) => averageType(types[chosen]),
    state: (args, call) => averageState([unlessNull(args, args[chosen])], { ...call, types: [call.types[chosen]] }),
  });
}

/** Spark has it only among the DataFrame functions. */
const product = aggregate({
  name: "product",
  internal: true,
  parameters: [T.double],
  returns: T.double,
  state: (args, call) =>
    resultState(
      independentPart(
        0,
        { name: "product", storage: "DOUBLE", partial: call.fold("product", args) },
        (a, b) => `${a} * ${b}`,
      ),
    ),
});

export const sumFunctions: readonly FunctionDefinition[] = [
  product,
  sum("sum"),
  sum("try_sum"),
  average("avg", "mean"),
  average("try_avg"),
  pairedAverage("regr_avgy", 0),
  pairedAverage("regr_avgx", 1),
];
