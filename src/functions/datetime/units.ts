/** Functions that count, add or truncate to whole units of time. */

import { quoteString } from "../../dialect/quote.js";
import { raise } from "../../dialect/raise.js";
import { MillraceError } from "../../errors/millrace-error.js";
import { FIELD_SIZE, MICROS_PER_SECOND, SECONDS_PER_DAY } from "../../plan/calendar.js";
import { T } from "../../plan/data-type.js";
import { MICROS_PER_DAY } from "../../plan/value.js";
import { type Call, type FunctionDefinition, type SqlCall, scalar } from "../definition.js";
import { constant, optional } from "../parameters.js";
import { TIMESTAMP_OVERFLOW } from "./calendar.js";
import { addDayTimeSql, addMonthsSql } from "./shifts.js";
import { adjustLocalSql, monthNumberSql, sessionZone, toInstantSql, toLocalSql, zoneFor } from "./time-sql.js";
import { ANY_TIMESTAMP } from "./types.js";
import { UTC } from "./zones.js";

interface Unit {
  readonly inMonths: boolean;
  /** In months or microseconds. */
  readonly size: bigint;
}

const UNITS: ReadonlyMap<string, Unit> = new Map([
  ["YEAR", { inMonths: true, size: 12n }],
  ["QUARTER", { inMonths: true, size: 3n }],
  ["MONTH", { inMonths: true, size: 1n }],
  ["WEEK", { inMonths: false, size: 7n * MICROS_PER_DAY }],
  ["DAY", { inMonths: false, size: MICROS_PER_DAY }],
  ["DAYOFYEAR", { inMonths: false, size: MICROS_PER_DAY }],
  ["HOUR", { inMonths: false, size: FIELD_SIZE.hour }],
  ["MINUTE", { inMonths: false, size: FIELD_SIZE.minute }],
  ["SECOND", { inMonths: false, size: MICROS_PER_SECOND }],
  ["MILLISECOND", { inMonths: false, size: 1000n }],
  ["MICROSECOND", { inMonths: false, size: 1n }],
]);

function unitOf(call: Call): Unit {
  const name = String(call.constant(0)).toUpperCase();
  const unit = UNITS.get(name);
  if (unit && (name !== "DAYOFYEAR" || call.name === "timestampadd")) return unit;
  const message = `\`${call.name}\` has no unit ${name}. Use one of ${[...UNITS.keys()].join(", ").replace(" DAYOFYEAR,", "")}.`;
  throw new MillraceError("INVALID_PARAMETER_VALUE.DATETIME_UNIT", message);
}

function timestampAddSql([, quantity, timestamp]: readonly string[], call: SqlCall): string {
  const { inMonths, size } = unitOf(call);
  const zone = zoneFor(call.type, call);
  const most = (inMonths ? 2n ** 31n - 1n : 2n ** 63n - 1n) / size;
  const amount = `(${quantity} * ${size})`;
  // Hours and less are elapsed time, however many there are.
  const moved = inMonths
    ? addMonthsSql(timestamp, `CAST(${amount} AS INTEGER)`, zone, call)
    : addDayTimeSql(timestamp, amount, size < MICROS_PER_DAY ? UTC : zone, call);
  const overflow = raise(
    call.type,
    "DATETIME_OVERFLOW",
    TIMESTAMP_OVERFLOW,
    " The quantity is ",
    { sql: quantity },
    ".",
  );
  return `CASE WHEN ${quantity} BETWEEN -${most} AND ${most} THEN ${moved} WHEN ${quantity} IS NOT NULL AND ${timestamp} IS NOT NULL THEN ${overflow} END`;
}

function withLocalTimes(
  first: string,
  second: string,
  call: SqlCall,
  body: (first: string, second: string) => string,
): string {
  const zone = sessionZone(call);
  // One time may belong to an outer query, which DuckDB cannot bind in the lambda that `withLocalSql` writes.
  return call.bind(toLocalSql(first, zone), (a) => call.bind(toLocalSql(second, zone), (b) => body(a, b)));
}

/** As in Java, the last day counts only once its time of day is reached, and the last month once its day is. */
function wholeMonthsSql(start: string, end: string, call: SqlCall): string {
  const [startDay, endDay] = [start, end].map((local) => `CAST(${local} AS DATE)`);
  const [startTime, endTime] = [start, end].map((local) => `CAST(${local} AS TIME)`);
  const shortForward = `${endDay} > ${startDay} AND ${endTime} < ${startTime}`;
  const shortBackward = `${endDay} < ${startDay} AND ${endTime} > ${startTime}`;
  const packed = (date: string): string => `(${monthNumberSql(date)} * 32 + day(${date}))`;
  const lastDay = `${endDay} + CASE WHEN ${shortForward} THEN -1 WHEN ${shortBackward} THEN 1 ELSE 0 END`;
  return `(${call.bind(lastDay, packed)} - ${packed(start)}) // 32`;
}

