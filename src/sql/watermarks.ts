import type { Expression } from "../plan/expression.js";
import type { Relation } from "../plan/relation.js";
import type { CalendarInterval } from "../plan/value.js";
import { atName, name } from "./names.js";
import type { Parser } from "./parser.js";

/** Applies `WATERMARK time [AS name] DELAY OF INTERVAL …` if it comes next. A named time is a new column. */
export function watermarkClause(parser: Parser, table: Relation): Relation {
  const first = parser.peek();
  if (!atWatermark(parser)) return table;
  parser.next();
  const time = parser.expression();
  const alias = parser.accept("AS") || !parser.at("DELAY", "OF") ? name(parser) : undefined;
  parser.expect("DELAY", "OF");
  const delayStart = parser.peek();
  const delay = intervalText(parser.value());
  if (!delay) throw parser.error("PARSE_SYNTAX_ERROR", "A delay is a literal such as INTERVAL 10 SECONDS.", delayStart);
  const origin = parser.originFrom(first);
  if (alias !== undefined) {
    const input: Relation = { kind: "withColumns", input: table, columns: [[alias, time]], origin };
    return { kind: "watermark", input, eventTime: [alias], delay, origin };
  }
  if (time.kind === "column") return { kind: "watermark", input: table, eventTime: time.path, delay, origin };
  const message =
    "An event time that is not a column needs a name, as in WATERMARK to_timestamp(t) AS time DELAY OF ….";
  throw parser.error("REQUIRES_EXPLICIT_NAME_IN_WATERMARK_CLAUSE", message, first);
}

/** A table's alias may itself be `watermark`. */
function atWatermark(parser: Parser): boolean {
  if (!parser.at("WATERMARK") || !(atName(parser, 1) || parser.peek(1).key === "(")) return false;
  for (let ahead = 1; !parser.atStatementEnd(ahead); ahead++) {
    if (parser.peek(ahead).key === "DELAY" && parser.peek(ahead + 1).key === "OF") return true;
  }
  return false;
}

function intervalText(delay: Expression): string | undefined {
  if (delay.kind !== "literal" || delay.value === null) return undefined;
  if (delay.type.kind === "dayTime") return `${delay.value} microseconds`;
  if (delay.type.kind === "yearMonth") return `${delay.value} months`;
  if (delay.type.kind !== "interval") return undefined;
  const { months, days, micros } = delay.value as CalendarInterval;
  return `${months} months ${days} days ${micros} microseconds`;
}
