/** The `make_` functions. */

import { raise } from "../../dialect/raise.js";
import { MillraceError } from "../../errors/millrace-error.js";
import { FIELD_SIZE } from "../../plan/calendar.js";
import { type DataType, T } from "../../plan/data-type.js";
import type { Resolved } from "../../plan/resolved-expression.js";
import { type Builder, type Call, type FunctionDefinition, macro, type SqlCall, scalar } from "../definition.js";
import { ANY, optional, type ParameterRule, rest } from "../parameters.js";
import { nullUnless, scripted } from "../scripted.js";
import { calendarInterval, checkedIntervalSql } from "./interval-operators.js";
import { toInstantSql, zoneFor } from "./time-sql.js";
import { wrongType } from "./types.js";
import { convertSql } from "./zone-functions.js";

const OUT_OF_BOUNDS = "DATETIME_FIELD_OUT_OF_BOUNDS.WITHOUT_SUGGESTION";

/** Java's limit. A year within it that the type cannot hold is an overflow, which is an error in every mode. */
const LAST_YEAR = 999_999_999;

function isFailing({ name, settings }: Call): boolean {
  return settings.ansi && !name.startsWith("try_");
}

function mayGiveNull(call: Call): boolean {
  return !isFailing(call) || call.args.some((arg) => arg.nullable);
}

function isRealDate([year, month, day]: readonly string[]): string {
  const isLeap = `${year} % 4 = 0 AND (${year} % 100 <> 0 OR ${year} % 400 = 0)`;
  const length = `CASE WHEN ${month} IN (4, 6, 9, 11) THEN 30 WHEN ${month} <> 2 THEN 31 WHEN ${isLeap} THEN 29 ELSE 28 END`;
  return `${year} BETWEEN -${LAST_YEAR} AND ${LAST_YEAR} AND ${month} BETWEEN 1 AND 12 AND ${day} BETWEEN 1 AND ${length}`;
}

/** `result` where the fields are valid; otherwise null, or `failure` if no argument is null. */
function checkedSql(args: readonly string[], valid: string, result: string, failure: string, call: SqlCall): string {
  const present = args.map((arg) => `${arg} IS NOT NULL`).join(" AND ");
  return `CASE WHEN ${valid} THEN ${result} ${isFailing(call) ? `WHEN ${present} THEN ${failure} ` : ""}END`;
}

function outOfBounds(fields: readonly string[], what: string, call: SqlCall): string {
  const listed = { sql: `concat_ws(', ', ${fields.join(", ")})` };
  return raise(
    call.type,
    OUT_OF_BOUNDS,
    "The fields ",
    listed,
    ` do not make a ${what}. Turn ANSI mode off to get null instead.`,
  );
}

function microsSql(seconds: string): string {
  return `CAST(CAST(${seconds} AS DECIMAL(25,6)) * 1000000 AS BIGINT)`;
}

function localTimeSql(args: readonly string[], call: SqlCall): string {
  const [year, month, day, hour, minute, seconds] = args;
  const validTime = `${hour} BETWEEN 0 AND 23 AND ${minute} BETWEEN 0 AND 59 AND ${seconds} BETWEEN 0 AND 60`;
  const sinceMidnight = `CAST(${hour} * 60 + ${minute} AS BIGINT) * ${FIELD_SIZE.minute} + ${microsSql(seconds)}`;
  const local = `make_date(${year}, ${month}, ${day}) + to_microseconds(${sinceMidnight})`;
  const badFraction = raise(call.type, "INVALID_FRACTION_OF_SECOND", { sql: seconds }, " seconds is more than 60.");
  const badField = outOfBounds(args.slice(0, 6), "time stamp", call);
  const failure = `CASE WHEN ${seconds} > 60 AND ${seconds} < 61 THEN ${badFraction} ELSE ${badField} END`;
  return `(${checkedSql(args, `${isRealDate(args)} AND ${validTime}`, local, failure, call)})`;
}

function makeTimestampSql(args: readonly string[], call: SqlCall): string {
  const local = localTimeSql(args, call);
  if (args.length === 6) return toInstantSql(local, zoneFor(call.type, call), call);
  return convertSql(local, "toInstant", [args[6], 6], call);
}

/** The form with a date, a time and a zone. There is no TIME type here, so a time can only be null. */
function fromDate(name: string, [date, time]: readonly Resolved[], type: DataType, build: Builder): Resolved {
  if (date.type.kind !== "date" && date.type.kind !== "void") throw wrongType(name, 1, "DATE", date);
  if (!time) return build.cast(date, type);
  if (time.type.kind === "void") return build.literal(null, type);
  throw wrongType(name, 2, "TIME, which Millrace does not support", time);
}

