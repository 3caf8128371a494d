/**
 * Calls, and the keyword syntaxes that become calls:
 *
 * | SQL | Call |
 * | --- | --- |
 * | `count(*)` | `count(1)` |
 * | `extract(f FROM x)` | `extract('f', x)` |
 * | `substring(s FROM p FOR n)` | `substring(s, p, n)` |
 * | `position(a IN s)` | `locate(a, s)` |
 * | `overlay(s PLACING r FROM p FOR n)` | `overlay(s, r, p, n)` |
 * | `trim(BOTH c FROM s)`, LEADING, TRAILING | `trim(c, s)`, `ltrim(c, s)`, `rtrim(c, s)` |
 * | `timestampadd(unit, n, t)`, `dateadd`, `date_add` | `timestampadd('unit', n, t)` |
 * | `timestampdiff(unit, a, b)`, `datediff`, `date_diff`, `timediff` | `timestampdiff('unit', a, b)` |
 */
import { T } from "../plan/data-type.js";
import { alias, call, type Expression, type ExpressionOf, literal } from "../plan/expression.js";
import { dataType } from "./data-types.js";
import { words } from "./keywords.js";
import { atClause, atName, name, nameList, plainName } from "./names.js";
import type { Parser } from "./parser.js";
import { overClause, sortOrder } from "./windows.js";

type Call = ExpressionOf<"call">;

/** An expression with an optional alias. */
export function namedExpression(parser: Parser): Expression {
  const first = parser.peek();
  const child = parser.expression();
  if (!parser.accept("AS") && !atImplicitAlias(parser)) return child;
  const names = parser.at("(") ? nameList(parser) : [name(parser)];
  return { ...alias(child, ...names), origin: parser.originFrom(first) };
}

function atImplicitAlias(parser: Parser): boolean {
  if (parser.at("(")) return atName(parser, 1) && [",", ")"].includes(parser.peek(2).key);
  if (parser.at("FOR")) return parser.atStatementEnd(1) || [",", ")", "FROM"].includes(parser.peek(1).key);
  return atName(parser) && !atClause(parser);
}

export function argument(parser: Parser): Expression {
  if (parser.at("TABLE", "(")) throw parser.refuse("TABLE arguments");
  if (!atName(parser) || parser.peek(1).key !== "=>") return parser.expression();
  const first = parser.peek();
  const parameter = plainName(parser);
  parser.next();
  return { kind: "namedArgument", name: parameter, child: parser.expression(), origin: parser.originFrom(first) };
}

/** Everything from the `(` after a function's name to the end of OVER. */
export function functionCall(parser: Parser, path: readonly string[]): Expression {
  const first = parser.peek(-1);
  const functionName = path.join(".").toLowerCase();
  parser.expect("(");
  const special = SPECIAL_SYNTAX.get(functionName)?.(parser, functionName);
  const head = special ?? plainArguments(parser, functionName);
  parser.expect(")");
  if (head.kind !== "call") return head;
  const child = { ...callClauses(parser, head), origin: parser.originFrom(first) };
  const windowed =
    parser.at("OVER") && (parser.peek(1).key === "(" || (atName(parser, 1) && !parser.at("OVER", "FROM")));
  return windowed && parser.accept("OVER") ? { kind: "window", child, spec: overClause(parser) } : child;
}

function plainArguments(parser: Parser, functionName: string): Call {
  if (parser.at(")")) return call(functionName);
  const quantified = ![")", ",", "."].includes(parser.peek(1).key);
  const distinct = quantified && parser.acceptOneOf("DISTINCT", "ALL") === "DISTINCT";
  const args = parser.list(() => argument(parser));
  const [only] = args;
  if (
    functionName === "count" &&
    !distinct &&
    args.length === 1 &&
    only.kind === "star" &&
    !only.qualifier &&
    !only.except
  ) {
    return call("count", literal(1, T.int));
  }
  const ignoresNulls = ["first", "last", "any_value"].includes(functionName) && parser.accept("IGNORE", "NULLS");
  return {
    kind: "call",
    name: functionName,
    args,
    ...(distinct && { distinct }),
    ...(ignoresNulls && { ignoreNulls: true }),
  };
}

function callClauses(parser: Parser, head: Call): Call {
  let result = head;
  if (parser.accept("WITHIN", "GROUP")) {
    parser.expect("(", "ORDER", "BY");
    result = { ...result, withinGroup: parser.list(() => sortOrder(parser)) };
    parser.expect(")");
  }
  if (parser.accept("FILTER", "(")) {
    parser.expect("WHERE");
    result = { ...result, filter: parser.expression() };
    parser.expect(")");
  }
  if (parser.accept("IGNORE", "NULLS")) return { ...result, ignoreNulls: true };
  return parser.accept("RESPECT", "NULLS") ? { ...result, ignoreNulls: false } : result;
}

