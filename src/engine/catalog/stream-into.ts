import path from "node:path";
import { CATALOG_NAME, type TableDefinition } from "../../plan/command.js";
import { simpleString, T } from "../../plan/data-type.js";
import type { Relation } from "../../plan/relation.js";
import { type StartInto, TABLE_CHECKPOINT_FOLDER } from "../metastore.js";
import { alreadyExists } from "./checks.js";
import type { CatalogHost } from "./saved-names.js";
import { createTable, drop, tableEntry } from "./tables.js";

/** A table in the warehouse, which a later run of the same statement goes on filling. */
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
  const entry = await tableEntry(session, table, query);
  const previous = await saved.warehouse.entry(name);
  const layout = ({ format, location, partitionBy, columns, writeOptions }: typeof entry): string =>
    JSON.stringify([format, location, partitionBy, simpleString(T.struct(columns)), writeOptions]);
  if (previous && (previous.kind !== "table" || layout(previous) !== layout(entry))) throw alreadyExists(name);
  if (!previous)
    await createTable(session, {
      name: qualified,
      definition: { ...table, columns: entry.columns },
      whenExists: "fail",
    });
  const folder = await saved.warehouse.folder(name, previous ?? entry);
  try {
    return await start({ path: folder, checkpointLocation: path.join(folder, TABLE_CHECKPOINT_FOLDER) });
  } catch (error) {
    if (!previous) await drop(session, qualified, false, true);
    throw error;
  }
}
