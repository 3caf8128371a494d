import { redactOptions } from "../../errors/redact.js";
import type { TableColumn } from "../../plan/command.js";
import { CATALOG_NAME } from "../../plan/command.js";
import { simpleString } from "../../plan/data-type.js";
import type { RawOptions } from "../../plan/relation.js";
import { nameText, stringLiteralText, typeText } from "../../sql/print.js";
import type { SavedTable } from "../metastore.js";
import type { TableEntry, ViewEntry } from "./entries.js";
import type { CatalogHost, Found } from "./saved-names.js";
import type { TableName } from "./warehouse.js";

type Row = readonly (string | null)[];

export function columnType({ type, maxLength }: TableColumn): string {
  return maxLength === undefined ? simpleString(type) : `varchar(${maxLength})`;
}

export function columnRow(column: TableColumn): Row {
  return [column.name, columnType(column), column.comment ?? null];
}

/** For showing, so with secrets hidden. */
export function sortedEntries(options: RawOptions): [string, string][] {
  return Object.entries(redactOptions(options)).sort(([a], [b]) => (a < b ? -1 : 1));
}

function section(title: string, rows: readonly Row[]): Row[] {
  return rows.length === 0 ? [] : [["", "", ""], [title, "", ""], ...rows];
}

/** The rows of DESCRIBE TABLE. */
export async function describeTable(session: CatalogHost, name: readonly string[], extended: boolean): Promise<Row[]> {
  const found = await session.saved.get(name);
  const columns = found.entry.columns;
  const partitionBy = found.kind === "table" ? found.entry.partitionBy : [];
  const partitions = columns.filter((column) => partitionBy.includes(column.name)).map(columnRow);
  const defaults = columns.flatMap((column) =>
    column.default === undefined ? [] : [[column.name, columnType(column), column.default]],
  );
  return [
    ...columns.map(columnRow),
    ...(partitions.length > 0
      ? [["# Partition Information", "", ""], ["# col_name", "data_type", "comment"], ...partitions]
      : []),
    ...section("# Detailed Table Information", extended ? await details(session, found) : []),
    ...section("# Column Default Values", defaults),
  ];
}

export function tableType(found: Found): SavedTable["type"] {
  if (found.kind === "view") return "VIEW";
  return found.entry.location ? "EXTERNAL" : "MANAGED";
}

async function details({ saved }: CatalogHost, found: Found): Promise<Row[]> {
  const list = (options: RawOptions): string | undefined => {
    const pairs = sortedEntries(options).map(([key, value]) => `${key}=${value}`);
    return pairs.length > 0 ? `[${pairs.join(", ")}]` : undefined;
  };
  const table = found.kind === "table" ? found.entry : undefined;
  const view = found.kind === "view" ? found.entry : undefined;
  const facts = {
    Catalog: CATALOG_NAME,
    Database: found.name.database,
    Table: found.name.name,
    Type: tableType(found),
    Provider: table?.format,
    Comment: found.entry.comment,
    "View Text": view?.text,
    "View Catalog and Namespace": view && `${CATALOG_NAME}.${view.database}`,
    "Table Properties": table && list(table.properties),
    Location: table && `file:${await saved.warehouse.folder(found.name, table)}`,
    "Storage Properties": table && list({ ...table.readOptions, ...table.writeOptions }),
  };
  return Object.entries(facts).flatMap(([key, value]) => (value === undefined ? [] : [[key, value, ""]]));
}

export async function describeDatabase({ saved }: CatalogHost, name: string, extended: boolean): Promise<Row[]> {
  const { comment = "", properties } = await saved.database(name);
  const pairs = sortedEntries(properties).map(([key, value]) => `(${key},${value})`);
  return [
    ["Catalog Name", CATALOG_NAME],
    ["Namespace Name", name],
    ["Comment", comment],
    ["Location", `file:${saved.warehouse.databaseFolder(name)}`],
    ...(extended ? [["Properties", pairs.length > 0 ? `(${pairs.join(", ")})` : ""]] : []),
  ];
}

/** A statement that would make the table or view again. */
export function createStatement({ database, name }: TableName, entry: TableEntry | ViewEntry): string {
  const clause = (keyword: string, text: string | undefined): string[] =>
    text === undefined ? [] : [`${keyword} ${stringLiteralText(text)}`];
  const block = (keyword: string, items: readonly string[]): string[] =>
    items.length > 0 ? [`${keyword} (\n  ${items.join(",\n  ")})`] : [];
  const pairs = (options: RawOptions): string[] =>
    sortedEntries(options).map((pair) => pair.map(stringLiteralText).join(" = "));
  const columns = entry.columns.map((column) => {
    const type = column.maxLength === undefined ? typeText(column.type) : `VARCHAR(${column.maxLength})`;
    const fallback = column.default === undefined ? [] : ["DEFAULT", column.default];
    return [
      nameText(column.name),
      ...(entry.kind === "table" ? [type] : []),
      ...fallback,
      ...clause("COMMENT", column.comment),
    ].join(" ");
  });
  const head = block(`CREATE ${entry.kind.toUpperCase()} ${nameText(database)}.${nameText(name)}`, columns);
  if (entry.kind === "view") return [...head, ...clause("COMMENT", entry.comment), `AS ${entry.text}\n`].join("\n");
  return [
    ...head,
    `USING ${entry.format}`,
    ...block("OPTIONS", pairs({ ...entry.readOptions, ...entry.writeOptions })),
    ...(entry.partitionBy.length > 0 ? [`PARTITIONED BY (${entry.partitionBy.map(nameText).join(", ")})`] : []),
    ...clause("COMMENT", entry.comment),
    ...clause("LOCATION", entry.location),
    ...block("TBLPROPERTIES", pairs(entry.properties)),
    "",
  ].join("\n");
}
