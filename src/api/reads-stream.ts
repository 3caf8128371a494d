import type { SessionCatalog } from "../engine/catalog/session-catalog.js";
import type { Relation, TemporaryViews } from "../plan/relation.js";
import { writtenInputsOf } from "../plan/traversal.js";

/** Whether a plan reads a stream. It needs no analysis, so it answers at once. */
export function readsStream(root: Relation, catalog: SessionCatalog): boolean {
  const seen = new Set<Relation>();
  const waiting: [Relation, TemporaryViews][] = [[root, new Map()]];
  for (const [plan, outer] of waiting) {
    if (seen.has(plan)) continue;
    seen.add(plan);
    if ("streaming" in plan && plan.streaming) return true;
    const views = plan.kind === "withViews" ? plan.views : outer;
    for (const input of inputsOf(plan, views, catalog)) waiting.push([input, views]);
  }
  return false;
}

function inputsOf(plan: Relation, views: TemporaryViews, catalog: SessionCatalog): Relation[] {
  if (plan.kind !== "table") return writtenInputsOf(plan);
  const view = views.get(plan.name.join(".").toLowerCase()) ?? catalog.temporaryView(plan.name)?.plan;
  return view ? [view] : [];
}
