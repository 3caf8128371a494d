/** Casts between strings and dates or time stamps. Clean ISO text stays in DuckDB; the rest goes to JavaScript. */
import { formatDate } from "../../plan/calendar.js";
import { type DataType, T } from "../../plan/data-type.js";
import type { SqlContext } from "../definition.js";
import { scripted } from "../scripted.js";
import { formatTimestamp, parseDate, parseTimestamp, parseTimestampNtz } from "./iso-text.js";
import { hasPlainYear, toInstantSql, withLocalSql, zoneFor } from "./time-sql.js";
import { UTC } from "./zones.js";

const DAY = String.raw`\d{4}-\d\d-\d\d`;
const DAY_LENGTH = "yyyy-mm-dd".length;
const TIME = String.raw`[ T](?:[01]\d|2[0-3]):\d\d:\d\d(?:\.\d{1,9})?`;

/** Text that DuckDB writes back unchanged is text that it has read as Spark does. The test is cheaper than a regex. */
function isCanonical(text: string, length: number, storage: string): string {
  return `CASE WHEN strlen(${text}) = ${length} THEN CAST(TRY_CAST(${text} AS ${storage}) AS VARCHAR) = ${text} END`;
}

export function offsetPattern(separator: string): string {
  return String.raw`[+-](?:0\d|1[0-7])${separator}[0-5]\d`;
}

/** The interval that the `+hh:mm` or `+hhmm` at the end of a text stands for. */
export function trailingOffsetSql(text: string, separator: string): string {
  const offset = `right(${text}, ${5 + separator.length})`;
  return `to_minutes(CAST(left(${offset}, 3) AS INTEGER) * 60 + CAST(left(${offset}, 1) || right(${text}, 2) AS INTEGER))`;
}

/** Null for bad text. */
export function textToDateSql(text: string, context: SqlContext): string {
  const careful = scripted(context, "cast", [[text, T.string]], T.date, parseDate);
  return [
    `CASE WHEN ${isCanonical(text, DAY_LENGTH, "DATE")} THEN TRY_CAST(${text} AS DATE)`,
    `WHEN regexp_matches(${text}, '^${DAY}[ T]') THEN TRY_CAST(left(${text}, ${DAY_LENGTH}) AS DATE)`,
    `WHEN ${text} <> '' THEN ${careful} END`,
  ].join(" ");
}

/** Null for bad text. */
export function textToTimestampSql(text: string, type: DataType, context: SqlContext): string {
  const zone = zoneFor(type, context);
  const matches = (pattern: string): string => `regexp_full_match(${text}, '${pattern}')`;
  // DuckDB drops a zone in the text.
  const fields = `TRY_CAST(${text} AS TIMESTAMP)`;
  const local = toInstantSql(fields, zone, context);
  const canonical = isCanonical(text, DAY_LENGTH + " hh:mm:ss".length, "TIMESTAMP");
  const zoned = type.kind === "timestamp";
  const careful = zoned
    ? scripted(
        context,
        `cast ${zone.id}`,
        [
          [text, T.string],
          [context.startTime, T.timestamp],
        ],
        type,
        (value: string, now: bigint) => parseTimestamp(value, zone, now),
      )
    : scripted(context, "cast", [[text, T.string]], type, parseTimestampNtz);
  return [
    `CASE WHEN (CASE WHEN ${canonical} THEN true ELSE ${matches(`${DAY}(?:${TIME})?`)} END) THEN ${local}`,
    `WHEN ${matches(`${DAY}${TIME}Z`)} THEN ${fields}`,
    `WHEN ${matches(DAY + TIME + offsetPattern(":"))} THEN ${fields}${zoned ? ` - ${trailingOffsetSql(text, ":")}` : ""}`,
    `WHEN ${text} <> '' THEN ${careful} END`,
  ].join(" ");
}

export function datetimeToTextSql(value: string, type: DataType, context: SqlContext): string {
  const isDate = type.kind === "date";
  return withLocalSql(value, zoneFor(type, context), context, (shown) => {
    const careful = isDate
      ? scripted(context, "cast", [[shown, type]], T.string, formatDate)
      : scripted(context, "cast", [[shown, type]], T.string, (micros: bigint) => formatTimestamp(micros, UTC));
    const plain = hasPlainYear(shown, isDate ? "DATE" : "TIMESTAMP");
    return `CASE WHEN ${plain} THEN CAST(${shown} AS VARCHAR) WHEN ${shown} IS NOT NULL THEN ${careful} END`;
  });
}
