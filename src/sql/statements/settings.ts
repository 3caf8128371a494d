import type { Statement } from "../../plan/command.js";
import { optionalLiteral } from "../literals.js";
import type { Parser } from "../parser.js";

const TIME_ZONE_KEY = "spark.sql.session.timeZone";

/** The text up to `stop` or the statement's end, as written. Backticks around the whole of it are dropped. */
function rawText(parser: Parser, stop?: string): string {
  const first = parser.peek();
  let count = 0;
  for (; !parser.atStatementEnd() && parser.peek().key !== stop; count++) parser.next();
  if (count === 0) return "";
  return count === 1 && first.kind === "quoted" ? first.value : parser.textFrom(first);
}

function settingKey(parser: Parser): string {
  const first = parser.peek();
  const key = rawText(parser, "=");
  if (first.kind === "quoted" || /^[\w.:]+$/.test(key)) return key;
  throw parser.error(
    "INVALID_SET_SYNTAX",
    "Write SET key = value. A key with unusual characters needs backticks.",
    first,
  );
}

/** What follows SET. */
export function set(parser: Parser): Statement {
  if (parser.atStatementEnd()) return { kind: "inspect", inspection: { kind: "settings" } };
  if (parser.accept("TIME", "ZONE")) return { kind: "set", key: TIME_ZONE_KEY, value: timeZone(parser) };
  if (["VAR", "VARIABLE", "CATALOG"].some((key) => parser.at(key)) && parser.peek(1).kind === "word") {
    throw parser.refuse(`SET ${parser.peek().key}`);
  }
  const key = settingKey(parser);
  if (parser.accept("=")) return { kind: "set", key, value: rawText(parser) };
  return { kind: "inspect", inspection: { kind: "settings", key } };
}

/** What follows RESET. */
export function reset(parser: Parser): Statement {
  return { kind: "reset", key: parser.atStatementEnd() ? undefined : settingKey(parser) };
}

const MAX_OFFSET_SECONDS = 18 * 3600;

function timeZone(parser: Parser): string {
  if (parser.accept("LOCAL")) return new Intl.DateTimeFormat().resolvedOptions().timeZone;
  const first = parser.peek();
  const zone = parser.atParameter() ? parser.parameter() : optionalLiteral(parser);
  if (zone?.kind === "literal" && typeof zone.value === "string") return zone.value;
  const seconds = zone?.kind === "literal" && zone.type.kind === "dayTime" ? Number(zone.value) / 1e6 : Number.NaN;
  if (!Number.isInteger(seconds) || Math.abs(seconds) > MAX_OFFSET_SECONDS) {
    const message = "SET TIME ZONE takes LOCAL, a zone's name in quotes, or an interval of at most 18 hours.";
    throw parser.error("INVALID_SQL_SYNTAX.INVALID_TIME_ZONE_DISPLACEMENT", message, first);
  }
  const clock = new Date(Math.abs(seconds) * 1000).toISOString().slice(11, 19);
  return (seconds < 0 ? "-" : "+") + clock.replace(/:00$/, "");
}
