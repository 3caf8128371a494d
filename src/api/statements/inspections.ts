import { shown } from "../../engine/catalog/session-catalog.js";
import { SETTINGS } from "../../engine/settings.js";
import { MillraceError, unsupported } from "../../errors/millrace-error.js";
import type { Inspection } from "../../plan/command.js";
import { CATALOG_NAME } from "../../plan/command.js";
import type { Relation } from "../../plan/relation.js";
import type { ValueRow } from "../../plan/value.js";
import { parseSchema } from "../../sql/parse.js";
import type { SessionHandle } from "../session-handle.js";
import { columnNamed, notATable } from "./checks.js";
import { columnRow, columnType, createStatement, describeDatabase, describeTable, sortedEntries } from "./describe.js";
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
    case "views": {
      const database = catalog.databaseName(inspection.database ?? [catalog.currentDatabase]);
      return (await listTables(session, database, inspection.pattern))
        .filter(({ found }) => inspection.kind === "tables" || found.kind !== "table")
        .map((listed) => [listed.database, listed.name, listed.found.kind === "temporary"]);
    }
    case "databases":
      return single(matching(await catalog.warehouse.databases(), inspection.pattern));
    case "catalogs":
      return single(listCatalogs(inspection.pattern));
    case "functions":
      return single(listFunctions(session, inspection.pattern));
    case "currentDatabase":
      return [[CATALOG_NAME, catalog.currentDatabase]];
    case "database":
      return describeDatabase(session, catalog.databaseName(inspection.database), inspection.extended);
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
  return [[key, known ? configuration.snapshot().get(key) : "<undefined>"]];
}

async function tableRows(
  session: SessionHandle,
  inspection: Extract<Inspection, { table: unknown }>,
): Promise<readonly ValueRow[]> {
  const { table } = inspection;
  if (inspection.kind === "table") return describeTable(session, table, inspection.extended);
  const found = await session.state.catalog.get(table);
  switch (inspection.kind) {
    case "columns":
      return single((await columnsOf(session, table, found)).map(({ name }) => name));
    case "column": {
      const column = columnNamed(
        await columnsOf(session, table, found),
        inspection.column.join("."),
        "UNRESOLVED_COLUMN.WITH_SUGGESTION",
      );
      return [
        ["col_name", column.name],
        ["data_type", columnType(column)],
        ["comment", column.comment ?? "NULL"],
      ];
    }
    case "properties": {
      const pairs = sortedEntries(found.kind === "table" ? found.entry.properties : {});
      const { key } = inspection;
      if (key === undefined || found.kind === "temporary") return pairs;
      const missing = `Table ${CATALOG_NAME}.${found.name.database}.${found.name.name} does not have property: ${key}`;
      return [pairs.find(([name]) => name === key) ?? [key, missing]];
    }
    case "createTable":
      if (found.kind === "temporary") throw unsupported("SHOW CREATE TABLE of a temporary view", "Use DESCRIBE.");
      return [[createStatement(found.name, found.entry)]];
    case "partitions": {
      if (found.kind !== "table") throw notATable(table, "partitioned");
      if (found.entry.partitionBy.length > 0)
        return single(await session.state.catalog.warehouse.partitions(found.name, found.entry));
      throw new MillraceError(
        "INVALID_PARTITION_OPERATION.PARTITION_SCHEMA_IS_EMPTY",
        `${shown(table)} is not partitioned.`,
      );
    }
  }
}
