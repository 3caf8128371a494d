import { T } from "../plan/data-type.js";
import { call, type Expression, literal } from "../plan/expression.js";
import { functionCall, namedExpression } from "./calls.js";
import { dataType } from "./data-types.js";
import { words } from "./keywords.js";
import { optionalLiteral } from "./literals.js";
import { atSubquery } from "./lookahead.js";
import { atClause, atName, name, nameList, namePart, qualifiedName } from "./names.js";
import type { Parser } from "./parser.js";

/** An operand, with the subscripts, fields and `::` casts that follow it. */
export function primary(parser: Parser): Expression {
  const first = parser.peek();
  let child = operand(parser);
  for (;;) {
    child = { ...child, origin: parser.originFrom(first) };
    if (parser.accept("[")) {
      child = { kind: "extract", child, key: parser.value() };
      parser.expect("]");
    } else if (parser.accept(".")) {
      for (const part of namePart(parser)) child = { kind: "extract", child, key: literal(part, T.string) };
    } else if (parser.accept("::")) child = { kind: "cast", child, type: dataType(parser) };
    else if (parser.at(":")) throw parser.refuse("the : operator of variants", "Use get_json_object or from_json.");
    else if (parser.at("COLLATE") && atName(parser, 1)) throw parser.refuse("collations");
    else return child;
  }
}

const NOT_AFTER_CASE = words(", ) . = FROM AS");

function operand(parser: Parser): Expression {
  const constant = optionalLiteral(parser);
  if (constant) return constant;
  if (parser.atParameter()) return parser.parameter();
  if (parser.accept("*")) return star(parser);
  if (parser.at("(")) return parenthesized(parser);
  if (!atName(parser)) throw parser.unexpected("an expression");
  if (parser.peek(1).key === "->") return lambda(parser, [name(parser)]);
  if (parser.at("CASE") && !NOT_AFTER_CASE.has(parser.peek(1).key) && !parser.atStatementEnd(1))
    return caseWhen(parser);
  return columnOrCall(parser);
}

function columnOrCall(parser: Parser): Expression {
  if (parser.peek(1).kind === "string") {
    const message = `${parser.peek().value} is not a kind of literal. Use DATE, TIMESTAMP, INTERVAL or X, or a CAST.`;
    throw parser.error("UNSUPPORTED_TYPED_LITERAL", message);
  }
  const path = namePart(parser);
  while (parser.accept(".")) {
    if (parser.accept("*")) return star(parser, path);
    path.push(...namePart(parser));
  }
  return parser.at("(") ? functionCall(parser, path) : { kind: "column", path };
}

function star(parser: Parser, qualifier?: readonly string[]): Expression {
  const excepts = parser.at("EXCEPT", "(") && !["SELECT", "("].includes(parser.peek(2).key) && parser.accept("EXCEPT");
  const except = excepts ? parser.tuple(() => qualifiedName(parser)) : undefined;
  return { kind: "star", ...(qualifier && { qualifier }), ...(except && { except }) };
}

function parenthesized(parser: Parser): Expression {
  if (parser.peek(parser.pastParentheses(0)).key === "->") {
    if (parser.peek(2).key !== ")") return lambda(parser, nameList(parser));
    throw parser.error("PARSE_SYNTAX_ERROR", "Syntax error: write a lambda's only parameter without parentheses.");
  }
  if (atSubquery(parser)) {
    return { kind: "subquery", form: "scalar", query: parser.parenthesized(() => parser.query()), values: [] };
  }
  const args = parser.tuple(() => namedExpression(parser));
  if (args.length > 1) return { kind: "call", name: "struct", args };
  if (args[0].kind !== "alias") return args[0];
  throw parser.error("PARSE_SYNTAX_ERROR", "Syntax error: an alias cannot stand inside parentheses.", parser.peek(-2));
}

function lambda(parser: Parser, parameters: readonly string[]): Expression {
  parser.expect("->");
  return { kind: "lambda", parameters, body: parser.expression() };
}

function caseWhen(parser: Parser): Expression {
  parser.expect("CASE");
  const subject = parser.at("WHEN") || atClause(parser) ? undefined : parser.expression();
  const args: Expression[] = [];
  parser.expect("WHEN");
  do {
    const test = parser.expression();
    parser.expect("THEN");
    args.push(subject ? { ...call("=", subject, test), origin: test.origin } : test, parser.expression());
  } while (parser.accept("WHEN"));
  if (parser.accept("ELSE")) args.push(parser.expression());
  parser.expect("END");
  return { kind: "call", name: "when", args };
}
