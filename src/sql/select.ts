import type { Expression } from "../plan/expression.js";
import type { Relation, RelationOf } from "../plan/relation.js";
import { namedExpression } from "./calls.js";
import { groupingClause } from "./grouping.js";
import { fromClause } from "./joins.js";
import { atClause, name } from "./names.js";
import type { Parser } from "./parser.js";
import { lateralViews } from "./reshaping.js";
import { windowClause } from "./windows.js";

type Hint = Omit<RelationOf<"hint">, "input">;

/** One SELECT, up to where ORDER BY could follow. `from` is given when the query began with FROM. */
export function select(parser: Parser, from?: Relation): Relation {
  const first = parser.next();
  const firstReference = parser.windowReferences.length;
  const hints = hintComments(parser);
  if (parser.at("TRANSFORM", "(") && ["USING", "ROW"].includes(parser.peek(parser.pastParentheses(1)).key)) {
    throw parser.refuse("TRANSFORM with a script", "Use a JavaScript function.");
  }
  const quantified = !parser.atStatementEnd(1) && ![",", "FROM", "."].includes(parser.peek(1).key);
  const distinct = quantified && parser.acceptOneOf("DISTINCT", "ALL") === "DISTINCT";
  const columns = parser.list(() => selectItem(parser));
  const origin = parser.originFrom(first);
  let input = lateralViews(parser, from ?? (parser.accept("FROM") ? fromClause(parser) : { kind: "oneRow" }));
  const where = parser.peek();
  if (parser.accept("WHERE")) {
    input = { kind: "filter", input, condition: parser.expression(), origin: parser.originFrom(where) };
  }
  const grouping = parser.accept("GROUP", "BY") ? groupingClause(parser) : undefined;
  const having = parser.accept("HAVING") ? { having: parser.expression() } : {};
  windowClause(parser, firstReference);
  if (parser.at("QUALIFY")) throw parser.refuse("QUALIFY", "Filter on the window function's column in an outer query.");
  let result: Relation = grouping
    ? { kind: "aggregate", input, ...grouping, columns, ...having, ordinals: true, origin }
    : { kind: "project", input, columns, ...having, origin };
  if (distinct) result = { kind: "deduplicate", input: result, form: "sql", origin };
  return hints.reduceRight((hinted: Relation, hint): Relation => ({ ...hint, input: hinted }), result);
}

function selectItem(parser: Parser): Expression {
  const mayBeColumn = parser.peek(1).kind === "symbol" && parser.peek(1).key !== "(";
  if (!parser.at("FROM") || !atClause(parser) || mayBeColumn || parser.at("FROM", "AS")) return namedExpression(parser);
  if (parser.peek(-1).key !== ",") throw parser.unexpected("an expression");
  throw parser.error("TRAILING_COMMA_IN_SELECT", "Remove the comma before FROM.", parser.peek(-1));
}

function hintComments(parser: Parser): Hint[] {
  const hints: Hint[] = [];
  while (parser.accept("/*+")) {
    do {
      const first = parser.peek();
      const hintName = name(parser);
      const parameters = parser.at("(") ? parser.tuple(() => parser.expression()) : [];
      hints.push({ kind: "hint", name: hintName, parameters, origin: parser.originFrom(first) });
      parser.accept(",");
    } while (!parser.accept("*/"));
  }
  return hints;
}
