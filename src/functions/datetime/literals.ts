/** `DATE '…'` and the time stamp literals, which the parser cannot read since they depend on the session's zone. */

import { literalSql } from "../../dialect/literal.js";
import { MillraceError } from "../../errors/millrace-error.js";
import { dayOfMicros, formatDate } from "../../plan/calendar.js";
import { type DataType, T, typeSql } from "../../plan/data-type.js";
import type { ResolvedOf } from "../../plan/resolved-expression.js";
import type { Value } from "../../plan/value.js";
import { temporalLabel } from "../casts/temporal.js";
import { isDatetime } from "../coercion/kinds.js";
import { type Call, type FunctionDefinition, macro, type SqlContext } from "../definition.js";
import { constant } from "../parameters.js";
import { formatTimestamp, parseDate, parseTimestamp, parseTimestampNtz } from "./iso-text.js";
import { sessionZone } from "./time-sql.js";
import { findZone, toLocal, type Zone } from "./zones.js";

const DAYS_AHEAD: Readonly<Record<string, number>> = { yesterday: -1, today: 0, tomorrow: 1 };

/** One of the words `epoch`, `now`, `today`, `yesterday` and `tomorrow`, which Spark reads only in constants. */
function specialWord(text: string): string | undefined {
  const [, spelled, zoneName] = /^(epoch|now|today|yesterday|tomorrow)(?:\s+(.+))?$/i.exec(text.trim()) ?? [];
  const word = spelled?.toLowerCase();
  return zoneName && (word === "now" || !findZone(zoneName)) ? undefined : word;
}

/** The cast of a string literal such as 'today', as of the start of the query. Undefined for any other cast. */
export function specialCastSql({ child, type }: ResolvedOf<"cast">, context: SqlContext): string | undefined {
  const isText = child.kind === "literal" && typeof child.value === "string";
  const word = isText && isDatetime(type) ? specialWord(child.value as string) : undefined;
  if (!word) return undefined;
  if (word === "epoch") return literalSql(0, type);
  if (word === "now") return context.cast(context.startTime, T.timestamp, type);
  return context.cast(`(${context.apply("current_date")} + ${DAYS_AHEAD[word]})`, T.date, type);
}

/** In a typed literal, the words are read once, when the query is analyzed. */
function specialValue(text: string, type: DataType, zone: Zone): Value | undefined {
  const word = specialWord(text);
  if (!word) return undefined;
  if (word === "epoch") return type.kind === "date" ? 0 : 0n;
  const now = BigInt(Date.now()) * 1000n;
  if (word !== "now") return readText(formatDate(dayOfMicros(toLocal(now, zone)) + DAYS_AHEAD[word]), type, zone);
  return type.kind === "timestamp" ? now : readText(formatTimestamp(now, zone), type, zone);
}

function readText(text: string, type: DataType, zone: Zone): Value | undefined {
  if (type.kind === "date") return parseDate(text);
  return type.kind === "timestamp" ? parseTimestamp(text, zone) : parseTimestampNtz(text);
}

function readLiteral(call: Call, type: DataType): ResolvedOf<"literal"> {
  const text = call.constant(0) as string;
  const value = specialValue(text, type, sessionZone(call)) ?? readText(text, type, sessionZone(call));
  if (value === undefined) {
    const example = type.kind === "date" ? "2024-01-31" : "2024-01-31 23:59:59";
    throw new MillraceError(
      "INVALID_TYPED_LITERAL",
      `'${text}' is not a valid ${typeSql(type)} literal. Write it as '${example}'.`,
    );
  }
  return {
    kind: "literal",
    value,
    type,
    nullable: false,
    label: temporalLabel(value, type, call.settings.timeZone) as string,
  };
}

function typedLiteral(name: string, type: DataType): FunctionDefinition {
  return macro({
    name,
    internal: true,
    parameters: [constant(T.string)],
    label: (_, call) => readLiteral(call, type).label,
    expand: (_, __, call) => readLiteral(call, type),
  });
}

export const literalFunctions: readonly FunctionDefinition[] = [
  typedLiteral("date_literal", T.date),
  typedLiteral("timestamp_literal", T.timestamp),
  typedLiteral("timestamp_ltz_literal", T.timestamp),
  typedLiteral("timestamp_ntz_literal", T.timestampNtz),
];
