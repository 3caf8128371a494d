import type { Statement } from "../../plan/command.js";
import { T } from "../../plan/data-type.js";
import { literal } from "../../plan/expression.js";
import type { Relation } from "../../plan/relation.js";
import type { SessionHandle } from "../session-handle.js";

type Name = readonly string[];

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

export async function uncacheTable({ engine, state }: SessionHandle, name: Name, ifExists: boolean): Promise<void> {
  const found = await (ifExists ? state.catalog.find(name) : state.catalog.get(name));
  if (found) await engine.cache.remove(state.catalog.relation(name));
}

/** Whatever was cached from a table's files, or for a view, is computed again when it is next needed. */
export async function refreshTable({ engine, state }: SessionHandle, name: Name): Promise<void> {
  const found = await state.catalog.get(name);
  if (found.kind === "table")
    return engine.cache.refresh(await state.catalog.warehouse.folder(found.name, found.entry));
  const plan = state.catalog.relation(name);
  if (!(await engine.cache.has(plan))) return;
  await engine.cache.remove(plan);
  engine.cache.add(plan);
}
