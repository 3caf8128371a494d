/** Moving dates and time stamps, and the distances between them. */

import { wrapSql } from "../../dialect/numbers.js";
import { quoteString } from "../../dialect/quote.js";
import { raise } from "../../dialect/raise.js";
import { MillraceError } from "../../errors/millrace-error.js";
import { type DataType, T } from "../../plan/data-type.js";
import type { Resolved } from "../../plan/resolved-expression.js";
import { findIn } from "../../plan/traversal.js";
import { type CalendarInterval, MICROS_PER_DAY } from "../../plan/value.js";
import { type Builder, type FunctionDefinition, type SqlCall, type SqlContext, scalar } from "../definition.js";
import { ANY } from "../parameters.js";
import { scripted } from "../scripted.js";
import { DAY_NAMES } from "./calendar.js";
import { adjustLocalSql, EPOCH_DATE, toLocalSql, zoneFor } from "./time-sql.js";
import { ANY_TIMESTAMP, wrongType } from "./types.js";
import type { Zone } from "./zones.js";

export function addMonthsSql(timestamp: string, months: string, zone: Zone, context: SqlContext): string {
  return adjustLocalSql(timestamp, zone, context, (local) => `${local} + to_months(${months})`);
}

export function addDaysSql(timestamp: string, days: string, zone: Zone, context: SqlContext): string {
  return adjustLocalSql(timestamp, zone, context, (local) => `${local} + to_days(CAST(${days} AS INTEGER))`);
}

/** Whole days follow the clocks, so one may last 23 or 25 hours. The rest is elapsed time. */
export function addDayTimeSql(timestamp: string, micros: string, zone: Zone, context: SqlContext): string {
  if (zone.fixed !== undefined) return `(${timestamp} + to_microseconds(${micros}))`;
  const days = `${micros} // ${MICROS_PER_DAY}`;
  const shifted = `CASE WHEN ${days} = 0 THEN ${timestamp} ELSE ${addDaysSql(timestamp, days, zone, context)} END`;
  return `(${shifted} + to_microseconds(${micros} % ${MICROS_PER_DAY}))`;
}

/** DuckDB's own `date_part` mixes an interval's parts. */
export function calendarPartSql(interval: string, part: keyof CalendarInterval, context: SqlContext): string {
  const type = part === "micros" ? T.bigint : T.int;
  return scripted(context, part, [[interval, T.interval]], type, (value: CalendarInterval) => value[part]);
}

/** A time stamp plus an interval of any type. */
export function addIntervalSql(
  timestamp: string,
  interval: string,
  type: DataType,
  zone: Zone,
  context: SqlContext,
): string {
  if (type.kind === "yearMonth") return addMonthsSql(timestamp, interval, zone, context);
  if (type.kind === "dayTime") return addDayTimeSql(timestamp, interval, zone, context);
  if (zone.fixed !== undefined) return adjustLocalSql(timestamp, zone, context, (local) => `${local} + ${interval}`);
  const afterMonths = addMonthsSql(timestamp, calendarPartSql(interval, "months", context), zone, context);
  const afterDays = addDaysSql(afterMonths, calendarPartSql(interval, "days", context), zone, context);
  return `(${afterDays} + to_microseconds(${calendarPartSql(interval, "micros", context)}))`;
}

function dateAddIntervalSql([date, interval]: readonly string[], call: SqlCall): string {
  const type = call.types[1];
  if (type.kind === "yearMonth") return `CAST(${date} + to_months(${interval}) AS DATE)`;
  const hasTime = `${calendarPartSql(interval, "micros", call)} <> 0 AND ${date} IS NOT NULL`;
  const withTime = call.settings.ansi
    ? raise(
        T.date,
        "INVALID_INTERVAL_WITH_MICROSECONDS_ADDITION",
        "Hours, minutes and seconds cannot be added to a date. Cast it to TIMESTAMP first.",
      )
    : call.cast(call.apply("timestamp_add_interval", [date, T.date], [interval, type]), T.timestamp, T.date);
  return `CASE WHEN ${hasTime} THEN ${withTime} ELSE CAST(${date} + ${interval} AS DATE) END`;
}

