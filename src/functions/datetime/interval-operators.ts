/** The building blocks of arithmetic whose result is an interval. Overflow is an error whatever the ANSI setting. */

import { raise } from "../../dialect/raise.js";
import { storageType } from "../../dialect/storage.js";
import { MillraceError } from "../../errors/millrace-error.js";
import { type DataType, isIntegral, T } from "../../plan/data-type.js";
import { INTERVAL_FIELDS } from "../../plan/interval-format.js";
import { type CalendarInterval, MICROS_PER_DAY } from "../../plan/value.js";
import { type IntervalType, intervalType } from "../../sql/interval-text.js";
import { divideHalfUp } from "../arithmetic/exact.js";
import { type Call, type FunctionDefinition, type SqlCall, scalar } from "../definition.js";
import { ANY, NUMERIC } from "../parameters.js";
import { scripted } from "../scripted.js";

const INTERVAL_OVERFLOW = [
  "INTERVAL_ARITHMETIC_OVERFLOW.WITHOUT_SUGGESTION",
  "The result is too long for an interval. Use smaller values, or a try_ function to get null instead.",
] as const;
const DIVIDED_BY_ZERO = ["INTERVAL_DIVIDED_BY_ZERO", "Division by zero. Use try_divide to get null instead."] as const;

/** Months or microseconds as a value of the type, if it can hold them. */
export function intervalValue(amount: bigint, { kind }: DataType): number | bigint | undefined {
  if (BigInt.asIntN(kind === "yearMonth" ? 32 : 64, amount) !== amount) return undefined;
  return kind === "yearMonth" ? Number(amount) : amount;
}

/** Narrows a wider number to an interval's storage. */
export function checkedIntervalSql(amount: string, call: SqlCall, code: string = INTERVAL_OVERFLOW[0]): string {
  return call.bind(amount, (wide) => {
    const failure = raise(call.type, code, INTERVAL_OVERFLOW[1]);
    return `coalesce(TRY_CAST(${wide} AS ${storageType(call.type)}), CASE WHEN ${wide} IS NOT NULL THEN ${failure} END)`;
  });
}

/** The parts of a calendar interval. Too large a part is an error, or wraps around. */
export function calendarInterval(months: bigint, days: bigint, micros: bigint, failing: boolean): CalendarInterval {
  const narrow = (part: bigint, bits: number): bigint => {
    const wrapped = BigInt.asIntN(bits, part);
    if (wrapped === part || !failing) return wrapped;
    throw new MillraceError("ARITHMETIC_OVERFLOW", INTERVAL_OVERFLOW[1]);
  };
  return { months: Number(narrow(months, 32)), days: Number(narrow(days, 32)), micros: narrow(micros, 64) };
}

function coveringType({ types }: Call): DataType {
  if (types[0].kind === "interval") return T.interval;
  const used = (types as IntervalType[]).flatMap(({ start, end }) => [start, end]);
  const fields = INTERVAL_FIELDS.filter((name) => used.includes(name));
  return intervalType(fields[0], fields[fields.length - 1]) as IntervalType;
}

/** `combine` gets one part of each calendar interval at a time. */
function partwiseSql(args: readonly string[], call: SqlCall, combine: (parts: bigint[]) => bigint): string {
  const { ansi } = call.settings;
  const typed = args.map((arg) => [arg, T.interval] as const);
  return scripted(call, `${call.name} ${ansi}`, typed, T.interval, (...intervals: CalendarInterval[]) => {
    const part = (name: keyof CalendarInterval): bigint => combine(intervals.map((each) => BigInt(each[name])));
    return calendarInterval(part("months"), part("days"), part("micros"), ansi);
  });
}

function widened(interval: string, { kind }: DataType): string {
  return `CAST(${interval} AS ${kind === "yearMonth" ? "BIGINT" : "HUGEINT"})`;
}

function sum(name: string, operator: "+" | "-"): FunctionDefinition {
  return scalar({
    name,
    internal: true,
    parameters: [ANY, ANY],
    returns: coveringType,
    sql: (args, call) =>
      call.type.kind === "interval"
        ? partwiseSql(args, call, ([left, right]) => (operator === "+" ? left + right : left - right))
        : checkedIntervalSql(`${widened(args[0], call.type)} ${operator} ${args[1]}`, call),
  });
}

