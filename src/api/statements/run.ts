import { locating, MillraceError } from "../../errors/millrace-error.js";
import type { Statement } from "../../plan/command.js";
import type { Relation } from "../../plan/relation.js";
import type { SessionHandle } from "../session-handle.js";
import type { StreamingQuery } from "../streaming/streaming-query.js";
import { cacheTable, refreshTable, uncacheTable } from "./caching.js";
import { createDatabase, dropDatabase, useDatabase } from "./databases.js";
import { insert } from "./insert.js";
import { inspectionPlan } from "./inspections.js";
import { createStreamingTable } from "./streaming-tables.js";
import { createTable, drop, truncate } from "./tables.js";
import { createView } from "./views.js";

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
  const { catalog, configuration } = session.state;
  switch (statement.kind) {
    case "createView":
      return createView(session, statement);
    case "createTable":
      return createTable(session, { ...statement, query: statement.query && catalog.bind(statement.query) });
    case "insert":
      return insert(session, statement, (query) => catalog.bind(query));
    case "writeFiles":
      return session.engine.write({ ...statement.command, query: catalog.bind(statement.command.query) });
    case "dropView":
    case "dropTable":
      return drop(session, statement.name, statement.kind === "dropView", statement.ifExists);
    case "truncate":
      return truncate(session, statement.name);
    case "refresh":
      return refreshTable(session, statement.name);
    case "cache":
      return cacheTable(session, statement);
    case "uncache":
      return uncacheTable(session, statement.name, statement.ifExists);
    case "clearCache":
      return session.engine.cache.clear();
    case "createDatabase":
      return createDatabase(session, statement);
    case "dropDatabase":
      return dropDatabase(session, statement);
    case "use":
      return useDatabase(session, statement.name);
    case "set":
      return configuration.set(statement.key, statement.value);
    case "reset":
      return configuration.reset(statement.key);
  }
}
