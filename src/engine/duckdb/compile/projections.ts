import type { Computed } from "../../../plan/resolved-expression.js";
import type { ResolvedRelation, ResolvedRelationOf } from "../../../plan/resolved-relation.js";
import { collectColumnIds, expressionsOf, mapExpressions } from "../../../plan/traversal.js";
import { Hoisting } from "./hoisting.js";
import { extend } from "./layers.js";
import { inWrittenOrder, keepingOrder } from "./row-order.js";
import { type Compiler, type Select, type Wanted, wantedFor } from "./select.js";

/** Compiles a whole run of projections at once, so that a thousand `withColumn` calls are not a thousand subqueries. */
export function compileProject(plan: ResolvedRelationOf<"project">, wanted: Wanted, compiler: Compiler): Select {
  const needed = new Set(wanted);
  const used: Computed[] = [];
  let source: ResolvedRelation = plan;
  for (; source.kind === "project"; source = compiler.unshared(source.input)) {
    for (const column of source.computed.toReversed()) {
      if (!needed.has(column.attribute.id)) continue;
      used.push(column);
      collectColumnIds(column.expression, needed);
    }
  }
  const hoisting = new Hoisting(compiler);
  const columns = hoisting.parts;
  for (const { attribute, expression } of used.reverse())
    columns.push({ attribute, expression: hoisting.hoistInside(expression) });
  const input = compiler.select(source, needed);
  const joins = columns.some(({ expression }) => expression.kind === "subquery");
  return keepingOrder(joins ? source : undefined, input, wanted, compiler, (rows, kept) =>
    extend(rows, columns, kept, compiler),
  );
}

/** Compiles an operator's input, with the parts hoisted out of the operator's expressions as more columns. */
export function withInput<P extends ResolvedRelation & { readonly input: ResolvedRelation }>(
  given: P,
  wanted: Iterable<number>,
  compiler: Compiler,
): { readonly plan: P; readonly input: Select } {
  const hoisting = new Hoisting(compiler);
  const plan = mapExpressions(given, (expression) => hoisting.hoist(expression)) as P;
  const rows = compiler.select(given.input, wantedFor(expressionsOf(given), wanted));
  const input =
    given.kind === "window" || given.kind === "aggregate" ? inWrittenOrder(given.input, rows, compiler) : rows;
  return { plan, input: extend(input, hoisting.parts, wantedFor(expressionsOf(plan), wanted), compiler) };
}
