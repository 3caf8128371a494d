import { MillraceError } from "../../errors/millrace-error.js";
import { CATALOG_NAME } from "../../plan/command.js";
import type { SaveRequest } from "../metastore.js";
import { insert } from "./insert.js";
import type { CatalogHost } from "./saved-names.js";
import { shown } from "./session-catalog.js";
import { createTable } from "./tables.js";

const WHEN_EXISTS = { errorifexists: "fail", append: "fail", ignore: "ignore", overwrite: "replace" } as const;

/** `df.write.saveAsTable(name)`. An append matches columns by name. */
export async function saveAsTable(
  session: CatalogHost,
  written: readonly string[],
  request: SaveRequest,
): Promise<void> {
  const { query, options, mode, partitionBy } = request;
  const { saved } = session;
  const format = request.format?.toLowerCase();
  const table = saved.tableName(written);
  const name = [CATALOG_NAME, table.database, table.name];
  const entry = mode === "append" ? await saved.warehouse.entry(table) : undefined;
  if (!entry) {
    const definition = { format, options, partitionBy, properties: {} };
    return createTable(session, { name, definition, query, whenExists: WHEN_EXISTS[mode] });
  }
  if (entry.kind === "table") {
    const given = await session.engine.schema(query);
    const mismatch = (what: string, stored: string, asked: string): void => {
      if (stored.toLowerCase() === asked.toLowerCase()) return;
      const message = `The ${what} of ${shown(table)} is ${stored || "none"}, but this append has ${asked}. Make them the same.`;
      throw new MillraceError("INCOMPATIBLE_DATA_FOR_TABLE.DEFINITION_MISMATCH", message);
    };
    mismatch("format", entry.format, format ?? entry.format);
    mismatch("number of columns", String(entry.columns.length), String(given.length));
    if (partitionBy.length > 0) mismatch("partitioning", entry.partitionBy.join(", "), partitionBy.join(", "));
  }
  await insert(session, { table: name, query, overwrite: false, columns: "byName", partition: [] });
}
