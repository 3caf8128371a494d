import { notATable } from "../../engine/catalog/checks.js";
import type { SaveRequest } from "../../engine/metastore.js";
import type { Relation } from "../../plan/relation.js";
import { parseTableName } from "../../sql/parse.js";
import type { SessionHandle } from "../session-handle.js";

/** `df.write.saveAsTable(name)`, which a temporary view of that name does not affect. */
export async function saveAsTable({ engine }: SessionHandle, tableName: string, request: SaveRequest): Promise<void> {
  await engine.metastore.saveAsTable(parseTableName(tableName), request);
}

/** `df.write.insertInto(name)`. */
export async function insertInto(
  { engine, state }: SessionHandle,
  tableName: string,
  query: Relation,
  overwrite: boolean,
): Promise<void> {
  const name = parseTableName(tableName);
  if (state.catalog.temporaryView(name)) throw notATable(name, "inserted into");
  await engine.metastore.insertInto(name, query, overwrite);
}
