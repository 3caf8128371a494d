/**
 * Operators become calls, by Spark's function names:
 *
 * | SQL | Call |
 * | --- | --- |
 * | `+ - * / % DIV & \| ^ << >> >>> = <=> < <= > >= AND OR` | the operator in lower case, on two arguments |
 * | `-a`, `+a`, `~a`, `NOT a` | `-(a)`, `positive(a)`, `~(a)`, `not(a)` |
 * | `a \|\| b` | `concat(a, b)` |
 * | `a != b`, `a NOT IN …`, `a NOT LIKE b` | `not` around the plain form |
 * | `a BETWEEN b AND c`, `a IN (b, c)` | `between(a, b, c)`, `in(a, b, c)` |
 * | `a LIKE b [ESCAPE c]`, ILIKE, RLIKE, REGEXP | `like(a, b[, c])`, `ilike`, `rlike` |
 * | `a LIKE ANY (b, c)`, ALL | `or(like(a, b), like(a, c))`, `and` |
 * | `a IS [NOT] NULL`, UNKNOWN | `isnull(a)`, `isnotnull(a)`, `isunknown(a)`, `isnotunknown(a)` |
 * | `a IS TRUE`, `a IS NOT DISTINCT FROM b` | `<=>(a, true)`, `<=>(a, b)` |
 * | `CASE a WHEN b THEN c ELSE d END` | `when(=(a, b), c, d)` |
 * | `(a, b AS c)` | `struct(a, b AS c)` |
 * | `DATE '…'`, TIMESTAMP, TIMESTAMP_NTZ, TIMESTAMP_LTZ | `date_literal('…')` and so on |
 *
 * `current_date` and its like stay columns when they have no parentheses, because a real column of that name wins.
 */
import type { Origin } from "../errors/origin.js";
import { T } from "../plan/data-type.js";
import { call, type Expression, literal } from "../plan/expression.js";
import { words } from "./keywords.js";
import { stringText } from "./literals.js";
import { atQuery, atSubquery } from "./lookahead.js";
import type { Parser } from "./parser.js";
import { primary } from "./primaries.js";
import type { Token } from "./tokenizer.js";

export function expression(parser: Parser): Expression {
  return chain(parser, "OR", () => chain(parser, "AND", () => negation(parser)));
}

function chain(parser: Parser, key: string, operand: () => Expression): Expression {
  const first = parser.peek();
  const operands = [operand()];
  while (parser.accept(key)) operands.push(operand());
  return operands.length === 1 ? operands[0] : balanced(key.toLowerCase(), operands, parser.originFrom(first));
}

/** Spark balances AND and OR too, so that a chain of thousands stays shallow. */
function balanced(name: string, operands: readonly Expression[], origin: Origin): Expression {
  if (operands.length === 1) return operands[0];
  const middle = Math.ceil(operands.length / 2);
  const halves = [operands.slice(0, middle), operands.slice(middle)];
  return { kind: "call", name, args: halves.map((half) => balanced(name, half, origin)), origin };
}

function callFrom(parser: Parser, first: Token, name: string, args: readonly Expression[]): Expression {
  return { kind: "call", name, args, origin: parser.originFrom(first) };
}

function negation(parser: Parser): Expression {
  const first = parser.peek();
  if (parser.acceptOneOf("NOT", "!")) return callFrom(parser, first, "not", [parser.nested(() => negation(parser))]);
  if (parser.at("EXISTS", "(") && atExistsQuery(parser) && parser.accept("EXISTS")) {
    const query = parser.parenthesized(() => parser.query());
    return { kind: "subquery", form: "exists", query, values: [], origin: parser.originFrom(first) };
  }
  return predicate(parser, value(parser), first);
}

/** The function `exists` takes an array and a lambda, so doubled parentheses can only hold a query. */
function atExistsQuery(parser: Parser): boolean {
  return atQuery(parser, 2) || (parser.peek(2).key === "(" && parser.peek(parser.pastParentheses(2)).key === ")");
}

function acceptNot(parser: Parser): boolean {
  if (!parser.at("!")) return parser.accept("NOT");
  throw parser.error("SYNTAX_DISCONTINUED.BANG_EQUALS_NOT", "! stands only before a whole condition. Write NOT here.");
}

const NEGATABLE = words("BETWEEN IN LIKE ILIKE RLIKE REGEXP");

