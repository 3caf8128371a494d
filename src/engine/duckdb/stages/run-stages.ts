/** A stage is an operator that SQL cannot run by itself. It runs first, and a table of its rows takes its place. */
import { withPartitionNumber } from "../../../plan/placement.js";
import { allRelationsIn, replaceRelations } from "../../../plan/plan-graph.js";
import type { ResolvedRelation, ResolvedRelationOf } from "../../../plan/resolved-relation.js";
import type { Execution } from "../execution.js";
import { holdRows, releaseRows, storedRows } from "../held-rows.js";
import { metricsOver } from "./observe.js";

type Stage = ResolvedRelationOf<"observe" | "transformWithState">;

function stagesIn(plan: ResolvedRelation): Stage[] {
  return allRelationsIn(plan).filter((node) => node.kind === "observe" || node.kind === "transformWithState");
}

async function observe(node: ResolvedRelationOf<"observe">, execution: Execution): Promise<ResolvedRelation> {
  const rows = await holdRows(withPartitionNumber(node.input) ?? node.input, "observed", execution);
  execution.atCleanUp(() => releaseRows(rows, execution));
  const stored = storedRows(node.input, rows);
  const [metrics] = await execution.rows(metricsOver(node, stored));
  node.function.take(node.metrics.output, metrics, execution.tools.settings);
  return stored;
}

/** Runs the stages of a batch query, innermost first. Their tables last until the execution is cleaned up. */
export async function runStages(plan: ResolvedRelation, execution: Execution): Promise<ResolvedRelation> {
  const stages = stagesIn(plan);
  const next = stages.findLast((stage) => stagesIn(stage).length === 1);
  if (!next) return plan;
  let rows: ResolvedRelation;
  try {
    rows = await (next.kind === "observe"
      ? observe(next, execution)
      : (await import("./transform-keys.js")).transformOnce(next, execution));
  } catch (error) {
    for (const stage of stages) if (stage.kind === "observe") stage.function.fail(error);
    throw error;
  }
  return runStages(replaceRelations(plan, new Map([[next, rows]])), execution);
}
