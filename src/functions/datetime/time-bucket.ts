import { MillraceError } from "../../errors/millrace-error.js";
import { type DataType, T } from "../../plan/data-type.js";
import type { Resolved } from "../../plan/resolved-expression.js";
import { MICROS_PER_DAY } from "../../plan/value.js";
import { isAnsiInterval } from "../coercion/kinds.js";
import { type Builder, type Call, type SqlCall, scalar } from "../definition.js";
import { ANY, constant, optional, typeClass } from "../parameters.js";
import { addIntervalSql } from "./shifts.js";
import { floorDivideSql, monthNumberSql, sessionZone, toLocalSql, zoneFor } from "./time-sql.js";
import { isTimestamp, wrongType } from "./types.js";
import { toInstant } from "./zones.js";

const SIZE = typeClass("a day-time or year-month interval", (type) => isAnsiInterval(type) || type.kind === "void");

function withOrigin([size, timestamp, given]: readonly Resolved[], build: Builder, name: string): Resolved[] {
  const type = [timestamp, given].find((arg) => arg && isTimestamp(arg.type))?.type ?? T.timestamp;
  const origin = given ?? build.literal(type.kind === "timestamp" ? toInstant(0n, sessionZone(build)) : 0n, type);
  const timestamps = [timestamp, origin].map((arg, index) => {
    if (arg.type.kind !== "void" && arg.type.kind !== type.kind)
      throw wrongType(name, index + 2, type.kind.toUpperCase(), arg);
    return build.cast(arg, type);
  });
  return [size, ...timestamps];
}

function checkedType(call: Call): DataType {
  const size = call.constant(0) as number | bigint | null;
  if (size === null || size > 0) return call.types[1];
  throw new MillraceError(
    "DATATYPE_MISMATCH.VALUE_OUT_OF_RANGE",
    `A bucket's size must be positive, but is ${call.args[0].label}.`,
  );
}

/** Months and the days of a region vary in length, so there the estimated bucket can be one off. */
function bucketSql([, timestamp, origin]: readonly string[], call: SqlCall): string {
  if (call.constant(0) === null) return "CAST(NULL AS TIMESTAMP)";
  const size = BigInt(call.constant(0) as number | bigint);
  const [type] = call.types;
  const zone = zoneFor(call.type, call);
  const inMonths = type.kind === "yearMonth";
  const position = (instant: string): string =>
    inMonths ? monthNumberSql(toLocalSql(instant, zone)) : `epoch_us(${instant})`;
  const estimate = floorDivideSql(`(${position(timestamp)} - ${position(origin)})`, size);
  if (!inMonths && (zone.fixed !== undefined || size < MICROS_PER_DAY))
    return `${origin} + to_microseconds(${estimate} * ${size})`;
  return call.bind(estimate, (index) => {
    const starts = (inMonths ? [0, -1] : [1, 0, -1]).map((step) =>
      addIntervalSql(
        origin,
        `CAST((${index} + ${step}) * ${size} AS ${inMonths ? "INTEGER" : "BIGINT"})`,
        type,
        zone,
        call,
      ),
    );
    const reached = starts.map((sql) =>
      call.bind(sql, (start) => `CASE WHEN ${start} <= ${timestamp} THEN ${start} END`),
    );
    return `coalesce(${reached.join(", ")})`;
  });
}

export const timeBucket = scalar({
  name: "time_bucket",
  parameters: [constant(SIZE), ANY, optional(constant(ANY))],
  coerce: withOrigin,
  returns: checkedType,
  sql: bucketSql,
});
