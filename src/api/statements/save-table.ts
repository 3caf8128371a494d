import { shown } from "../../engine/catalog/session-catalog.js";
import { MillraceError } from "../../errors/millrace-error.js";
import type { WriteFiles } from "../../plan/command.js";
import { CATALOG_NAME } from "../../plan/command.js";
import type { Relation } from "../../plan/relation.js";
import { parseTableName } from "../../sql/parse.js";
import type { SessionHandle } from "../session-handle.js";
import { insert } from "./insert.js";
import { createTable } from "./tables.js";

/** With no `format`, a new table is Parquet and an append takes the table's own. The option `path` makes it external. */
type SaveRequest = Omit<WriteFiles, "path" | "format"> & { readonly format?: string };

const WHEN_EXISTS = { errorifexists: "fail", append: "fail", ignore: "ignore", overwrite: "replace" } as const;

/** `df.write.saveAsTable(name)`. An append matches columns by name. */
export async function saveAsTable(session: SessionHandle, tableName: string, request: SaveRequest): Promise<void> {
  const { query, options, mode, partitionBy } = request;
  const { catalog } = session.state;
  const format = request.format?.toLowerCase();
  const table = catalog.tableName(parseTableName(tableName));
  const name = [CATALOG_NAME, table.database, table.name];
  const entry = mode === "append" ? await catalog.warehouse.entry(table) : undefined;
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

/** `df.write.insertInto(name)`, which matches columns by position. */
export function insertInto(
  session: SessionHandle,
  tableName: string,
  query: Relation,
  overwrite: boolean,
): Promise<void> {
  return insert(session, { table: parseTableName(tableName), query, overwrite, partition: [] });
}
