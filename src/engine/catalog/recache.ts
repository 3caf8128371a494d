import type { Relation } from "../../plan/relation.js";
import type { Cache } from "../engine.js";

/** If the plan is cached, its rows are computed again when they are next needed. */
export async function recache(cache: Cache, plan: Relation): Promise<void> {
  if (!(await cache.has(plan))) return;
  await cache.remove(plan);
  cache.add(plan);
}
