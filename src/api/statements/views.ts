import { recursive, viewColumnNames } from "../../engine/catalog/checks.js";
import type { SessionCatalog, TemporaryView } from "../../engine/catalog/session-catalog.js";
import type { StatementOf } from "../../plan/command.js";
import { field } from "../../plan/data-type.js";
import type { Relation } from "../../plan/relation.js";
import { tableReferences } from "../../plan/table-references.js";
import type { SessionHandle } from "../session-handle.js";

type CreateView = StatementOf<"createView">;

export async function createTemporaryView(session: SessionHandle, statement: CreateView): Promise<void> {
  const { catalog } = session.state;
  const query = withoutMissingPath(statement.query, session.engine.fileFormats());
  const schema = await session.engine.schema(catalog.bind(query));
  const names = viewColumnNames(statement, schema);
  const replace = statement.whenExists === "replace";
  const view: TemporaryView = {
    plan: statement.columns ? { kind: "toDF", input: query, names } : query,
    lookup: catalog.currentLookup(),
    comment: statement.comment,
    columnComments: statement.columns?.map(({ comment }) => comment),
  };
  if (replace && readsTemporaryView(catalog, view, catalog.temporaryView(statement.name))) throw recursive(statement);
  catalog.addTemporaryView(statement.name, view, replace);
}

/** As in Spark, a view of files with columns but no path is empty. */
function withoutMissingPath(query: Relation, fileFormats: readonly string[]): Relation {
  if (query.kind !== "read" || !fileFormats.includes(query.format) || query.paths.length > 0 || !query.schema)
    return query;
  return { kind: "local", schema: query.schema.map(({ name, type }) => field(name, type)), rows: [] };
}

function readsTemporaryView(catalog: SessionCatalog, start: TemporaryView, target: TemporaryView | undefined): boolean {
  const reached = new Set([start]);
  for (const { plan, lookup } of reached) {
    for (const { name } of lookup ? tableReferences(plan) : []) {
      const view =
        name.length > 1 || lookup?.views.has(name[0].toLowerCase()) ? catalog.temporaryView(name) : undefined;
      if (view) reached.add(view);
    }
  }
  return target !== undefined && reached.has(target);
}
