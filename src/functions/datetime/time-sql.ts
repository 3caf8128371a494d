/** Pieces of DuckDB SQL for time. Arguments must be able to stand without parentheses, and results can. */

import { quoteString } from "../../dialect/quote.js";
import { raise } from "../../dialect/raise.js";
import { type DataType, T } from "../../plan/data-type.js";
import type { Settings } from "../../plan/settings.js";
import { once } from "../collections/lists.js";
import type { SqlContext } from "../definition.js";
import { FIRST_MICROS, LAST_MICROS, TIMESTAMP_OVERFLOW } from "./calendar.js";
import { UTC, type Zone, zoneNamed } from "./zones.js";

export const EPOCH_DATE = "DATE '1970-01-01'";

export function sessionZone({ settings }: { readonly settings: Settings }): Zone {
  return zoneNamed(settings.timeZone);
}

/** The zone in which values of a type have their fields. Only a TIMESTAMP depends on the session. */
export function zoneFor(type: DataType, context: SqlContext): Zone {
  return type.kind === "timestamp" ? sessionZone(context) : UTC;
}

export function floorDivideSql(value: string, divisor: bigint | string): string {
  return `(${value} // ${divisor} - CAST(${value} % ${divisor} < 0 AS BIGINT))`;
}

/** A time stamp from a whole number of units since 1970, each of `unit` microseconds. */
export function timestampSql(count: string, unit = 1n): string {
  const overflow = raise(T.timestamp, "DATETIME_OVERFLOW", TIMESTAMP_OVERFLOW, " It is ", { sql: count }, ".");
  const outside = `${count} NOT BETWEEN ${FIRST_MICROS / unit} AND ${LAST_MICROS / unit}`;
  return `(CASE WHEN ${outside} THEN ${overflow} ELSE make_timestamp(CAST(${count} AS BIGINT) * ${unit}) END)`;
}

/** Whether the year has four digits and no sign, so that DuckDB writes it as Java does. */
export function hasPlainYear(value: string, storage: "DATE" | "TIMESTAMP"): string {
  return `(${value} >= ${storage} '0001-01-01' AND ${value} < ${storage} '10000-01-01')`;
}

/** What clocks in the zone show at an instant. */
export function toLocalSql(instant: string, zone: Zone): string {
  if (zone.fixed === 0) return instant;
  if (zone.fixed !== undefined) return `(${instant} + to_seconds(${zone.fixed}))`;
  return `timezone(${quoteString(zone.id)}, make_timestamptz(epoch_us(${instant})))`;
}

/** Of two instants at which clocks show the same time, ICU gives the later. */
function laterInstantSql(local: string, zone: Zone): string {
  return `make_timestamp(epoch_us(timezone(${quoteString(zone.id)}, ${local})))`;
}

/** Each call to ICU is slow, so nothing that holds one is evaluated twice. */
function preferring(candidate: string, otherwise: string, local: string, zone: Zone, context: SqlContext): string {
  return once(
    candidate,
    context,
    (instant) => `CASE WHEN ${toLocalSql(instant, zone)} = ${local} THEN ${instant} ELSE ${otherwise} END`,
  );
}

/** Lets `body` use what clocks in the zone show many times. */
export function withLocalSql(
  instant: string,
  zone: Zone,
  context: SqlContext,
  body: (local: string) => string,
): string {
  const local = toLocalSql(instant, zone);
  return zone.fixed === undefined ? once(local, context, body) : context.bind(local, body);
}

/** The first instant at which clocks in the zone show a time. A time that they skip moves on by the gap's length. */
export function toInstantSql(local: string, zone: Zone, context: SqlContext): string {
  if (zone.fixed === 0) return local;
  if (zone.fixed !== undefined) return `(${local} - to_seconds(${zone.fixed}))`;
  return once(local, context, (time) => {
    const atEarlierOffset = `${laterInstantSql(`${time} - INTERVAL 1 DAY`, zone)} + INTERVAL 1 DAY`;
    return preferring(atEarlierOffset, laterInstantSql(time, zone), time, zone, context);
  });
}

/** Changes an instant by changing what clocks show. Where they show the new time twice, the offset is kept. */
export function adjustLocalSql(
  instant: string,
  zone: Zone,
  context: SqlContext,
  adjust: (local: string) => string,
): string {
  if (zone.fixed !== undefined) return toInstantSql(`(${adjust(toLocalSql(instant, zone))})`, zone, context);
  return context.bind(instant, (start) =>
    withLocalSql(start, zone, context, (before) =>
      context.bind(adjust(before), (after) => {
        const atSameOffset = `${start} + to_microseconds(epoch_us(${after}) - epoch_us(${before}))`;
        return preferring(atSameOffset, toInstantSql(after, zone, context), after, zone, context);
      }),
    ),
  );
}

/** Months since the start of year 0, plus one. */
export function monthNumberSql(local: string): string {
  return `(year(${local}) * 12 + month(${local}))`;
}
