import type { ViewEntry } from "../../engine/catalog/entries.js";
import { type SessionCatalog, shown, storedQuery, type TemporaryView } from "../../engine/catalog/session-catalog.js";
import { MillraceError } from "../../errors/millrace-error.js";
import type { StatementOf } from "../../plan/command.js";
import { type Field, field } from "../../plan/data-type.js";
import type { Relation } from "../../plan/relation.js";
import { tableReferences } from "../../plan/table-references.js";
import type { SessionHandle } from "../session-handle.js";
import { alreadyExists, checkDistinctNames } from "./checks.js";

type CreateView = StatementOf<"createView">;

export async function createView(session: SessionHandle, statement: CreateView): Promise<void> {
  const { catalog } = session.state;
  const query = withoutMissingPath(statement.query);
  const schema = await session.engine.schema(catalog.bind(query));
  const names = columnNames(statement, schema);
  if (!statement.temporary) return createPermanentView(catalog, statement, schema, names);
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
function withoutMissingPath(query: Relation): Relation {
  if (query.kind !== "read" || query.paths.length > 0 || !query.schema) return query;
  return { kind: "local", schema: query.schema.map(({ name, type }) => field(name, type)), rows: [] };
}

function columnNames({ columns, name }: CreateView, schema: readonly Field[]): string[] {
  if (columns && columns.length !== schema.length) {
    const reason = columns.length < schema.length ? "TOO_MANY_DATA_COLUMNS" : "NOT_ENOUGH_DATA_COLUMNS";
    const message = `The view ${shown(name)} names ${columns.length} columns, but its query has ${schema.length}.`;
    throw new MillraceError(`CREATE_VIEW_COLUMN_ARITY_MISMATCH.${reason}`, message);
  }
  const names = (columns ?? schema).map((column) => column.name);
  checkDistinctNames(names);
  return names;
}

function recursive({ name }: CreateView): MillraceError {
  return new MillraceError(
    "RECURSIVE_VIEW",
    `The view ${shown(name)} would read itself. Give the new view another name.`,
  );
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

async function readsStoredView(catalog: SessionCatalog, start: ViewEntry, target: string): Promise<boolean> {
  const reached = new Set<string>();
  const views = [start];
  for (const view of views) {
    for (const { name } of tableReferences(storedQuery(view))) {
      const table = catalog.tableName(name, view.database);
      const entry = reached.has(shown(table)) ? undefined : await catalog.warehouse.entry(table);
      reached.add(shown(table));
      if (entry?.kind === "view") views.push(entry);
    }
  }
  return reached.has(target);
}

async function createPermanentView(
  catalog: SessionCatalog,
  statement: CreateView,
  schema: readonly Field[],
  names: readonly string[],
): Promise<void> {
  const { query, text = "", comment, whenExists } = statement;
  const name = catalog.tableName(statement.name);
  await catalog.database(name.database);
  const temporary = tableReferences(query).find((reference) => catalog.temporaryView(reference.name));
  if (temporary) {
    const message = `A permanent view cannot read the temporary view ${shown(temporary.name)}. Make this view TEMPORARY too.`;
    throw new MillraceError("INVALID_TEMP_OBJ_REFERENCE", message, { origin: temporary.origin });
  }
  const entry: ViewEntry = {
    kind: "view",
    columns: schema.map(({ type }, index) => ({
      ...field(names[index], type),
      comment: statement.columns?.[index].comment,
    })),
    text,
    database: catalog.currentDatabase,
    queryColumns: schema.map((column) => column.name),
    comment,
  };
  const replace = whenExists === "replace";
  if (replace && (await catalog.warehouse.entry(name))?.kind === "table") {
    throw new MillraceError(
      "EXPECT_VIEW_NOT_TABLE.NO_ALTERNATIVE",
      `${shown(name)} is a table, which a view cannot replace. Drop it first.`,
    );
  }
  if (replace && (await readsStoredView(catalog, entry, shown(name)))) throw recursive(statement);
  if (!(await catalog.warehouse.save(name, entry, replace)) && whenExists === "fail") throw alreadyExists(name);
}