function timestampDiffSql([, first, second]: readonly string[], call: SqlCall): string {
  const { inMonths, size } = unitOf(call);
  return withLocalTimes(first, second, call, (start, end) =>
    inMonths ? `${wholeMonthsSql(start, end, call)} // ${size}` : `(epoch_us(${end}) - epoch_us(${start})) // ${size}`,
  );
}

function monthsBetweenSql([first, second, rounding]: readonly string[], call: SqlCall): string {
  const zone = sessionZone(call);
  const secondsIntoMonth = (instant: string, local: string): string => {
    const midnight = toInstantSql(`date_trunc('day', ${local})`, zone, call);
    return `(day(${local}) * ${SECONDS_PER_DAY} + (epoch_us(${instant}) - epoch_us(${midnight})) // ${MICROS_PER_SECOND})`;
  };
  const isLastDay = (local: string): string => `day(${local}) = day(last_day(${local}))`;
  return withLocalTimes(first, second, call, (end, start) => {
    const months = `CAST(${monthNumberSql(end)} - ${monthNumberSql(start)} AS DOUBLE)`;
    const isWhole = `day(${end}) = day(${start}) OR (${isLastDay(end)} AND ${isLastDay(start)})`;
    const fraction = `(${secondsIntoMonth(first, end)} - ${secondsIntoMonth(second, start)}) / ${31 * SECONDS_PER_DAY}`;
    return call.bind(
      `${months} + CASE WHEN ${isWhole} THEN 0 ELSE ${fraction} END`,
      (exact) => `CASE ${rounding} WHEN true THEN floor(${exact} * 1e8 + 0.5) / 1e8 WHEN false THEN ${exact} END`,
    );
  });
}

/** DuckDB's name for a level of truncation, and Spark's spellings of it. */
const DATE_LEVELS = { year: "YEAR YYYY YY", quarter: "QUARTER", month: "MONTH MM MON", week: "WEEK" };
const TIME_LEVELS = {
  day: "DAY DD",
  hour: "HOUR",
  minute: "MINUTE",
  second: "SECOND",
  millisecond: "MILLISECOND",
  microsecond: "MICROSECOND",
};

/** An unknown level gives null. */
function byLevel(
  levels: Record<string, string>,
  sql: string,
  index: number,
  call: SqlCall,
  truncate: (level: string) => string,
): string {
  const known = call.constant(index);
  const choices = Object.entries(levels).map(([level, spellings]) => ({ level, spellings: spellings.split(" ") }));
  const chosen = choices.find(({ spellings }) => spellings.includes(String(known).toUpperCase()));
  if (chosen) return truncate(chosen.level);
  const branches = choices.map(
    ({ level, spellings }) =>
      `WHEN upper(${sql}) IN (${spellings.map(quoteString).join(", ")}) THEN ${truncate(level)}`,
  );
  return `CASE ${branches.join(" ")} END`;
}

/** DuckDB rewrites a comparison of a bare `date_trunc` with a constant in a way that turns null into false. */
function truncatedSql(local: string, level: string): string {
  return `make_timestamp(epoch_us(date_trunc('${level}', ${local})))`;
}

function truncateTimestampSql(timestamp: string, level: string, call: SqlCall): string {
  const zone = sessionZone(call);
  const truncated = (local: string): string => truncatedSql(local, level);
  if (level.endsWith("second")) return truncated(timestamp);
  if (level in DATE_LEVELS) return toInstantSql(truncated(toLocalSql(timestamp, zone)), zone, call);
  return adjustLocalSql(timestamp, zone, call, truncated);
}

export const unitFunctions: readonly FunctionDefinition[] = [
  scalar({
    name: "timestampadd",
    parameters: [constant(T.string), T.bigint, ANY_TIMESTAMP],
    returns: ({ types }) => types[2],
    sql: timestampAddSql,
  }),
  scalar({
    name: "timestampdiff",
    parameters: [constant(T.string), T.timestamp, T.timestamp],
    returns: T.bigint,
    sql: timestampDiffSql,
  }),
  scalar({
    name: "months_between",
    parameters: [T.timestamp, T.timestamp, optional(T.boolean, true)],
    returns: T.double,
    sql: monthsBetweenSql,
  }),
  scalar({
    name: "trunc",
    parameters: [T.date, T.string],
    returns: T.date,
    nullable: true,
    sql: ([date, format], call) =>
      byLevel(DATE_LEVELS, format, 1, call, (level) => `CAST(${truncatedSql(date, level)} AS DATE)`),
  }),
  scalar({
    name: "date_trunc",
    parameters: [T.string, T.timestamp],
    returns: T.timestamp,
    nullable: true,
    sql: ([format, timestamp], call) =>
      byLevel({ ...DATE_LEVELS, ...TIME_LEVELS }, format, 0, call, (level) =>
        truncateTimestampSql(timestamp, level, call),
      ),
  }),
];
