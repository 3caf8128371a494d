import { columnNamed, notATable } from "../../engine/catalog/checks.js";
import { columnRow, columnType, sortedEntries } from "../../engine/catalog/describe.js";
import { SETTINGS } from "../../engine/settings.js";
import { unsupported } from "../../errors/millrace-error.js";
import type { Inspection } from "../../plan/command.js";
import { CATALOG_NAME } from "../../plan/command.js";
import type { Relation } from "../../plan/relation.js";
import type { ValueRow } from "../../plan/value.js";
import { parseSchema } from "../../sql/parse.js";
import type { SessionHandle } from "../session-handle.js";
import { columnsOf, listCatalogs, listFunctions, listTables, matching } from "./listings.js";

const TEXT = "STRING NOT NULL";
const DESCRIPTION = `col_name ${TEXT}, data_type ${TEXT}, comment STRING`;

const SCHEMAS: Readonly<Record<Inspection["kind"], string>> = {
  tables: `namespace ${TEXT}, tableName ${TEXT}, isTemporary BOOLEAN NOT NULL`,
  views: `namespace ${TEXT}, viewName ${TEXT}, isTemporary BOOLEAN NOT NULL`,
  databases: `namespace ${TEXT}`,
  catalogs: `catalog ${TEXT}`,
  functions: `function ${TEXT}`,
  currentDatabase: `catalog ${TEXT}, namespace ${TEXT}`,
  columns: `col_name ${TEXT}`,
  partitions: `partition ${TEXT}`,
  createTable: `createtab_stmt ${TEXT}`,
  properties: `key ${TEXT}, value ${TEXT}`,
  settings: `key ${TEXT}, value ${TEXT}`,
  table: DESCRIPTION,
  query: DESCRIPTION,
  column: `info_name ${TEXT}, info_value ${TEXT}`,
  database: `info_name ${TEXT}, info_value STRING`,
  explain: "plan STRING",
};

/** The answer is worked out when it is first needed, and then stays the same. */
export function inspectionPlan(session: SessionHandle, inspection: Inspection): Relation {
  const bound =
    "query" in inspection ? { ...inspection, query: session.state.catalog.bind(inspection.query) } : inspection;
  let answer: Promise<Relation> | undefined;
  const load = (): Promise<Relation> => {
    answer ??= inspectionRows(session, bound).then((rows) => ({
      kind: "local",
      schema: parseSchema(SCHEMAS[bound.kind]),
      rows,
    }));
    return answer;
  };
  return { kind: "deferred", load };
}

function single(values: readonly string[]): ValueRow[] {
  return values.map((value) => [value]);
}

export async function inspectionRows(session: SessionHandle, inspection: Inspection): Promise<readonly ValueRow[]> {
  const { catalog } = session.state;
  switch (inspection.kind) {
    case "tables":
    case "views":
      return (await listTables(session, inspection.database, inspection.pattern))
        .filter(({ type }) => inspection.kind === "tables" || type === "VIEW" || type === "TEMPORARY")
        .map(({ database = "", name, type }) => [database, name, type === "TEMPORARY"]);
    case "databases":
      return single(matching(await session.engine.metastore.databases(), inspection.pattern));
    case "catalogs":
      return single(listCatalogs(inspection.pattern));
    case "functions":
      return single(listFunctions(session, inspection.pattern));
    case "currentDatabase":
      return [[CATALOG_NAME, catalog.currentDatabase]];
    case "database":
      return session.engine.metastore.inspect(inspection);
    case "query":
      return (await session.engine.schema(inspection.query)).map(columnRow);
    case "explain":
      return [[await session.engine.explain(inspection.query, inspection.mode)]];
    case "settings":
      return settingRows(session, inspection.key);
    default:
      return tableRows(session, inspection);
  }
}

function settingRows({ state: { configuration } }: SessionHandle, key: string | undefined): ValueRow[] {
  if (key === undefined) return sortedEntries(Object.fromEntries(configuration.entries()));
  const known = configuration.entries().has(key) || Object.hasOwn(SETTINGS, key);
  return known ? sortedEntries({ [key]: configuration.snapshot().get(key) }) : [[key, "<undefined>"]];
}

async function tableRows(
  session: SessionHandle,
  inspection: Extract<Inspection, { table: unknown }>,
): Promise<readonly ValueRow[]> {
  const { table } = inspection;
  if (inspection.kind === "columns") return single((await columnsOf(session, table)).map(({ name }) => name));
  if (inspection.kind === "column") {
    const column = columnNamed(
      await columnsOf(session, table),
      inspection.column.join("."),
      "UNRESOLVED_COLUMN.WITH_SUGGESTION",
    );
    return [
      ["col_name", column.name],
      ["data_type", columnType(column)],
      ["comment", column.comment ?? "NULL"],
    ];
  }
  if (!session.state.catalog.temporaryView(table)) return session.engine.metastore.inspect(inspection);
  switch (inspection.kind) {
    case "table":
      return (await columnsOf(session, table)).map(columnRow);
    case "properties":
      return [];
    case "createTable":
      throw unsupported("SHOW CREATE TABLE of a temporary view", "Use DESCRIBE.");
    case "partitions":
      throw notATable(table, "partitioned");
  }
}
