import { quoteString } from "../../dialect/quote.js";
import { MillraceError } from "../../errors/millrace-error.js";
import { T } from "../../plan/data-type.js";
import { type Call, type FunctionDefinition, type SqlCall, scalar } from "../definition.js";
import { constant, optional } from "../parameters.js";
import { letterCaseSql } from "./letter-case.js";
import { strictScript } from "./text-script.js";

const BACKSLASH = "\\";

/** Checks a pattern, and rewrites it to escape with a backslash, as DuckDB takes only one byte for that. */
function withBackslashes(pattern: string, escapeCharacter: string): string {
  let [result, escaped] = ["", false];
  for (const character of pattern) {
    const wildcard = character === "%" || character === "_";
    if (escaped && !wildcard && character !== escapeCharacter) {
      const message = `In the pattern '${pattern}', ${escapeCharacter} may escape only %, _ or itself, but stands before '${character}'.`;
      throw new MillraceError("INVALID_FORMAT.ESC_IN_THE_MIDDLE", message);
    }
    const escapes: boolean = !escaped && character === escapeCharacter;
    if (!escapes) result += (escaped && wildcard) || character === BACKSLASH ? BACKSLASH + character : character;
    escaped = escapes;
  }
  if (!escaped) return result;
  throw new MillraceError(
    "INVALID_FORMAT.ESC_AT_THE_END",
    `The pattern '${pattern}' ends with its escape character. Double it.`,
  );
}

const WITH_BACKSLASHES = strictScript("like_pattern", [T.string, T.string], T.string, withBackslashes);

function escapeOf(call: Call): string {
  const given = call.args.length > 2 ? call.constant(2) : BACKSLASH;
  if (typeof given === "string" && given.length === 1) return given;
  throw new MillraceError(
    "INVALID_ESCAPE_CHAR",
    `The escape of \`${call.name}\` must be one character, but is \`${call.args[2].label}\`.`,
  );
}

function likeSql(text: string, pattern: string, known: string | undefined, call: SqlCall): string {
  const escapeCharacter = escapeOf(call);
  // With no ESCAPE clause, DuckDB turns a constant pattern into a prefix, suffix or substring search.
  if (known !== undefined && !known.includes(escapeCharacter)) return `${text} LIKE ${quoteString(known)}`;
  const escapeSql = quoteString(escapeCharacter);
  const escaping = `like_escape(${text}, ${call.script(WITH_BACKSLASHES, pattern, escapeSql)}, '${BACKSLASH}')`;
  return `CASE WHEN contains(${pattern}, ${escapeSql}) THEN ${escaping} ELSE ${text} LIKE ${pattern} END`;
}

function knownPattern(call: Call): string | undefined {
  return (call.constant(1) ?? undefined) as string | undefined;
}

const parameters = [T.string, T.string, constant(optional(T.string))];

export const likePredicates: readonly FunctionDefinition[] = [
  scalar({
    name: "like",
    parameters,
    returns: T.boolean,
    label: ([text, pattern], call) =>
      `${text} LIKE ${pattern}${escapeOf(call) === BACKSLASH ? "" : ` ESCAPE '${escapeOf(call)}'`}`,
    sql: ([text, pattern], call) => likeSql(text, pattern, knownPattern(call), call),
  }),
  scalar({
    name: "ilike",
    parameters,
    returns: T.boolean,
    label: ([text, pattern]) => `ilike(${text}, ${pattern})`,
    sql: (args, call) => {
      const [text, pattern] = args.map((arg) => `(${letterCaseSql("lower", arg, call)})`);
      return likeSql(text, pattern, knownPattern(call)?.toLowerCase(), call);
    },
  }),
];
