/** Every cast to or from a date, a time stamp or an interval. Whether a cast is allowed is decided elsewhere. */

import { literalSql } from "../../dialect/literal.js";
import { scaledSql } from "../../dialect/numbers.js";
import { raise } from "../../dialect/raise.js";
import { storageType } from "../../dialect/storage.js";
import { MillraceError } from "../../errors/millrace-error.js";
import { FIELD_SIZE, formatDate, MICROS_PER_SECOND } from "../../plan/calendar.js";
import { type DataType, isFloating, isIntegral, sameType, T, typeSql } from "../../plan/data-type.js";
import { formatCalendarInterval, formatInterval } from "../../plan/interval-format.js";
import type { CastMode } from "../../plan/resolved-expression.js";
import type { CalendarInterval, Value } from "../../plan/value.js";
import { type IntervalType, parseCalendarInterval, parseDayTime, parseYearMonth } from "../../sql/interval-text.js";
import { divideHalfUp } from "../arithmetic/exact.js";
import { isAnsiInterval, isDatetime, isTemporal } from "../coercion/kinds.js";
import { intervalValue } from "../datetime/interval-operators.js";
import { formatTimestamp } from "../datetime/iso-text.js";
import { datetimeToTextSql, textToDateSql, textToTimestampSql } from "../datetime/text-casts.js";
import { floorDivideSql, timestampSql, toInstantSql, toLocalSql, zoneFor } from "../datetime/time-sql.js";
import { UTC, zoneNamed } from "../datetime/zones.js";
import type { SqlContext } from "../definition.js";
import { nullUnless, scripted } from "../scripted.js";

interface Cast {
  readonly value: string;
  readonly from: DataType;
  readonly to: DataType;
  readonly mode: CastMode;
  readonly context: SqlContext;
}

/** Undefined if neither type is temporal. */
export function temporalCastSql(
  value: string,
  from: DataType,
  to: DataType,
  mode: CastMode,
  context: SqlContext,
): string | undefined {
  if (!isTemporal(from) && !isTemporal(to)) return undefined;
  if (sameType(from, to)) return value;
  const cast = { value, from, to, mode, context };
  if (from.kind === "string") return fromText(cast);
  if (to.kind === "string") return toText(cast);
  if (isDatetime(from) && isDatetime(to)) return betweenDatetimes(cast);
  if (from.kind === "void" || from.kind === "date") return literalSql(null, to);
  if (isAnsiInterval(from)) return fromInterval(cast, from);
  if (isAnsiInterval(to)) return numberToInterval(cast, to);
  return from.kind === "timestamp" ? timestampToNumber(cast) : numberToTimestamp(cast);
}

/** A literal that is not null, as Spark prints it in a column's name. Undefined if its type is not temporal. */
export function temporalLabel(value: Value, type: DataType, timeZone = "UTC"): string | undefined {
  if (value === null || !isTemporal(type)) return undefined;
  if (isAnsiInterval(type)) return formatInterval(value as bigint, type);
  if (type.kind === "interval") return `INTERVAL '${formatCalendarInterval(value as CalendarInterval)}'`;
  if (type.kind === "date") return `DATE '${formatDate(value as number)}'`;
  return `${typeSql(type)} '${formatTimestamp(value as bigint, type.kind === "timestamp" ? zoneNamed(timeZone) : UTC)}'`;
}

/** SQL that gives `attempt`, and an error where that turns a value into null. */
function orError({ value, to }: Cast, attempt: string, code: string, reason: string): string {
  const advice = `' cannot be cast to ${typeSql(to)} because it ${reason}. Use try_cast to get null instead.`;
  const failure = raise(to, code, "The value '", { sql: value }, advice);
  return `coalesce(${attempt}, CASE WHEN ${value} IS NOT NULL THEN ${failure} END)`;
}

function orMalformed(cast: Cast, attempt: string): string {
  return cast.mode === "ansi" ? orError(cast, attempt, "CAST_INVALID_INPUT", "is malformed") : attempt;
}

function narrowed(cast: Cast, number: string, failing: boolean): string {
  const attempt = `TRY_CAST(${number} AS ${storageType(cast.to)})`;
  return failing ? orError(cast, attempt, "CAST_OVERFLOW", "does not fit") : attempt;
}

