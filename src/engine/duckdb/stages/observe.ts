import type { ResolvedRelation, ResolvedRelationOf } from "../../../plan/resolved-relation.js";
import { mapInputs } from "../../../plan/traversal.js";

/** The query for the metrics over a plan that gives the observed rows. */
export function metricsOver({ metrics }: ResolvedRelationOf<"observe">, rows: ResolvedRelation): ResolvedRelation {
  const over = (node: ResolvedRelation): ResolvedRelation => (node.kind === "local" ? rows : mapInputs(node, over));
  return over(metrics);
}
