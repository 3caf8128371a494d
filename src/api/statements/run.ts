import { checkNoTemporaryViews, notATable } from "../../engine/catalog/checks.js";
import { recache } from "../../engine/catalog/recache.js";
import { locating, MillraceError } from "../../errors/millrace-error.js";
import type { Statement } from "../../plan/command.js";
import type { Relation } from "../../plan/relation.js";
import type { SessionHandle } from "../session-handle.js";
import type { StreamingQuery } from "../streaming/streaming-query.js";
import { cacheTable } from "./caching.js";
import { inspectionPlan } from "./inspections.js";
import { createStreamingTable } from "./streaming-tables.js";
import { createTemporaryView } from "./views.js";

/** The plan of a statement that has no effects. */
export function queryPlan(session: SessionHandle, statement: Statement): Relation {
  const { origin } = statement;
  if (statement.kind === "query") return session.state.catalog.bind(statement.query);
  if (statement.kind === "inspect") return { ...inspectionPlan(session, statement.inspection), origin };
  const message = "sql() takes only queries. Run this statement with `await spark.execute(…)`.";
  throw new MillraceError("STATEMENT_HAS_EFFECTS", message, { origin });
}

/** Carries out a statement, and gives the streaming query if it started one. A query is checked, but not run. */
export function runStatement(session: SessionHandle, statement: Statement): Promise<StreamingQuery | undefined> {
  return locating(statement.origin, async () => {
    if (statement.kind === "createStreamingTable") return createStreamingTable(session, statement);
    if (statement.kind === "query" || statement.kind === "inspect")
      await session.engine.schema(queryPlan(session, statement));
    else await runEffect(session, statement);
    return undefined;
  });
}

async function runEffect(
  session: SessionHandle,
  statement: Exclude<Statement, { kind: "query" | "inspect" | "createStreamingTable" }>,
): Promise<unknown> {
  const { engine } = session;
  const { catalog, configuration } = session.state;
  switch (statement.kind) {
    case "createView":
      if (statement.temporary) return createTemporaryView(session, statement);
      checkNoTemporaryViews(catalog, statement.query);
      return engine.metastore.run(statement);
    case "createTable":
    case "createDatabase":
    case "dropDatabase":
    case "use":
      return engine.metastore.run(statement);
    case "insert":
      if (catalog.temporaryView(statement.table)) throw notATable(statement.table, "inserted into");
      return engine.metastore.run(statement);
    case "writeFiles":
      return engine.write({ ...statement.command, query: catalog.bind(statement.command.query) });
    case "dropView":
    case "dropTable":
    case "uncache":
    case "truncate":
    case "refresh":
      return catalog.temporaryView(statement.name)
        ? onTemporaryView(session, statement.kind, statement.name)
        : engine.metastore.run(statement);
    case "cache":
      return cacheTable(session, statement);
    case "clearCache":
      return engine.cache.clear();
    case "set":
      return configuration.set(statement.key, statement.value);
    case "reset":
      return configuration.reset(statement.key);
  }
}

async function onTemporaryView(
  { engine, state }: SessionHandle,
  action: "dropView" | "dropTable" | "uncache" | "truncate" | "refresh",
  name: readonly string[],
): Promise<void> {
  if (action === "truncate") throw notATable(name, "truncated");
  const plan = state.catalog.relation(name);
  await (action === "refresh" ? recache(engine.cache, plan) : engine.cache.remove(plan));
  if (action === "dropView" || action === "dropTable") state.catalog.dropTemporaryView(name);
}