function fromText(cast: Cast): string {
  const { value, to, mode, context } = cast;
  if (to.kind === "date") return orMalformed(cast, textToDateSql(value, context));
  if (isDatetime(to)) return orMalformed(cast, textToTimestampSql(value, to, context));
  return scripted(context, `cast ${mode}`, [[value, T.string]], to, (text: string) =>
    nullUnless<Value>(mode !== "try" && isAnsiInterval(to), () => {
      if (to.kind === "yearMonth") return parseYearMonth(text, to);
      return to.kind === "dayTime" ? parseDayTime(text, to) : parseCalendarInterval(text);
    }),
  );
}

function toText({ value, from, context }: Cast): string {
  if (isDatetime(from)) return datetimeToTextSql(value, from, context);
  return scripted(context, "cast", [[value, from]], T.string, (interval: Value) =>
    isAnsiInterval(from)
      ? formatInterval(interval as bigint, from)
      : formatCalendarInterval(interval as CalendarInterval),
  );
}

function betweenDatetimes({ value, from, to, mode, context }: Cast): string {
  const local = toLocalSql(value, zoneFor(from, context));
  const converted = `${mode === "try" ? "TRY_CAST" : "CAST"}(${local} AS ${storageType(to)})`;
  return toInstantSql(converted, zoneFor(to, context), context);
}

function secondsAsDecimal(micros: string, to: DataType, mode: CastMode, context: SqlContext): string {
  const exact = T.decimal(19, 6);
  return context.cast(scaledSql(micros, exact), exact, to, mode);
}

function timestampToNumber(cast: Cast): string {
  const { value, to, mode, context } = cast;
  const micros = `epoch_us(${value})`;
  if (to.kind === "boolean") return `${micros} <> 0`;
  if (isIntegral(to)) return narrowed(cast, floorDivideSql(micros, MICROS_PER_SECOND), mode === "ansi");
  if (to.kind === "decimal") return secondsAsDecimal(micros, to, mode, context);
  return context.cast(`(CAST(${micros} AS DOUBLE) / 1e6)`, T.double, to, mode);
}

function numberToTimestamp(cast: Cast): string {
  const { value, from, mode, context } = cast;
  if (from.kind === "boolean") return `make_timestamp(CAST(${value} AS BIGINT))`;
  if (isIntegral(from)) return timestampSql(value, MICROS_PER_SECOND);
  if (!isFloating(from)) {
    const whole = `CAST(trunc(${value}) AS HUGEINT)`;
    const fraction = `CAST(trunc((${value} - trunc(${value})) * 1000000) AS BIGINT)`;
    return context.bind(`${whole} * 1000000 + ${fraction}`, timestampSql);
  }
  const micros = `trunc(CAST(${value} AS DOUBLE) * 1e6)`;
  const whole = mode === "legacy" ? micros : context.cast(micros, T.double, T.bigint, mode);
  return orMalformed(cast, `CASE WHEN isfinite(${value}) THEN ${context.bind(whole, timestampSql)} END`);
}

function fromInterval(cast: Cast, from: IntervalType): string {
  const { value, to, mode, context } = cast;
  if (isAnsiInterval(to))
    return FIELD_SIZE[to.end] === 1n || to.end === "second" ? value : `${value} - ${value} % ${FIELD_SIZE[to.end]}`;
  const count = `(CAST(${value} AS BIGINT) // ${FIELD_SIZE[from.end]})`;
  if (isIntegral(to)) return narrowed(cast, count, mode !== "try");
  const strict = mode === "try" ? mode : "ansi";
  if (from.end !== "second") return context.cast(count, T.bigint, to, strict);
  return secondsAsDecimal(value, to, strict, context);
}

function numberToInterval(cast: Cast, to: IntervalType): string {
  const { value, from, mode, context } = cast;
  const size = FIELD_SIZE[to.end];
  if (from.kind !== "decimal") return narrowed(cast, `CAST(${value} AS HUGEINT) * ${size}`, mode !== "try");
  return scripted(context, `cast ${mode}`, [[value, from]], to, (unscaled: bigint) => {
    const interval = intervalValue(divideHalfUp(unscaled * size, 10n ** BigInt(from.scale)), to);
    if (interval !== undefined || mode === "try") return interval;
    throw new MillraceError("CAST_OVERFLOW", `A value does not fit ${typeSql(to)}. Use try_cast to get null instead.`);
  });
}
