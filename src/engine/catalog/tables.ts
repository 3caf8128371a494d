import { localPath } from "../../contracts/local-path.js";
import { MillraceError } from "../../errors/millrace-error.js";
import type { SaveMode, StatementOf, TableColumn, TableDefinition } from "../../plan/command.js";
import { asNullable, field } from "../../plan/data-type.js";
import { type Relation, splitOption } from "../../plan/relation.js";
import { DEFAULT_TABLE_FORMAT } from "../metastore.js";
import { alreadyExists, checkDistinctNames, columnNamed, notATable } from "./checks.js";
import type { TableEntry } from "./entries.js";
import { recache } from "./recache.js";
import type { CatalogHost } from "./saved-names.js";
import { shown } from "./session-catalog.js";
import { defaultValue, storedValue } from "./stored-values.js";
import { checkName } from "./warehouse.js";

/** The `query`, if there is one, has been bound. */
export async function createTable(
  session: CatalogHost,
  statement: Omit<StatementOf<"createTable">, "kind">,
): Promise<void> {
  const { definition, query, whenExists } = statement;
  const { saved } = session;
  const { warehouse } = saved;
  const name = saved.tableName(statement.name);
  checkName(name.name);
  await saved.database(name.database);
  const previous = await warehouse.entry(name);
  if (previous && whenExists === "ignore") return;
  if (previous && whenExists === "fail") throw alreadyExists(name);
  if (previous?.kind === "view") throw notATable(name, "overwritten");
  const entry = await tableEntry(session, definition, query);
  if (!entry.location && (!previous || previous.location)) await warehouse.checkFolderIsFree(name);
  const mode = whenExists === "replace" || !entry.location ? "overwrite" : "errorifexists";
  const write = async (folder: string): Promise<void> => query && writeRows(session, entry, folder, query, mode);
  if (entry.location) await write(entry.location);
  const made =
    query && !entry.location
      ? await warehouse.saveWithRows(name, entry, previous, write)
      : await warehouse.saveDefinition(name, entry, previous);
  if (!made && whenExists !== "ignore") throw alreadyExists(name);
  if (previous) await session.engine.cache.refresh(await warehouse.folder(name, previous));
}

/** Checks a definition, and completes it from the query or from the files that are there. */
export async function tableEntry(
  session: CatalogHost,
  definition: TableDefinition,
  query?: Relation,
): Promise<TableEntry> {
  const { format = DEFAULT_TABLE_FORMAT, comment, properties } = definition;
  const [path, options] = splitOption(definition.options, "path");
  const location = path === undefined ? undefined : localPath(path);
  const sorted = await session.tableOptions(format, options);
  if (!definition.columns && !query && !location) {
    throw new MillraceError(
      "UNABLE_TO_INFER_SCHEMA",
      "A table needs a list of columns, a query, or a LOCATION that has files.",
    );
  }
  const files: Relation = {
    kind: "read",
    format,
    paths: location ? [location] : [],
    options: sorted.readOptions,
    streaming: false,
  };
  const given =
    definition.columns ?? (await session.engine.schema(query ?? files)).map(({ name, type }) => field(name, type));
  const columns = given.map((column): TableColumn => ({ ...column, type: asNullable(column.type), nullable: true }));
  checkDistinctNames(columns.map(({ name }) => name));
  checkDistinctNames(definition.partitionBy);
  await checkDefaults(session, columns);
  const partitions = definition.partitionBy.map((name) => columnNamed(columns, name, "COLUMN_NOT_DEFINED_IN_TABLE"));
  const data = columns.filter((column) => !partitions.includes(column));
  if (data.length === 0) {
    throw new MillraceError(
      "ALL_PARTITION_COLUMNS_NOT_ALLOWED",
      "A table needs at least one column that it is not partitioned by.",
    );
  }
  const partitionBy = partitions.map(({ name }) => name);
  return {
    kind: "table",
    format,
    columns: [...data, ...partitions],
    partitionBy,
    ...sorted,
    location,
    comment,
    properties,
  };
}

async function checkDefaults({ engine }: CatalogHost, all: readonly TableColumn[]): Promise<void> {
  const columns = all
    .filter((column) => column.default !== undefined)
    .map((column) => storedValue(defaultValue(column), column));
  if (columns.length > 0) await engine.collect({ kind: "project", input: { kind: "oneRow" }, columns });
}

/** "overwritePartitions" replaces only the partitions that the query has rows for. A write that fails changes nothing. */
export function writeRows(
  { engine }: CatalogHost,
  { format, writeOptions, partitionBy }: TableEntry,
  path: string,
  query: Relation,
  mode: SaveMode | "overwritePartitions",
): Promise<void> {
  const dynamic = mode === "overwritePartitions";
  const options = { ...writeOptions, partitionOverwriteMode: dynamic ? "dynamic" : "static" };
  return engine.write({ query, format, path, options, mode: dynamic ? "overwrite" : mode, partitionBy });
}

export async function truncate(session: CatalogHost, name: readonly string[]): Promise<void> {
  const found = await session.saved.get(name);
  if (found.kind !== "table") throw notATable(name, "truncated");
  if (found.entry.location) {
    const message = `${shown(name)} is an external table, whose files TRUNCATE does not remove. Use INSERT OVERWRITE.`;
    throw new MillraceError("UNSUPPORTED_FEATURE.TABLE_OPERATION", message);
  }
  const folder = await session.saved.warehouse.folder(found.name, found.entry);
  await writeRows(session, found.entry, folder, { kind: "local", schema: found.entry.columns, rows: [] }, "overwrite");
}

/** As in Spark, DROP TABLE takes a view too, but DROP VIEW takes no table. */
export async function drop(
  session: CatalogHost,
  name: readonly string[],
  viewOnly: boolean,
  ifExists: boolean,
): Promise<void> {
  const { saved } = session;
  const found = await (ifExists ? saved.find(name) : saved.get(name));
  if (found?.kind === "table" && viewOnly) {
    throw new MillraceError("WRONG_COMMAND_FOR_OBJECT_TYPE", `${shown(name)} is a table. Use DROP TABLE.`);
  }
  if (!found) return;
  // A view whose tables are gone cannot be analyzed, and must still be dropped.
  if (found.kind === "table") await refresh(session, name);
  await uncache(session, name, true);
  await saved.warehouse.drop(found.name, found.entry);
}

export async function uncache(
  { engine, state, saved }: CatalogHost,
  name: readonly string[],
  ifExists: boolean,
): Promise<void> {
  const found = await (ifExists ? saved.find(name) : saved.get(name));
  if (found) await engine.cache.remove(state.catalog.relation(name));
}

/** Whatever was cached from a table's files, or for a view, is computed again when it is next needed. */
export async function refresh({ engine, state, saved }: CatalogHost, name: readonly string[]): Promise<void> {
  const found = await saved.get(name);
  if (found.kind === "table") await engine.cache.refresh(await saved.warehouse.folder(found.name, found.entry));
  else await recache(engine.cache, state.catalog.relation(name));
}
