import { type ResolvedOf, reference } from "../../plan/resolved-expression.js";
import type { ResolvedRelation } from "../../plan/resolved-relation.js";
import { expressionsOf, mapExpressions, mapInputs, partsOf, relationsIn, replaceIn } from "../../plan/traversal.js";
import { unique } from "./columns.js";

export function readsStream(node: ResolvedRelation): boolean {
  return relationsIn(node, { subqueries: true }).some(({ kind }) => kind === "stream");
}

export function subqueriesOf(node: ResolvedRelation): ResolvedOf<"subquery">[] {
  return expressionsOf(node)
    .flatMap(partsOf)
    .filter((part) => part.kind === "subquery");
}

/** The same node with the plan of each subquery that reads a stream replaced. */
export function mapStreamSubqueries(
  node: ResolvedRelation,
  change: (query: ResolvedRelation) => ResolvedRelation,
): ResolvedRelation {
  return mapExpressions(node, (expression) =>
    replaceIn(expression, (part) =>
      part.kind === "subquery" && readsStream(part.query) ? { ...part, query: change(part.query) } : undefined,
    ),
  );
}

function grouped(input: ResolvedRelation): ResolvedRelation {
  const keys = unique(input.output);
  const groups = keys.map((attribute) => ({ attribute, expression: reference(attribute) }));
  const aggregate: ResolvedRelation = { kind: "aggregate", input, groups, aggregates: [], output: keys };
  return { kind: "project", input: aggregate, computed: [], output: input.output };
}

/**
 * The same query as a tree with fewer kinds of node. As in Spark, each use of a common table is a copy with its own
 * state, and SQL's DISTINCT and UNION are aggregations.
 */
export function inNormalForm(given: ResolvedRelation): ResolvedRelation {
  if (!readsStream(given)) return given;
  const node = mapStreamSubqueries(mapInputs(given, inNormalForm), inNormalForm);
  // A union of one input renames its columns by position.
  if (node.kind === "shared")
    return { kind: "setOperation", operator: "union", all: true, inputs: [node.input], output: node.output };
  if (node.kind === "deduplicate" && node.form === "sql") return grouped(node.input);
  if (node.kind === "setOperation" && node.operator === "union" && !node.all) return grouped({ ...node, all: true });
  return node;
}
