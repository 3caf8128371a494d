import type { Attribute } from "./resolved-expression.js";
import type { ResolvedRelation } from "./resolved-relation.js";

/**
 * How rows are dealt into partitions. A partition is only a number beside each row: it is a hidden column, and costs
 * nothing unless `spark_partition_id()`, `sortWithinPartitions` or a writer asks for it.
 */
export interface Placement {
  readonly method: "roundRobin" | "hash" | "id" | "range" | "coalesce";
  readonly count: number;
  /** What the rows are placed by, for `explain`. */
  readonly keys: readonly string[];
  readonly partition: Attribute;
}

/** The placement that a plan's rows still have. After a join, an aggregation or a full sort they have none. */
export function placementOf(plan: ResolvedRelation): Placement | undefined {
  for (let node = plan; ; node = node.input) {
    if (node.kind === "project" && node.placement) return node.placement;
    const keeps = ["project", "filter", "generate", "observe"].includes(node.kind);
    if (!("input" in node) || !(keeps || (node.kind === "sort" && node.withinPartitions))) return undefined;
  }
}

/** The plan with each row's partition as one more column, if it has several partitions. */
export function withPartitionNumber(plan: ResolvedRelation): ResolvedRelation | undefined {
  const placement = placementOf(plan);
  if (!placement || placement.count === 1) return undefined;
  return { kind: "project", input: plan, computed: [], output: [...plan.output, placement.partition] };
}
