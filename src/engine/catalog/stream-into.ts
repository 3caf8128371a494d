import path from "node:path";
import { CATALOG_NAME, type TableDefinition } from "../../plan/command.js";
import type { RawOptions, Relation } from "../../plan/relation.js";
import { type StartInto, TABLE_CHECKPOINT_FOLDER } from "../metastore.js";
import { alreadyExists, checkFillable } from "./checks.js";
import type { TableEntry } from "./entries.js";
import type { CatalogHost } from "./saved-names.js";
import { createTable, drop, tableEntry } from "./tables.js";

/** A table in the warehouse, which is made unless it is there. */
export async function streamInto<Query>(
  session: CatalogHost,
  written: readonly string[],
  table: TableDefinition,
  query: Relation,
  start: StartInto<Query>,
): Promise<Query> {
  const { saved } = session;
  const name = saved.tableName(written);
  const qualified = [CATALOG_NAME, name.database, name.name];
  const previous = await saved.warehouse.entry(name);
  if (previous?.kind === "view") throw alreadyExists(name);
  const entry = await tableEntry(session, { ...table, format: table.format ?? previous?.format }, query);
  const { format, partitionBy, writeOptions: options } = previous ?? entry;
  if (previous) {
    const located = ({ writeOptions, location }: TableEntry): RawOptions => ({
      ...writeOptions,
      ...(location && { path: location }),
    });
    const stored = { ...previous, options: located(previous) };
    checkFillable(written, stored, { ...table, options: located(entry) }, entry.columns);
  }
  if (!previous)
    await createTable(session, {
      name: qualified,
      definition: { ...table, columns: entry.columns },
      whenExists: "fail",
    });
  const folder = await saved.warehouse.folder(name, previous ?? entry);
  try {
    return await start(
      { path: folder, checkpointLocation: path.join(folder, TABLE_CHECKPOINT_FOLDER) },
      { format, partitionBy, options },
    );
  } catch (error) {
    if (!previous) await drop(session, qualified, false, true);
    throw error;
  }
}
