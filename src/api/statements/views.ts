import { recursive, viewColumnNames } from "../../engine/catalog/checks.js";
import type { SessionCatalog, TemporaryView } from "../../engine/catalog/session-catalog.js";
import { MillraceError } from "../../errors/millrace-error.js";
import type { StatementOf } from "../../plan/command.js";
import { type Field, field } from "../../plan/data-type.js";
import type { Relation } from "../../plan/relation.js";
import { tableReferences } from "../../plan/table-references.js";
import type { SessionHandle } from "../session-handle.js";

type CreateView = StatementOf<"createView">;

export async function createTemporaryView(session: SessionHandle, statement: CreateView): Promise<void> {
  const { catalog } = session.state;
  const [query, schema] = await analyzed(session, withoutMissingPath(statement.query, session.engine.fileFormats()));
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

/** A view with a source or an option that only streams have, such as `socket` or `cleanSource`, is a view of a stream. */
async function analyzed(session: SessionHandle, query: Relation): Promise<[Relation, readonly Field[]]> {
  try {
    return [query, await session.engine.schema(session.state.catalog.bind(query))];
  } catch (error) {
    const unknown = error instanceof MillraceError && ["DATA_SOURCE_NOT_FOUND", "UNKNOWN_OPTION"].includes(error.code);
    if (!unknown || query.kind !== "read" || query.streaming) throw error;
    return analyzed(session, { ...query, streaming: true });
  }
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
