import { CATALOG_NAME, type StatementOf, type TableColumn } from "../../../plan/command.js";
import type { RawOptions } from "../../../plan/relation.js";
import { quoted, stringLiteralText, typeText } from "../../../sql/print.js";
import { DEFAULT_TABLE_FORMAT, type SavedInspection, type SavedStatement } from "../../metastore.js";
import { quotedList, quotedPath } from "./literals.js";
import type { QueryPrinter } from "./queries.js";

type Name = readonly string[];
type Word = string | false | undefined;

/** A table's name with its database, so that no view on the server can be taken for it. */
export function fullName(name: Name, database: string): string {
  return quotedPath(name.length === 1 ? [CATALOG_NAME, database, ...name] : name);
}

function words(...parts: readonly Word[]): string {
  return parts.filter(Boolean).join(" ");
}

function comment(text: string | undefined): Word {
  return text !== undefined && `COMMENT ${stringLiteralText(text)}`;
}

function pairs(keyword: string, options: RawOptions): Word {
  const items = Object.entries(options).map((pair) => pair.map(stringLiteralText).join(" = "));
  return items.length > 0 && `${keyword} (${items.join(", ")})`;
}

function columnText(column: TableColumn): string {
  const type = column.maxLength === undefined ? typeText(column.type) : `VARCHAR(${column.maxLength})`;
  return words(
    quoted(column.name),
    type,
    column.default !== undefined && `DEFAULT ${column.default}`,
    comment(column.comment),
  );
}

/** A statement about saved things, as Spark SQL. `database` is the current one. */
export function statementText(statement: SavedStatement, database: string, printer: QueryPrinter): string {
  if (statement.kind === "insert") return insertText(statement, fullName(statement.table, database), printer);
  const name = fullName(statement.name, database);
  const ifExists = "ifExists" in statement && statement.ifExists && "IF EXISTS";
  const ifNotExists = "whenExists" in statement && statement.whenExists === "ignore" && "IF NOT EXISTS";
  switch (statement.kind) {
    case "createTable": {
      const { columns, format = DEFAULT_TABLE_FORMAT, options, partitionBy, properties } = statement.definition;
      return words(
        words("CREATE TABLE", ifNotExists, name, columns && `(${columns.map(columnText).join(", ")})`),
        `USING ${quotedPath(format.split("."))}`,
        pairs("OPTIONS", options),
        partitionBy.length > 0 && `PARTITIONED BY ${quotedList(partitionBy)}`,
        comment(statement.definition.comment),
        pairs("TBLPROPERTIES", properties),
        statement.query && `AS ${printer.query(statement.query)}`,
      );
    }
    case "createView": {
      const columns = statement.columns?.map((column) => words(quoted(column.name), comment(column.comment)));
      const head = words("CREATE", statement.whenExists === "replace" && "OR REPLACE", "VIEW", ifNotExists, name);
      // A permanent view is its text, which is what others will see of it.
      return words(head, columns && `(${columns.join(", ")})`, comment(statement.comment), "AS", statement.text);
    }
    case "dropTable":
      return words("DROP TABLE", ifExists, name);
    case "dropView":
      return words("DROP VIEW", ifExists, name);
    case "uncache":
    case "truncate":
    case "refresh":
      return words(statement.kind, "TABLE", ifExists, name);
    case "createDatabase": {
      const properties = pairs("WITH PROPERTIES", statement.properties);
      return words("CREATE DATABASE", ifNotExists, quotedPath(statement.name), comment(statement.comment), properties);
    }
    case "use":
      return `USE ${quotedPath(statement.name)}`;
    case "dropDatabase":
      return words("DROP DATABASE", ifExists, quotedPath(statement.name), statement.cascade && "CASCADE");
  }
}

function insertText(
  { overwrite, partition, columns, query }: StatementOf<"insert">,
  table: string,
  printer: QueryPrinter,
): string {
  const values = partition.map(({ column, value }) =>
    words(quoted(column), value && `= ${printer.expressions.print(value)}`),
  );
  return words(
    `INSERT ${overwrite ? "OVERWRITE" : "INTO"} ${table}`,
    values.length > 0 && `PARTITION (${values.join(", ")})`,
    columns === "byName" ? "BY NAME" : columns && quotedList(columns),
    printer.query(query),
  );
}

export function inspectionText(inspection: SavedInspection, database: string): string {
  if (inspection.kind === "database")
    return words("DESCRIBE DATABASE", inspection.extended && "EXTENDED", quotedPath(inspection.database));
  const table = fullName(inspection.table, database);
  switch (inspection.kind) {
    case "table":
      return words("DESCRIBE TABLE", inspection.extended && "EXTENDED", table);
    case "columns":
      return `SHOW COLUMNS IN ${table}`;
    case "partitions":
      return `SHOW PARTITIONS ${table}`;
    case "createTable":
      return `SHOW CREATE TABLE ${table}`;
    case "properties":
      return words(
        "SHOW TBLPROPERTIES",
        table,
        inspection.key !== undefined && `(${stringLiteralText(inspection.key)})`,
      );
  }
}
