/** Dates, time stamps and decimals as JSON and CSV records hold them. */

import { powerOfTen } from "../../dialect/numbers.js";
import { quoteString } from "../../dialect/quote.js";
import { MillraceError } from "../../errors/millrace-error.js";
import { dayOfMicros } from "../../plan/calendar.js";
import { type DataType, MAX_DECIMAL_PRECISION, T, type TypeOf } from "../../plan/data-type.js";
import { parseExactDecimal } from "../../plan/decimal-text.js";
import type { Value } from "../../plan/value.js";
import { magnitude, rescale } from "../arithmetic/exact.js";
import { isStorable } from "../datetime/calendar.js";
import { parseDate, parseTimestamp, parseTimestampNtz, splitTimestamp } from "../datetime/iso-text.js";
import { formatterFor } from "../datetime/patterns/format.js";
import { nativeParseSql } from "../datetime/patterns/native.js";
import { parserFor } from "../datetime/patterns/parse.js";
import { offsetPattern } from "../datetime/text-casts.js";
import { toInstant, UTC, type Zone, zoneNamed } from "../datetime/zones.js";
import type { SqlContext } from "../definition.js";
import { nullUnless, scripted } from "../scripted.js";
import { matchesSql } from "../strings/text-sql.js";

export interface DatetimeOptions {
  readonly dateFormat: string | undefined;
  readonly timestampFormat: string | undefined;
  readonly timestampNTZFormat: string | undefined;
  readonly timeZone: string | undefined;
}

export const DATETIME_OPTIONS: DatetimeOptions = {
  dateFormat: undefined,
  timestampFormat: undefined,
  timestampNTZFormat: undefined,
  timeZone: undefined,
};

type Configured = Pick<SqlContext, "settings">;

function patternFor({ kind }: DataType, options: DatetimeOptions): string | undefined {
  return kind === "date"
    ? options.dateFormat
    : kind === "timestamp"
      ? options.timestampFormat
      : options.timestampNTZFormat;
}

function zoneOf({ kind }: DataType, options: DatetimeOptions, { settings }: Configured): Zone {
  return kind === "timestamp" ? zoneNamed(options.timeZone ?? settings.timeZone) : UTC;
}

/** Spark counts a bad pattern against each record, unless it is one that had a meaning before Spark 3. */
function lenientParser(pattern: string): ReturnType<typeof parserFor> {
  try {
    return parserFor(pattern);
  } catch (error) {
    return () => {
      if (error instanceof MillraceError && !error.code.startsWith("INCONSISTENT_BEHAVIOR_CROSS_VERSION"))
        return undefined;
      throw error;
    };
  }
}

/** A reader that gives undefined for bad text. */
export function datetimeReader(
  type: DataType,
  options: DatetimeOptions,
  context: Configured,
): (text: string) => Value | undefined {
  const [pattern, zone] = [patternFor(type, options), zoneOf(type, options, context)];
  if (pattern === undefined) {
    if (type.kind === "date") return parseDate;
    if (type.kind === "timestamp") return (text) => parseTimestamp(text, zone);
    return (text) => (splitTimestamp(text)?.zone ? undefined : parseTimestampNtz(text));
  }
  const parse = lenientParser(pattern);
  return (text) => {
    const parsed = parse(text);
    if (!parsed) return undefined;
    if (type.kind === "date") return dayOfMicros(parsed.local);
    if (type.kind === "timestamp_ntz") return parsed.zone ? undefined : parsed.local;
    const instant = toInstant(parsed.local, parsed.zone ?? zone);
    return isStorable(instant) ? instant : undefined;
  };
}

const LEAP_YEAR = String.raw`\d\d(?:0[48]|[2468][048]|[13579][26])`;
const MONTH_AND_DAY = String.raw`(?:0[1-9]|1[0-2])-(?:0[1-9]|1\d|2[0-8])|(?:0[13-9]|1[0-2])-(?:29|30)|(?:0[13578]|1[02])-31`;
const VALID_DAY = String.raw`(?:[1-9]\d{3}-(?:${MONTH_AND_DAY})|${LEAP_YEAR}-02-29)`;
const VALID_TIME = String.raw`[ T](?:[01]\d|2[0-3]):[0-5]\d:[0-5]\d(?:\.\d{1,9})?`;

/** An RE2 pattern of text that is surely valid and that a cast reads rightly. Undefined if the options rule casts out. */
export function castableDatetimePattern(
  type: DataType,
  options: DatetimeOptions,
  context: Configured,
): string | undefined {
  if (patternFor(type, options) !== undefined) return undefined;
  if (type.kind === "date") return VALID_DAY;
  if (type.kind === "timestamp_ntz") return `${VALID_DAY}(?:${VALID_TIME})?`;
  const inSessionZone = zoneOf(type, options, context).id === zoneNamed(context.settings.timeZone).id;
  return inSessionZone ? `${VALID_DAY}(?:${VALID_TIME}(?:Z|${offsetPattern(":")})?)?` : undefined;
}

/** Null for bad text. */
export function readDatetimeSql(text: string, type: DataType, options: DatetimeOptions, context: SqlContext): string {
  const [pattern, zone] = [patternFor(type, options), zoneOf(type, options, context)];
  const key = `field ${type.kind} ${zone.id} ${JSON.stringify(pattern)}`;
  const careful = scripted(context, key, [[text, T.string]], type, datetimeReader(type, options, context));
  const castable = castableDatetimePattern(type, options, context);
  const otherwise = `WHEN ${text} IS NOT NULL THEN ${careful} END`;
  if (castable)
    return `CASE WHEN ${matchesSql(text, castable)} THEN ${context.cast(text, T.string, type, "try")} ${otherwise}`;
  const tried = pattern !== undefined && type.kind !== "timestamp_ntz";
  const native =
    tried && nullUnless(false, () => nativeParseSql(text, pattern, zone, type.kind === "timestamp", context));
  if (!native) return careful;
  return `coalesce(${type.kind === "date" ? `CAST(${native} AS DATE)` : native}, CASE ${otherwise})`;
}

export function writeDatetimeSql(value: string, type: DataType, options: DatetimeOptions, context: SqlContext): string {
  const given = patternFor(type, options);
  if (given === undefined && type.kind === "date") return context.cast(value, type, T.string);
  const pattern = given ?? `yyyy-MM-dd'T'HH:mm:ss.SSS${type.kind === "timestamp" ? "XXX" : ""}`;
  const zone = zoneOf(type, options, context);
  const instant = [`CAST(${value} AS TIMESTAMP)`, T.timestamp] as const;
  if (zone.id === zoneNamed(context.settings.timeZone).id)
    return context.apply("date_format", instant, { value: pattern, type: T.string });
  return scripted(
    context,
    `field ${zone.id}`,
    [instant, [quoteString(pattern), T.string]],
    T.string,
    (micros: bigint, format: string) => formatterFor(format)(micros, zone),
  );
}

/** Undefined if the text is not a number, or does not fit. Commas between the digits are ignored. */
export function readDecimal(text: string, { precision, scale }: TypeOf<"decimal">): bigint | undefined {
  const number = parseExactDecimal(text.replaceAll(",", ""));
  if (!number) return undefined;
  const wholeDigits = number.precision - number.scale;
  if (number.unscaled === 0n || wholeDigits < -scale) return 0n;
  if (wholeDigits > MAX_DECIMAL_PRECISION) return undefined;
  const unscaled = rescale(number.unscaled, number.scale, scale);
  return magnitude(unscaled) < powerOfTen(precision) ? unscaled : undefined;
}
