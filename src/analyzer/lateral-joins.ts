import { isVolatile } from "../functions/volatility.js";
import { type Computed, type Resolved, reference } from "../plan/resolved-expression.js";
import type { ResolvedRelation, ResolvedRelationOf } from "../plan/resolved-relation.js";
import { anyExpression, findIn, mapInputs, relationsIn, replaceIn } from "../plan/traversal.js";
import { type Context, filtered, type Scope, type ScopeColumn } from "./context.js";
import { unsupportedSubquery } from "./placement.js";

export function checkLateral(left: Scope, right: Scope, condition: Resolved | undefined): void {
  if (condition && findIn(condition, (part) => part.kind === "subquery" && part.form !== "scalar")) {
    const message =
      "The condition of a lateral join cannot have IN or EXISTS with a subquery. Move it into the lateral subquery.";
    throw unsupportedSubquery("UNSUPPORTED_IN_EXISTS_SUBQUERY", message);
  }
  if (anyExpression(right.relation, isVolatile) && !hasAtMostOneRow(left.relation)) {
    const message = "A lateral subquery cannot be random. Select the random value outside it.";
    throw unsupportedSubquery("NON_DETERMINISTIC_LATERAL_SUBQUERIES", message);
  }
}

function hasAtMostOneRow(relation: ResolvedRelation): boolean {
  switch (relation.kind) {
    case "values":
    case "local":
      return relation.rows.length <= 1;
    case "aggregate":
      return relation.groups.length === 0 || hasAtMostOneRow(relation.input);
    case "limit":
      return (relation.count ?? 2) <= 1 || hasAtMostOneRow(relation.input);
    default:
      return relation.kind !== "generate" && "input" in relation && hasAtMostOneRow(relation.input);
  }
}

/** Makes a plain join into one whose right side takes the parameters from each row of the left. */
export function asLateral(
  joined: Scope,
  leftColumns: readonly ScopeColumn[],
  parameters: readonly Computed[],
  context: Context,
): Scope {
  const join = joined.relation as ResolvedRelationOf<"join">;
  const { left, right, condition, output } = join;
  if (join.type === "left")
    return { ...joined, relation: withConditionInside({ ...join, parameters }, leftColumns, context) };
  if (!relationsIn(right).every(worksOnOneRow)) return { ...joined, relation: { ...join, parameters } };
  // A right side with no table is more operators over the left one. That is faster, keeps the order, and can stream.
  const graft = (relation: ResolvedRelation): ResolvedRelation =>
    relation.kind === "values"
      ? { kind: "project", input: left, computed: parameters, output: left.output }
      : mapInputs(relation, graft);
  const grafted: Scope = { ...joined, relation: { kind: "project", input: graft(right), computed: [], output } };
  return condition ? filtered(grafted, condition) : grafted;
}

function worksOnOneRow(relation: ResolvedRelation): boolean {
  if (relation.kind === "values") return relation.rows.length === 1 && relation.output.length === 0;
  return relation.kind === "project" || relation.kind === "generate" || relation.kind === "filter";
}

/** An outer lateral join's condition is a filter on its right side, where DuckDB takes any and not only comparisons. */
function withConditionInside(
  join: ResolvedRelationOf<"join">,
  leftColumns: readonly ScopeColumn[],
  context: Context,
): ResolvedRelation {
  const { right, condition, parameters = [] } = join;
  if (!condition) return join;
  const leftIds = new Set(leftColumns.map(({ attribute }) => attribute.id));
  const more: Computed[] = [];
  const inside = replaceIn(condition, (part) => {
    if (part.kind !== "column" || !leftIds.has(part.id)) return undefined;
    const attribute = context.newAttribute({ ...part, name: part.label });
    more.push({ attribute, expression: part });
    return reference(attribute);
  });
  const matching: ResolvedRelation = { kind: "filter", input: right, condition: inside, output: right.output };
  return { ...join, right: matching, condition: undefined, parameters: [...parameters, ...more] };
}
