/** Counts of units since 1970, and the current time. */

import { quoteString } from "../../dialect/quote.js";
import { raise } from "../../dialect/raise.js";
import { MICROS_PER_SECOND } from "../../plan/calendar.js";
import { type DataType, isFloating, T } from "../../plan/data-type.js";
import { type FunctionDefinition, type SqlCall, scalar } from "../definition.js";
import { INTEGRAL, NUMERIC, oneOf } from "../parameters.js";
import { EPOCH_DATE, floorDivideSql, timestampSql } from "./time-sql.js";
import { ANY_TIMESTAMP, uncoerced } from "./types.js";

function fromSecondsSql([seconds]: readonly string[], call: SqlCall): string {
  const [type] = call.types;
  const timestamp = call.cast(seconds, type, T.timestamp, "legacy");
  if (type.kind !== "decimal" || type.scale <= 6) return timestamp;
  const failure = raise(
    T.timestamp,
    "ARITHMETIC_OVERFLOW",
    { sql: seconds },
    " seconds is finer than a microsecond. Round it to 6 places.",
  );
  return `CASE WHEN trunc(${seconds}, 6) <> ${seconds} THEN ${failure} ELSE ${timestamp} END`;
}

function fromCount(name: string, unit: bigint): FunctionDefinition {
  return scalar({
    name,
    parameters: [uncoerced(INTEGRAL)],
    returns: T.timestamp,
    sql: ([count]) => timestampSql(count, unit),
  });
}

function toCount(name: string, unit: bigint): FunctionDefinition {
  return scalar({
    name,
    parameters: [uncoerced(ANY_TIMESTAMP)],
    coerce: ([timestamp], build) => [timestamp.type.kind === "void" ? build.cast(timestamp, T.timestamp) : timestamp],
    returns: T.bigint,
    sql: ([timestamp]) => (unit === 1n ? `epoch_us(${timestamp})` : floorDivideSql(`epoch_us(${timestamp})`, unit)),
  });
}

function current(name: string, type: DataType): FunctionDefinition {
  return scalar({
    name,
    parameters: [],
    returns: type,
    sql: (_, call) => call.cast(call.startTime, T.timestamp, type),
  });
}

export const epochFunctions: readonly FunctionDefinition[] = [
  scalar({
    name: "timestamp_seconds",
    parameters: [uncoerced(NUMERIC)],
    returns: T.timestamp,
    nullable: ({ args: [seconds] }) => seconds.nullable || isFloating(seconds.type),
    sql: fromSecondsSql,
  }),
  fromCount("timestamp_millis", 1000n),
  fromCount("timestamp_micros", 1n),
  toCount("unix_seconds", MICROS_PER_SECOND),
  toCount("unix_millis", 1000n),
  toCount("unix_micros", 1n),
  scalar({
    name: "whole_seconds",
    internal: true,
    parameters: [ANY_TIMESTAMP],
    returns: T.bigint,
    sql: ([timestamp]) => `epoch_us(${timestamp}) // ${MICROS_PER_SECOND}`,
  }),
  scalar({
    name: "unix_date",
    parameters: [uncoerced(oneOf(T.date))],
    coerce: ([date], build) => [build.cast(date, T.date)],
    returns: T.int,
    sql: ([date]) => `CAST(${date} - ${EPOCH_DATE} AS INTEGER)`,
  }),
  scalar({
    name: "date_from_unix_date",
    parameters: [T.int],
    returns: T.date,
    sql: ([days]) => `${EPOCH_DATE} + ${days}`,
  }),
  current("current_timestamp", T.timestamp),
  current("now", T.timestamp),
  current("localtimestamp", T.timestampNtz),
  { ...current("current_date", T.date), aliases: ["curdate"], label: () => "current_date()" },
  scalar({
    name: "current_timezone",
    parameters: [],
    returns: T.string,
    sql: (_, { settings }) => quoteString(settings.get("spark.sql.session.timeZone")),
  }),
];
