import { MillraceError } from "../errors/millrace-error.js";
import type { Expression } from "../plan/expression.js";
import { Cursor } from "./cursor.js";
import { NEVER_TABLE_ALIAS, SET_OPERATORS, words } from "./keywords.js";
import type { Parser } from "./parser.js";

export function atName(cursor: Cursor, ahead = 0): boolean {
  const { kind } = cursor.peek(ahead);
  return kind === "word" || kind === "quoted";
}

export function plainName(cursor: Cursor): string {
  if (!atName(cursor)) throw cursor.unexpected("a name");
  const token = cursor.next();
  if (token.kind === "word" && /\W/.test(token.value)) throw needsBackticks(cursor, token.value);
  return token.value;
}

function needsBackticks(cursor: Cursor, text: string): MillraceError {
  const message = `A name with characters other than A to Z, digits and _ needs backticks: \`${text}\`.`;
  return cursor.error("INVALID_IDENTIFIER", message, cursor.peek(-1));
}

/** One written part of a dotted name. `IDENTIFIER('a.b')` may stand for several. */
export function namePart(parser: Parser): string[] {
  if (!parser.accept("IDENTIFIER", "(")) return [plainName(parser)];
  const text = constantText(parser, parser.expression());
  parser.expect(")");
  return parseTableName(text);
}

function constantText(parser: Parser, expression: Expression): string {
  const pieces: string[] = [];
  const pending = [expression];
  for (let part = pending.pop(); part; part = pending.pop()) {
    if (part.kind === "call" && part.name === "concat") pending.push(...part.args.toReversed());
    else if (part.kind === "literal" && typeof part.value === "string") pieces.push(part.value);
    else {
      const message = "IDENTIFIER takes a string literal or parameter, or several joined with ||.";
      throw parser.error("NOT_A_CONSTANT_STRING", message, parser.peek(-1));
    }
  }
  return pieces.join("");
}

/** A name of one part, in a place where a hyphen after it can only be a mistake. */
export function name(parser: Parser): string {
  const first = parser.peek();
  const parts = qualifiedPart(parser);
  if (parts.length === 1) return parts[0];
  throw parser.error("IDENTIFIER_TOO_MANY_NAME_PARTS", "This name must have one part, with no dots.", first);
}

function qualifiedPart(parser: Parser): string[] {
  const first = parser.peek();
  const parts = namePart(parser);
  if (!parser.at("-") || !atName(parser, 1)) return parts;
  while (parser.accept("-")) parser.next();
  throw needsBackticks(parser, parser.textFrom(first));
}

export function qualifiedName(parser: Parser): string[] {
  const parts = qualifiedPart(parser);
  while (parser.accept(".")) parts.push(...qualifiedPart(parser));
  return parts;
}

export function nameList(parser: Parser): string[] {
  return parser.tuple(() => name(parser));
}

const CLAUSES = words("FROM WHERE HAVING LIMIT OFFSET WINDOW QUALIFY SELECT");
const CLAUSES_WITH_BY = words("GROUP ORDER SORT CLUSTER DISTRIBUTE");

/** Whether the next word opens a clause. A keyword that nothing follows is a name, as in `SELECT 1 AS a, 2 limit`. */
export function atClause(cursor: Cursor, ahead = 0): boolean {
  const { key } = cursor.peek(ahead);
  const following = cursor.peek(ahead + 1).key;
  if (CLAUSES_WITH_BY.has(key)) return following === "BY";
  if (key === "LATERAL") return following === "VIEW";
  if (!CLAUSES.has(key) && !SET_OPERATORS.has(key)) return false;
  if (following === "FROM") return SET_OPERATORS.has(key);
  return !cursor.atStatementEnd(ahead + 1) && following !== "," && following !== ")";
}

const FOLLOWERS_OF_TABLE: Readonly<Record<string, ReadonlySet<string>>> = {
  PIVOT: words("("),
  UNPIVOT: words("( INCLUDE EXCLUDE"),
  TABLESAMPLE: words("( SYSTEM BERNOULLI"),
};

/** Whether the next token is a table's alias written without AS. */
export function atTableAlias(cursor: Cursor): boolean {
  const { key } = cursor.peek();
  if (!atName(cursor) || NEVER_TABLE_ALIAS.has(key) || atClause(cursor)) return false;
  return !FOLLOWERS_OF_TABLE[key]?.has(cursor.peek(1).key);
}

/** A dotted name by the rules of SQL, as `spark.table` takes it. */
export function parseTableName(text: string): string[] {
  const cursor = new Cursor(text);
  const parts = [plainName(cursor)];
  while (cursor.accept(".")) parts.push(plainName(cursor));
  if (cursor.at("-")) throw needsBackticks(cursor, text);
  cursor.expectEnd();
  return parts;
}

/** A name as `col()` takes it: dots divide it, backticks protect dots, and any other character is part of it. */
export function parseColumnName(text: string): string[] {
  if (text === "") return [""];
  const part = /(?:`((?:[^`]|``)*)`|([^.`]+))(\.|$)/y;
  const parts: string[] = [];
  for (let match = part.exec(text); match; match = part.exec(text)) {
    parts.push(match[2] ?? match[1].replaceAll("``", "`"));
    if (match[3] === "") return parts;
  }
  const advice = "Put backticks around a whole part that has a dot, and write a backtick inside one twice.";
  throw new MillraceError("INVALID_ATTRIBUTE_NAME_SYNTAX", `Syntax error in the column name ${text}. ${advice}`);
}