function nextDaySql([date, name]: readonly string[], call: SqlCall): string {
  const spellings = DAY_NAMES.map((day) => day.toUpperCase()).flatMap((day) => [day.slice(0, 2), day.slice(0, 3), day]);
  const position = `list_position([${spellings.map(quoteString).join(", ")}], upper(${name}))`;
  const next = `${date} + CAST(((${position} - 1) // 3 + 7 - isodow(${date})) % 7 + 1 AS INTEGER)`;
  if (!call.settings.ansi) return next;
  const failure = raise(
    T.date,
    "ILLEGAL_DAY_OF_WEEK",
    "'",
    { sql: name },
    "' is not a day of the week. Write MO, MON or MONDAY.",
  );
  return `CASE WHEN ${date} IS NOT NULL AND ${name} IS NOT NULL THEN coalesce(${next}, ${failure}) END`;
}

/** With ANSI off, only a constant string is read as a number of days. */
function dayCount(days: Resolved, build: Builder, name: string): Resolved {
  if (["int", "smallint", "tinyint", "void"].includes(days.type.kind)) return build.cast(days, T.int);
  const { ansi } = build.settings;
  if (days.type.kind !== "string" || (!ansi && findIn(days, ({ kind }) => kind === "column"))) {
    throw wrongType(name, 2, "INT, SMALLINT or TINYINT", days);
  }
  if (!ansi && days.kind === "literal" && !/^\s*[+-]?\d+\s*$/.test(String(days.value ?? 0))) {
    throw new MillraceError(
      "SECOND_FUNCTION_ARGUMENT_NOT_INTEGER",
      `\`${name}\` needs a whole number of days, but got '${days.value}'.`,
    );
  }
  return build.cast(days, T.int, "ansi");
}

/** Spark counts days in an INT, which wraps around even in ANSI mode. DuckDB drops the test for a constant. */
function dayShift(name: string, operator: "+" | "-", aliases: readonly string[] = []): FunctionDefinition {
  return scalar({
    name,
    aliases,
    parameters: [T.date, ANY],
    label: (labels) => `${name}(${labels.join(", ")})`,
    coerce: ([date, days], build) => [date, dayCount(days, build, name)],
    returns: T.date,
    sql: ([date, days]) => {
      const wrapped = `${EPOCH_DATE} + CAST(${wrapSql(`(${date} - ${EPOCH_DATE}) ${operator} ${days}`, 32)} AS INTEGER)`;
      return `CASE WHEN ${days} BETWEEN -1000000000 AND 1000000000 THEN ${date} ${operator} ${days} ELSE ${wrapped} END`;
    },
  });
}

export const shiftFunctions: readonly FunctionDefinition[] = [
  scalar({
    name: "add_months",
    parameters: [T.date, T.int],
    returns: T.date,
    sql: ([date, months]) => `CAST(${date} + to_months(${months}) AS DATE)`,
  }),
  scalar({ name: "last_day", parameters: [T.date], returns: T.date, sql: ([date]) => `last_day(${date})` }),
  scalar({ name: "next_day", parameters: [T.date, T.string], returns: T.date, nullable: true, sql: nextDaySql }),
  scalar({
    name: "datediff",
    aliases: ["date_diff"],
    parameters: [T.date, T.date],
    returns: T.int,
    sql: ([end, start]) => `CAST(${wrapSql(`${end} - ${start}`, 32)} AS INTEGER)`,
  }),
  dayShift("date_add", "+", ["dateadd"]),
  dayShift("date_sub", "-"),
  scalar({
    name: "date_add_interval",
    internal: true,
    parameters: [T.date, ANY],
    returns: T.date,
    sql: dateAddIntervalSql,
  }),
  scalar({
    name: "timestamp_add_interval",
    internal: true,
    parameters: [ANY_TIMESTAMP, ANY],
    returns: ({ types }) => types[0],
    sql: ([timestamp, interval], call) =>
      addIntervalSql(timestamp, interval, call.types[1], zoneFor(call.type, call), call),
  }),
  scalar({
    name: "subtract_dates",
    internal: true,
    parameters: [T.date, T.date],
    returns: T.dayTime("day", "day"),
    sql: ([end, start]) => `(${end} - ${start}) * ${MICROS_PER_DAY}`,
  }),
  scalar({
    name: "subtract_timestamps",
    internal: true,
    parameters: [ANY_TIMESTAMP, ANY_TIMESTAMP],
    returns: T.dayTime(),
    sql: (args, call) => args.map((arg) => `epoch_us(${toLocalSql(arg, zoneFor(call.types[0], call))})`).join(" - "),
  }),
];
