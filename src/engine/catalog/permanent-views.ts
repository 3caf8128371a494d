import { MillraceError } from "../../errors/millrace-error.js";
import type { StatementOf } from "../../plan/command.js";
import { field } from "../../plan/data-type.js";
import { tableReferences } from "../../plan/table-references.js";
import { alreadyExists, recursive, viewColumnNames } from "./checks.js";
import type { ViewEntry } from "./entries.js";
import { type CatalogHost, type SavedNames, storedQuery } from "./saved-names.js";
import { shown } from "./session-catalog.js";

async function readsStoredView(saved: SavedNames, start: ViewEntry, target: string): Promise<boolean> {
  const reached = new Set<string>();
  const views = [start];
  for (const view of views) {
    for (const { name } of tableReferences(storedQuery(view))) {
      const table = saved.tableName(name, view.database);
      const entry = reached.has(shown(table)) ? undefined : await saved.warehouse.entry(table);
      reached.add(shown(table));
      if (entry?.kind === "view") views.push(entry);
    }
  }
  return reached.has(target);
}

export async function createPermanentView(
  { engine, state, saved }: CatalogHost,
  statement: StatementOf<"createView">,
): Promise<void> {
  const { query, text = "", comment, whenExists } = statement;
  const schema = await engine.schema(state.catalog.bind(query));
  const names = viewColumnNames(statement, schema);
  const name = saved.tableName(statement.name);
  await saved.database(name.database);
  const entry: ViewEntry = {
    kind: "view",
    columns: schema.map(({ type }, index) => ({
      ...field(names[index], type),
      comment: statement.columns?.[index].comment,
    })),
    text,
    database: state.catalog.currentDatabase,
    queryColumns: schema.map((column) => column.name),
    comment,
  };
  const replace = whenExists === "replace";
  if (replace && (await saved.warehouse.entry(name))?.kind === "table") {
    throw new MillraceError(
      "EXPECT_VIEW_NOT_TABLE.NO_ALTERNATIVE",
      `${shown(name)} is a table, which a view cannot replace. Drop it first.`,
    );
  }
  if (replace && (await readsStoredView(saved, entry, shown(name)))) throw recursive(statement);
  if (!(await saved.warehouse.save(name, entry, replace)) && whenExists === "fail") throw alreadyExists(name);
}
