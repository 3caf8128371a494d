/** The values of `window`, `session_window` and `window_time`. What they do to a query's rows is in analyzer/time-windows.ts. */
import { raise } from "../../dialect/raise.js";
import { fieldSql, structSql } from "../../dialect/storage.js";
import { MillraceError, unsupported } from "../../errors/millrace-error.js";
import { floorDivide } from "../../plan/calendar.js";
import { type DataType, field, T, typeSql } from "../../plan/data-type.js";
import type { Resolved } from "../../plan/resolved-expression.js";
import { type CalendarInterval, MICROS_PER_DAY } from "../../plan/value.js";
import { parseCalendarInterval } from "../../sql/interval-text.js";
import { mismatch } from "../collections/checks.js";
import { mapList, structType } from "../collections/lists.js";
import { type Builder, type Call, type FunctionDefinition, type SqlCall, scalar } from "../definition.js";
import { ANY, oneOf, optional, typeClass } from "../parameters.js";
import { FIRST_MICROS, LAST_MICROS, TIMESTAMP_OVERFLOW } from "./calendar.js";
import { floorDivideSql } from "./time-sql.js";
import { ANY_TIMESTAMP, isTimestamp } from "./types.js";

const MOST_WINDOWS_PER_ROW = 1_000_000n;
/** A written list is three times as fast as `range`, but a long one takes long to plan. */
const MOST_WINDOWS_SPELLED_OUT = 15;

const WINDOW = typeClass(
  "a time window",
  (type) =>
    type.kind === "struct" &&
    type.fields.map(({ name }) => name).join() === "start,end" &&
    type.fields.every((member) => isTimestamp(member.type)),
);

export function parseDuration(text: string): CalendarInterval {
  try {
    return parseCalendarInterval(text);
  } catch (cause) {
    if (!(cause instanceof MillraceError)) throw cause;
    throw new MillraceError("CANNOT_PARSE_INTERVAL", `'${text}' is no duration. Write one like '10 minutes'.`, {
      cause,
    });
  }
}

function microsOf(duration: Resolved): bigint {
  const { kind } = duration.type;
  if (duration.kind !== "literal" || duration.value === null || !["string", "int", "bigint"].includes(kind)) {
    const message = `\`window\` takes each duration as a literal like '10 minutes', but got \`${duration.label}\`.`;
    throw new MillraceError("_LEGACY_ERROR_TEMP_1207", message);
  }
  if (kind !== "string") return BigInt(duration.value as number | bigint);
  const { months, days, micros } = parseDuration(duration.value as string);
  if (months === 0) return BigInt(days) * MICROS_PER_DAY + micros;
  const message = `A window cannot be measured in months or years, as '${duration.value}' is. Group by date_trunc or time_bucket.`;
  throw new MillraceError("_LEGACY_ERROR_TEMP_3231", message);
}

/** The time, then the length, the slide and the offset in microseconds. */
function inMicros([time, ...durations]: readonly Resolved[], build: Builder): Resolved[] {
  const [length, slide = length, offset = 0n] = durations.map(microsOf);
  if ([length, slide].some((micros) => micros <= 0n || micros !== BigInt.asIntN(64, micros)))
    throw mismatch("VALUE_OUT_OF_RANGE", "A window's duration and slide must be positive, and under 292,000 years.");
  if (slide > length) throw mismatch("PARAMETER_CONSTRAINT_VIOLATION", "A window's slide cannot exceed its duration.");
  if (offset >= slide || -offset >= slide)
    throw mismatch("PARAMETER_CONSTRAINT_VIOLATION", "A window's start time must be shorter than its slide.");
  if (length > slide * MOST_WINDOWS_PER_ROW)
    throw unsupported(`more than ${MOST_WINDOWS_PER_ROW} sliding windows for each row`, "Use a longer slide.");
  const instant = time.type.kind === "struct" ? build.call("window_time", time) : time;
  return [instant, ...[length, slide, offset].map((micros) => build.literal(micros, T.bigint))];
}

function windowsType({ types: [time], constant }: Call): DataType {
  const window = T.struct([field("start", time), field("end", time)]);
  return constant(1) === constant(2) ? window : T.array(window);
}

/** Zero, or an error if one of the time's windows would begin or end outside the range of time stamps. */
function rangeCheckSql(micros: string, length: bigint, slide: bigint, offset: bigint): string {
  const startBefore = (time: bigint): bigint => floorDivide(time - offset, slide) * slide + offset;
  const [least, most] = [startBefore(FIRST_MICROS - 1n) + length, startBefore(LAST_MICROS - length) + slide - 1n];
  const overflow = raise(T.bigint, "DATETIME_OVERFLOW", TIMESTAMP_OVERFLOW);
  return `(CASE WHEN ${micros} NOT BETWEEN ${least} AND ${most} THEN ${overflow} ELSE 0 END)`;
}

/** Windows are counted from 1970 in UTC, whatever the session's zone. The latest comes first, as in Spark. */
function windowsSql([time]: readonly string[], call: SqlCall): string {
  const [length, slide, offset] = [1, 2, 3].map((index) => call.constant(index) as bigint);
  const micros = `epoch_us(${time})`;
  // DuckDB works out a repeated expression once, unless it stands inside a CASE.
  const check = rangeCheckSql(micros, length, slide, offset);
  const latest = `(${floorDivideSql(`(${micros} - (${offset}))`, slide)} * ${slide} + (${offset}) + ${check})`;
  const windowAt = (start: string): string =>
    structSql([`make_timestamp(${start})`, `make_timestamp(${start} + ${length})`]);
  if (length === slide) return windowAt(latest);
  const count = Number(length / slide);
  if (length % slide !== 0n || count > MOST_WINDOWS_SPELLED_OUT)
    return mapList(`range(${latest}, ${micros} - ${length}, -${slide})`, call, windowAt);
  return `[${Array.from({ length: count }, (_, back) => windowAt(`${latest} - ${BigInt(back) * slide}`)).join(", ")}]`;
}

/** A row's own session: the time, and the time plus the gap. */
function withSessionEnd([time, gap]: readonly Resolved[], build: Builder): Resolved[] {
  const instant = time.type.kind === "struct" ? build.call("window_time", time) : time;
  if (gap.type.kind === "string")
    return [instant, build.call("+", instant, build.cast(gap, { kind: "interval" }, "try"))];
  if (["interval", "dayTime", "yearMonth"].includes(gap.type.kind)) return [instant, build.call("+", instant, gap)];
  const message = `A session's gap must be an interval, or text like '10 minutes', but \`${gap.label}\` is ${typeSql(gap.type)}.`;
  throw new MillraceError("_LEGACY_ERROR_TEMP_1229", message);
}

export const timeWindowFunctions: readonly FunctionDefinition[] = [
  // The window that holds a time, or if windows slide, an array of all that do.
  scalar({
    name: "window",
    parameters: [oneOf(ANY_TIMESTAMP, WINDOW), ANY, optional(ANY), optional(ANY)],
    coerce: inMicros,
    returns: windowsType,
    sql: windowsSql,
  }),
  scalar({
    name: "session_window",
    parameters: [oneOf(ANY_TIMESTAMP, WINDOW), ANY],
    coerce: withSessionEnd,
    returns: ({ types: [time] }) => T.struct([field("start", time), field("end", time)]),
    sql: (bounds) => structSql(bounds),
  }),
  scalar({
    name: "window_time",
    parameters: [WINDOW],
    returns: ({ types }) => structType(types[0]).fields[1].type,
    nullable: true,
    sql: ([window]) => `${fieldSql(window, 1)} - INTERVAL 1 MICROSECOND`,
  }),
];
