import type { Statement } from "../../plan/command.js";
import { T } from "../../plan/data-type.js";
import { literal } from "../../plan/expression.js";
import type { Relation } from "../../plan/relation.js";
import type { SessionHandle } from "../session-handle.js";

/** CACHE TABLE, which with a query first makes a temporary view of it. */
export async function cacheTable(
  { engine, state }: SessionHandle,
  { name, query, lazy }: Extract<Statement, { kind: "cache" }>,
): Promise<void> {
  const plan = query ? state.catalog.bind(query) : state.catalog.relation(name);
  await engine.schema(plan);
  if (query) state.catalog.addTemporaryView(name, { plan }, false);
  engine.cache.add(plan);
  const noRows: Relation = { kind: "limit", input: plan, count: literal(0, T.int) };
  if (!lazy) await engine.collect(noRows);
}