/** Reads what stands between a call's parentheses, or takes nothing and gives undefined if it is a plain call. */
type SpecialSyntax = (parser: Parser, functionName: string) => Expression | undefined;

/** How often a key stands between here and the call's closing parenthesis, outside other parentheses. */
function occurrences(parser: Parser, key: string): number {
  const end = parser.pastParentheses(-1) - 1;
  let count = 0;
  for (let ahead = 0; ahead < end; ) {
    if (parser.peek(ahead).key === key) count++;
    ahead = parser.peek(ahead).key === "(" ? parser.pastParentheses(ahead) : ahead + 1;
  }
  return count;
}

function cast(parser: Parser, functionName: string): Expression {
  const child = parser.expression();
  parser.expect("AS");
  return { kind: "cast", child, type: dataType(parser), ...(functionName === "try_cast" && { try: true }) };
}

function extract(parser: Parser): Expression | undefined {
  if (!atName(parser) || parser.peek(1).key !== "FROM") return undefined;
  const part = literal(parser.next().value, T.string);
  parser.expect("FROM");
  return call("extract", part, parser.value());
}

function substring(parser: Parser): Expression | undefined {
  if (occurrences(parser, "FROM") + occurrences(parser, "FOR") === 0) return undefined;
  const args = [parser.value()];
  parser.expectOneOf("FROM", ",");
  args.push(parser.value());
  if (parser.acceptOneOf("FOR", ",")) args.push(parser.value());
  return call("substring", ...args);
}

function position(parser: Parser): Expression | undefined {
  if (occurrences(parser, "IN") === 0 || occurrences(parser, ",") > 0) return undefined;
  const sought = parser.value();
  parser.expect("IN");
  return call("locate", sought, parser.value());
}

function overlay(parser: Parser): Expression | undefined {
  if (occurrences(parser, "PLACING") === 0) return undefined;
  const args = [parser.value()];
  for (const key of ["PLACING", "FROM"]) {
    parser.expect(key);
    args.push(parser.value());
  }
  if (parser.accept("FOR")) args.push(parser.value());
  return call("overlay", ...args);
}

const TRIM_SIDES = { BOTH: "trim", LEADING: "ltrim", TRAILING: "rtrim" };

function trim(parser: Parser): Expression | undefined {
  if (occurrences(parser, "FROM") === 0 || parser.at("FROM", ")")) return undefined;
  const side = parser.acceptOneOf("BOTH", "LEADING", "TRAILING") ?? "BOTH";
  const characters = parser.at("FROM") ? [] : [parser.value()];
  parser.expect("FROM");
  return call(TRIM_SIDES[side], ...characters, parser.value());
}

const DATETIME_UNITS = words("YEAR QUARTER MONTH WEEK DAY DAYOFYEAR HOUR MINUTE SECOND MILLISECOND MICROSECOND");

function withUnit(parser: Parser, functionName: string): Expression | undefined {
  const unit = parser.peek();
  if (parser.peek(1).key !== "," || occurrences(parser, ",") !== 2) return undefined;
  if (unit.kind === "string") {
    const message = `The unit of ${functionName} is one of ${[...DATETIME_UNITS].join(", ")}, with no quotes.`;
    throw parser.error("INVALID_PARAMETER_VALUE.DATETIME_UNIT", message);
  }
  if (!DATETIME_UNITS.has(unit.key) || !parser.accept(unit.key, ",")) return undefined;
  const target = functionName.endsWith("add") ? "timestampadd" : "timestampdiff";
  return call(target, literal(unit.value, T.string), ...parser.list(() => parser.expression()));
}

function struct(parser: Parser): Expression {
  return { kind: "call", name: "struct", args: parser.at(")") ? [] : parser.list(() => namedExpression(parser)) };
}

const SPECIAL_SYNTAX: ReadonlyMap<string, SpecialSyntax> = new Map<string, SpecialSyntax>([
  ...Object.entries({ cast, try_cast: cast, extract, substring, substr: substring, position, overlay, trim, struct }),
  ...[...words("timestampadd dateadd date_add timestampdiff datediff date_diff timediff")].map(
    (functionName): [string, SpecialSyntax] => [functionName, withUnit],
  ),
]);