function scaleCalendarInterval(
  interval: CalendarInterval,
  scale: (part: number) => number,
  ansi: boolean,
): CalendarInterval {
  const whole = (part: number, bits: number): bigint => {
    const limit = 2n ** BigInt(bits - 1);
    const exact = Number.isNaN(part) ? 0n : BigInt(Math.trunc(Math.min(Math.max(part, -(2 ** 63)), 2 ** 63)));
    if (ansi && bits === 32) return exact;
    return exact >= limit ? limit - 1n : exact < -limit ? -limit : exact;
  };
  const days = scale(interval.days);
  const wholeDays = whole(days, 32);
  const micros = scale(Number(interval.micros)) + Number(MICROS_PER_DAY) * (days - Number(wholeDays));
  return calendarInterval(whole(scale(interval.months), 32), wholeDays, whole(Math.round(micros), 64), true);
}

function scaleCalendarSql([interval, number]: readonly string[], call: SqlCall, dividing: boolean): string {
  const { ansi } = call.settings;
  const args = [[interval, T.interval] as const, [call.cast(number, call.types[1], T.double), T.double] as const];
  return scripted(call, `${call.name} ${ansi}`, args, T.interval, (value: CalendarInterval, factor: number) => {
    if (!dividing || factor !== 0)
      return scaleCalendarInterval(value, (part) => (dividing ? part / factor : part * factor), ansi);
    if (ansi) throw new MillraceError(...DIVIDED_BY_ZERO);
    return null;
  });
}

function scaleSql([interval, number]: readonly string[], call: SqlCall, dividing: boolean): string {
  const factorType = call.types[1];
  if (factorType.kind === "decimal") {
    const one = 10n ** BigInt(factorType.scale);
    const args = [[interval, call.type] as const, [number, factorType] as const];
    return scripted(call, call.name, args, call.type, (value: number | bigint, factor: bigint) => {
      const amount = dividing ? divideHalfUp(BigInt(value) * one, factor) : divideHalfUp(BigInt(value) * factor, one);
      const scaled = intervalValue(amount, call.type);
      if (scaled === undefined) throw new MillraceError(...INTERVAL_OVERFLOW);
      return scaled;
    });
  }
  if (!isIntegral(factorType)) {
    return checkedIntervalSql(`round(${interval} ${dividing ? "/" : "*"} CAST(${number} AS DOUBLE))`, call);
  }
  const wide = `CAST(${interval} AS HUGEINT)`;
  if (!dividing) return checkedIntervalSql(`${wide} * ${number}`, call);
  return checkedIntervalSql(
    `(2 * ${wide} + sign(${interval}) * abs(CAST(${number} AS HUGEINT))) // ${number} // 2`,
    call,
  );
}

function scaling(name: string, dividing: boolean): FunctionDefinition {
  return scalar({
    name,
    internal: true,
    parameters: [ANY, NUMERIC],
    returns: ({ types: [{ kind }] }) =>
      kind === "interval" ? T.interval : kind === "yearMonth" ? T.yearMonth() : T.dayTime(),
    nullable: ({ args, types }) => types[0].kind === "interval" || args.some((arg) => arg.nullable),
    sql: (args, call) => {
      if (call.type.kind === "interval") return scaleCalendarSql(args, call, dividing);
      const scaled = scaleSql(args, call, dividing);
      if (!dividing) return scaled;
      const failure = raise(call.type, ...DIVIDED_BY_ZERO);
      return `CASE WHEN ${args[1]} = 0 AND ${args[0]} IS NOT NULL THEN ${failure} ELSE ${scaled} END`;
    },
  });
}

export const intervalOperators: readonly FunctionDefinition[] = [
  sum("interval_add", "+"),
  sum("interval_subtract", "-"),
  scaling("interval_multiply", false),
  scaling("interval_divide", true),
  scalar({
    name: "interval_negate",
    internal: true,
    parameters: [ANY],
    returns: ({ types }) => types[0],
    sql: (args, call) =>
      call.type.kind === "interval"
        ? partwiseSql(args, call, ([part]) => -part)
        : checkedIntervalSql(`- ${widened(args[0], call.type)}`, call),
  }),
  scalar({
    name: "interval_abs",
    internal: true,
    parameters: [ANY],
    returns: ({ types }) => types[0],
    sql: ([interval], call) => checkedIntervalSql(`abs(${widened(interval, call.type)})`, call, "ARITHMETIC_OVERFLOW"),
  }),
  scalar({
    name: "interval_amount",
    internal: true,
    parameters: [ANY],
    returns: T.bigint,
    sql: ([interval]) => `CAST(${interval} AS BIGINT)`,
  }),
  scalar({
    name: "extractansiintervaldays",
    internal: true,
    parameters: [ANY],
    returns: T.int,
    sql: ([interval]) => `CAST(${interval} // ${MICROS_PER_DAY} AS INTEGER)`,
  }),
];
