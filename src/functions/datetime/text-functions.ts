/** Functions that read and write dates and time stamps as text. */
import { MillraceError } from "../../errors/millrace-error.js";
import { type DataType, isNumeric, T } from "../../plan/data-type.js";
import type { Resolved } from "../../plan/resolved-expression.js";
import { isDatetime } from "../coercion/kinds.js";
import { type Builder, type FunctionDefinition, macro, type SqlCall, scalar } from "../definition.js";
import { NUMERIC, oneOf, optional } from "../parameters.js";
import { scripted } from "../scripted.js";
import { storable } from "./calendar.js";
import { formatterFor } from "./patterns/format.js";
import { nativeFormatSql, nativeParseSql } from "./patterns/native.js";
import { parserFor } from "./patterns/parse.js";
import { hasPlainYear, sessionZone, withLocalSql, zoneFor } from "./time-sql.js";
import { uncoerced, wrongType } from "./types.js";
import { toInstant } from "./zones.js";

const DEFAULT_PATTERN = "yyyy-MM-dd HH:mm:ss";
const TEXT_OR_DATETIME = oneOf(T.string, T.date, T.timestamp, T.timestampNtz);

function formatSql([instant, pattern]: readonly string[], call: SqlCall): string {
  const zone = sessionZone(call);
  const args = [[instant, T.timestamp] as const, [pattern, T.string] as const];
  const careful = scripted(call, `format ${zone.id}`, args, T.string, (micros: bigint, text: string) =>
    formatterFor(text)(micros, zone),
  );
  const fixedPattern = call.constant(1);
  if (typeof fixedPattern !== "string") return careful;
  return withLocalSql(instant, zone, call, (local) => {
    const native = nativeFormatSql(instant, local, fixedPattern, zone, call);
    if (!native) return careful;
    return `CASE WHEN ${hasPlainYear(local, "TIMESTAMP")} THEN ${native} WHEN ${instant} IS NOT NULL THEN ${careful} END`;
  });
}

function parseSql([text, pattern]: readonly string[], call: SqlCall): string {
  const zone = zoneFor(call.type, call);
  const zoned = call.type.kind === "timestamp";
  const failing = call.constant(2) === true;
  const args = [[text, T.string] as const, [pattern, T.string] as const];
  const careful = scripted(
    call,
    `parse ${zone.id} ${zoned} ${failing}`,
    args,
    call.type,
    (value: string, format: string) => {
      const parsed = parserFor(format)(value);
      if (parsed) return zoned ? storable(toInstant(parsed.local, parsed.zone ?? zone)) : parsed.local;
      if (!failing) return null;
      const advice = "Use try_to_timestamp or try_to_date to get null instead.";
      throw new MillraceError(
        "CANNOT_PARSE_TIMESTAMP",
        `'${value}' is not a valid time in the pattern '${format}'. ${advice}`,
      );
    },
  );
  const fixedPattern = call.constant(1);
  const native = typeof fixedPattern === "string" ? nativeParseSql(text, fixedPattern, zone, zoned, call) : undefined;
  return native ? `coalesce(${native}, CASE WHEN ${text} IS NOT NULL THEN ${careful} END)` : careful;
}

/** The third argument says whether bad text is an error. */
function patternReader(type: DataType): FunctionDefinition {
  return scalar({
    name: `parse_${type.kind}`,
    internal: true,
    parameters: [T.string, T.string, T.boolean],
    returns: type,
    nullable: (call) => call.constant(2) === false || call.args.some((arg) => arg.nullable),
    sql: parseSql,
  });
}

/** Only text needs the pattern. */
function withPattern(value: Resolved, pattern: Resolved, type: DataType, failing: boolean, build: Builder): Resolved {
  if (isDatetime(value.type)) return build.cast(value, type);
  return build.call(`parse_${type.kind}`, value, pattern, build.literal(failing, T.boolean));
}

function conversion(name: string, type: DataType): FunctionDefinition {
  const readsNumbers = type.kind === "timestamp";
  return macro({
    name,
    parameters: [readsNumbers ? oneOf(TEXT_OR_DATETIME, NUMERIC) : TEXT_OR_DATETIME, optional(T.string)],
    expand: ([value, pattern], build) => {
      const failing = build.settings.ansi && !name.startsWith("try_");
      if (!pattern) return build.cast(value, type, failing ? "ansi" : "legacy");
      if (isNumeric(value.type)) throw wrongType(name, 1, "STRING when there is a pattern", value);
      return build.cast(withPattern(value, pattern, type.kind === "date" ? T.timestamp : type, failing, build), type);
    },
  });
}

function unixTimestamp([value, pattern]: readonly Resolved[], build: Builder): Resolved {
  const type = value.type.kind === "timestamp_ntz" ? value.type : T.timestamp;
  return build.call("whole_seconds", withPattern(value, pattern, type, build.settings.ansi, build));
}

export const textFunctions: readonly FunctionDefinition[] = [
  scalar({ name: "date_format", parameters: [T.timestamp, T.string], returns: T.string, sql: formatSql }),
  macro({
    name: "from_unixtime",
    parameters: [T.bigint, optional(T.string, DEFAULT_PATTERN)],
    expand: ([seconds, pattern], build) => ({
      ...build.call("date_format", build.call("timestamp_seconds", seconds), pattern),
      nullable: true,
    }),
  }),
  patternReader(T.timestamp),
  patternReader(T.timestampNtz),
  conversion("to_date", T.date),
  conversion("try_to_date", T.date),
  conversion("to_timestamp", T.timestamp),
  conversion("try_to_timestamp", T.timestamp),
  conversion("to_timestamp_ltz", T.timestamp),
  conversion("to_timestamp_ntz", T.timestampNtz),
  macro({
    name: "to_unix_timestamp",
    parameters: [uncoerced(TEXT_OR_DATETIME), optional(T.string, DEFAULT_PATTERN)],
    expand: unixTimestamp,
  }),
  macro({
    name: "unix_timestamp",
    parameters: [optional(uncoerced(TEXT_OR_DATETIME)), optional(T.string)],
    coerce: ([value, pattern], build) => [
      value ?? build.call("current_timestamp"),
      pattern ?? build.literal(DEFAULT_PATTERN, T.string),
    ],
    expand: unixTimestamp,
  }),
];