function predicate(parser: Parser, left: Expression, first: Token): Expression {
  if (parser.accept("IS")) return isPredicate(parser, left, first);
  const negated = NEGATABLE.has(parser.peek(1).key) && acceptNot(parser);
  const { key } = parser.peek();
  if (!NEGATABLE.has(key) || (!negated && atAliasEnd(parser))) return left;
  parser.next();
  const finish = (test: Expression): Expression => {
    const located = { ...test, origin: parser.originFrom(first) };
    return negated ? callFrom(parser, first, "not", [located]) : located;
  };
  if (key === "IN") return finish(inPredicate(parser, left));
  if (key === "RLIKE" || key === "REGEXP") return finish(call("rlike", left, value(parser)));
  if (key === "BETWEEN") {
    const lower = value(parser);
    parser.expect("AND");
    return finish(call("between", left, lower, value(parser)));
  }
  const quantifier = parser.peek(1).key === "(" ? parser.acceptOneOf("ANY", "SOME", "ALL") : undefined;
  if (!quantifier) return finish(call(key.toLowerCase(), left, value(parser), ...escapeClause(parser)));
  if (parser.at("(", ")")) {
    throw parser.error(
      "INVALID_SQL_SYNTAX.EMPTY_QUANTIFIED_PATTERN",
      `${key} ${quantifier} needs at least one pattern.`,
    );
  }
  const tests = parser.tuple(() => finish(call(key.toLowerCase(), left, parser.expression())));
  return balanced(quantifier === "ALL" ? "and" : "or", tests, parser.originFrom(first));
}

/** An operator's word with nothing to work on is an alias, as in `SELECT 5 div 2 div FROM t`. */
function atAliasEnd(parser: Parser): boolean {
  return parser.peek().kind === "word" && ([",", ")", "FROM"].includes(parser.peek(1).key) || parser.atStatementEnd(1));
}

function escapeClause(parser: Parser): Expression[] {
  if (parser.peek(1).kind !== "string" || !parser.accept("ESCAPE")) return [];
  const first = parser.peek();
  const character = stringText(parser);
  if (character.length !== 1) throw parser.error("INVALID_ESC", "ESCAPE takes exactly one character.", first);
  return [literal(character, T.string)];
}

/** The fields of a row constructor, or the one value that is not a row. */
export function rowValues(row: Expression): readonly Expression[] {
  if (row.kind !== "call" || row.name !== "struct") return [row];
  return row.args.map((member) => (member.kind === "alias" ? member.child : member));
}

function inPredicate(parser: Parser, left: Expression): Expression {
  if (parser.at("(", ")")) throw parser.error("INVALID_SQL_SYNTAX.EMPTY_IN_PREDICATE", "IN needs at least one value.");
  if (!atSubquery(parser))
    return { kind: "call", name: "in", args: [left, ...parser.tuple(() => parser.expression())] };
  return { kind: "subquery", form: "in", query: parser.parenthesized(() => parser.query()), values: rowValues(left) };
}

function isPredicate(parser: Parser, left: Expression, first: Token): Expression {
  const negated = acceptNot(parser);
  const test = parser.expectOneOf("NULL", "TRUE", "FALSE", "UNKNOWN", "DISTINCT");
  if (test === "NULL" || test === "UNKNOWN") {
    return callFrom(parser, first, `is${negated ? "not" : ""}${test.toLowerCase()}`, [left]);
  }
  if (test === "DISTINCT") parser.expect("FROM");
  const right = test === "DISTINCT" ? value(parser) : literal(test === "TRUE", T.boolean);
  const same = callFrom(parser, first, "<=>", [left, right]);
  return negated === (test === "DISTINCT") ? same : callFrom(parser, first, "not", [same]);
}

const LOOSEST_FIRST = ["= == <=> <> != < <= !> > >= !<", "|", "^", "&", "<< >> >>>", "+ - ||", "* / % DIV"];
const PRECEDENCE: ReadonlyMap<string, number> = new Map(
  LOOSEST_FIRST.flatMap((keys, level) => keys.split(" ").map((key): [string, number] => [key, level])),
);
const RENAMED: Readonly<Record<string, string>> = { "==": "=", "!>": "<=", "!<": ">=", "||": "concat", DIV: "div" };
const UNARY: Readonly<Record<string, string>> = { "-": "-", "+": "positive", "~": "~" };

/** The keys of the operator that comes next: several for `>>` and `>>>`, whose characters must touch. */
function operatorKeys(parser: Parser): string[] {
  const keys = [parser.peek().key];
  const touches = (ahead: number): boolean => parser.peek(ahead).start === parser.peek(ahead - 1).end;
  while (keys.length < 3 && parser.at(...keys.map(() => ">"), ">") && touches(keys.length)) keys.push(">");
  return keys;
}

export function value(parser: Parser, loosest = 0): Expression {
  const first = parser.peek();
  let left = unary(parser);
  for (;;) {
    const keys = operatorKeys(parser);
    const operator = keys.join("");
    const level = PRECEDENCE.get(operator);
    if (level === undefined || level < loosest || atAliasEnd(parser)) return left;
    parser.expect(...keys);
    const args = [left, value(parser, level + 1)];
    left =
      operator === "<>" || operator === "!="
        ? callFrom(parser, first, "not", [callFrom(parser, first, "=", args)])
        : callFrom(parser, first, RENAMED[operator] ?? operator, args);
  }
}

function unary(parser: Parser): Expression {
  const first = parser.peek();
  const name = UNARY[first.key];
  if (!name || (first.key === "-" && parser.peek(1).kind === "number")) return primary(parser);
  parser.next();
  return callFrom(parser, first, name, [parser.nested(() => unary(parser))]);
}
