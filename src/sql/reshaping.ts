import { column, type Expression } from "../plan/expression.js";
import type { Relation } from "../plan/relation.js";
import { argument, namedExpression } from "./calls.js";
import { atName, atTableAlias, name, nameList, qualifiedName } from "./names.js";
import type { Parser } from "./parser.js";

function locatedColumn(parser: Parser): Expression {
  const first = parser.peek();
  return { ...column(...qualifiedName(parser)), origin: parser.originFrom(first) };
}

export function pivot(parser: Parser, input: Relation): Relation {
  const first = parser.peek();
  parser.expect("PIVOT", "(");
  const aggregates = parser.list(() => namedExpression(parser));
  parser.expect("FOR");
  const args = parser.at("(") ? parser.tuple(() => locatedColumn(parser)) : [locatedColumn(parser)];
  parser.expect("IN");
  const values = parser.tuple(() => namedExpression(parser));
  parser.expect(")");
  const key: Expression = args.length === 1 ? args[0] : { kind: "call", name: "struct", args };
  return { kind: "pivot", input, column: key, values, aggregates, origin: parser.originFrom(first) };
}

export function unpivot(parser: Parser, input: Relation): Relation {
  const first = parser.next();
  const includeNulls = parser.accept("INCLUDE", "NULLS");
  if (!includeNulls) parser.accept("EXCLUDE", "NULLS");
  parser.expect("(");
  const several = parser.at("(");
  const valueColumns = several ? nameList(parser) : [name(parser)];
  parser.expect("FOR");
  const nameColumn = name(parser);
  parser.expect("IN");
  const values = parser.tuple(() => {
    const columns = several ? parser.tuple(() => locatedColumn(parser)) : [locatedColumn(parser)];
    return parser.accept("AS") || atName(parser) ? { columns, label: name(parser) } : { columns };
  });
  parser.expect(")");
  const origin = parser.originFrom(first);
  const result: Relation = { kind: "unpivot", input, values, nameColumn, valueColumns, includeNulls, origin };
  return parser.accept("AS") || atTableAlias(parser) ? { kind: "alias", input: result, name: name(parser) } : result;
}

export function lateralViews(parser: Parser, from: Relation): Relation {
  let input = from;
  for (let first = parser.peek(); parser.accept("LATERAL", "VIEW"); first = parser.peek()) {
    const outer = parser.accept("OUTER");
    const start = parser.peek();
    const generatorName = qualifiedName(parser).join(".").toLowerCase();
    const args = parser.optionalTuple(() => argument(parser));
    const generator: Expression = { kind: "call", name: generatorName, args, origin: parser.originFrom(start) };
    // In `explode(a) AS x`, Spark takes AS for the view's name.
    const qualifier = name(parser);
    const names = parser.accept("AS") || atTableAlias(parser) ? parser.list(() => name(parser)) : [];
    input = { kind: "lateralView", input, generator, outer, qualifier, names, origin: parser.originFrom(first) };
  }
  return input;
}