/** Spark's names for these columns are irregular. */
function makerLabel(labels: readonly string[], { name }: Call): string {
  const listed = (name === "try_make_timestamp" ? labels.slice(0, 6) : labels).join(", ");
  if (labels.length < 6 && name.endsWith("_ltz")) return `make_timestamp(${listed})`;
  return labels.length < 6 && name === "try_make_timestamp_ntz"
    ? `${name}(make_timestamp_ntz(${listed}))`
    : `${name}(${listed})`;
}

function timestampMakers(name: string, type: DataType, dateCounts: readonly number[]): FunctionDefinition[] {
  const zone = type.kind === "timestamp" ? [optional(T.string)] : [];
  return [
    scalar({
      name: `${name}_from_fields`,
      internal: true,
      parameters: [T.int, T.int, T.int, T.int, T.int, T.decimal(16, 6), ...zone],
      returns: type,
      nullable: mayGiveNull,
      sql: makeTimestampSql,
    }),
    macro({
      name,
      parameters: [rest(ANY)],
      label: makerLabel,
      expand: (args, build) => {
        if (dateCounts.includes(args.length)) return fromDate(name, args, type, build);
        if (args.length >= 6 && args.length <= 6 + zone.length) return build.call(`${name}_from_fields`, ...args);
        const message = `\`${name}\` takes a year, month, day, hour, minute and second, but got ${args.length} arguments.`;
        throw new MillraceError("WRONG_NUM_ARGS.WITHOUT_SUGGESTION", message);
      },
    }),
  ];
}

function zeroByDefault(wholeFields: number): ParameterRule[] {
  return [...Array.from({ length: wholeFields }, () => optional(T.int, 0)), optional(T.decimal(18, 6), 0n)];
}

function makeIntervalSql(args: readonly string[], call: SqlCall): string {
  const failing = isFailing(call);
  const typed = args.map((arg, index) => [arg, call.types[index]] as const);
  return scripted(call, `make ${failing}`, typed, T.interval, (...fields: (number | bigint)[]) => {
    const [years, months, weeks, days, hours, minutes, micros] = fields.map(BigInt);
    const time = hours * FIELD_SIZE.hour + minutes * FIELD_SIZE.minute + micros;
    return nullUnless(failing, () => calendarInterval(years * 12n + months, weeks * 7n + days, time, true));
  });
}

export const constructorFunctions: readonly FunctionDefinition[] = [
  scalar({
    name: "make_date",
    parameters: [T.int, T.int, T.int],
    returns: T.date,
    nullable: mayGiveNull,
    sql: (args, call) =>
      checkedSql(args, isRealDate(args), `make_date(${args.join(", ")})`, outOfBounds(args, "date", call), call),
  }),
  ...["", "try_"].flatMap((prefix) => [
    ...timestampMakers(`${prefix}make_timestamp`, T.timestamp, [1, 2, 3]),
    ...timestampMakers(`${prefix}make_timestamp_ltz`, T.timestamp, [2, 3]),
    ...timestampMakers(`${prefix}make_timestamp_ntz`, T.timestampNtz, [2]),
  ]),
  scalar({
    name: "make_interval",
    parameters: zeroByDefault(6),
    returns: T.interval,
    nullable: mayGiveNull,
    sql: makeIntervalSql,
  }),
  scalar({
    name: "try_make_interval",
    parameters: [T.int, ...zeroByDefault(5)],
    returns: T.interval,
    nullable: true,
    sql: makeIntervalSql,
  }),
  scalar({
    name: "make_dt_interval",
    parameters: zeroByDefault(3),
    returns: T.dayTime(),
    sql: ([days, hours, minutes, seconds], call) => {
      const wholeMinutes = `(CAST(${days} AS HUGEINT) * 24 + ${hours}) * 60 + ${minutes}`;
      return checkedIntervalSql(`(${wholeMinutes}) * ${FIELD_SIZE.minute} + ${microsSql(seconds)}`, call);
    },
  }),
  scalar({
    name: "make_ym_interval",
    parameters: [optional(T.int, 0), optional(T.int, 0)],
    returns: T.yearMonth(),
    sql: ([years, months], call) => checkedIntervalSql(`CAST(${years} AS BIGINT) * 12 + ${months}`, call),
  }),
];
