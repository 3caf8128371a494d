import type { Inspection } from "../../plan/command.js";
import { stringText } from "../literals.js";
import { atQuery } from "../lookahead.js";
import { qualifiedName } from "../names.js";
import type { Parser } from "../parser.js";
import { propertyKey } from "./table-clauses.js";

function optionalPattern(parser: Parser): string | undefined {
  return parser.accept("LIKE") || !parser.atStatementEnd() ? stringText(parser) : undefined;
}

function optionalDatabase(parser: Parser): string[] | undefined {
  return parser.acceptOneOf("FROM", "IN") ? qualifiedName(parser) : undefined;
}

/** What follows SHOW. */
export function show(parser: Parser): Inspection {
  if (parser.at("TABLE", "EXTENDED")) throw parser.refuse("SHOW TABLE EXTENDED", "Use DESCRIBE EXTENDED.");
  if (parser.at("USER") || parser.at("SYSTEM")) {
    throw parser.refuse(`SHOW ${parser.peek().key} FUNCTIONS`, "Use SHOW FUNCTIONS.");
  }
  if (parser.accept("CREATE", "TABLE")) return { kind: "createTable", table: qualifiedName(parser) };
  if (parser.accept("CURRENT")) {
    parser.expectOneOf("DATABASE", "SCHEMA", "NAMESPACE");
    return { kind: "currentDatabase" };
  }
  if (parser.acceptOneOf("SCHEMAS", "NAMESPACES")) return { kind: "databases", pattern: optionalPattern(parser) };
  if (parser.accept("ALL", "FUNCTIONS")) return { kind: "functions", pattern: optionalPattern(parser) };
  const subject = parser.expectOneOf(
    "TABLES",
    "VIEWS",
    "DATABASES",
    "CATALOGS",
    "FUNCTIONS",
    "COLUMNS",
    "PARTITIONS",
    "TBLPROPERTIES",
  );
  const kind = subject.toLowerCase() as Lowercase<typeof subject>;
  switch (kind) {
    case "tables":
    case "views":
      return { kind, database: optionalDatabase(parser), pattern: optionalPattern(parser) };
    case "columns": {
      parser.expectOneOf("FROM", "IN");
      const table = qualifiedName(parser);
      const database = optionalDatabase(parser);
      return { kind, table: database && table.length === 1 ? [...database, ...table] : table };
    }
    case "partitions":
      return { kind, table: wholeTable(parser) };
    case "tblproperties": {
      const table = qualifiedName(parser);
      return {
        kind: "properties",
        table,
        key: parser.at("(") ? parser.parenthesized(() => propertyKey(parser)) : undefined,
      };
    }
    default:
      return { kind, pattern: optionalPattern(parser) };
  }
}

/** A table's name, in a statement where Spark would also take one of its partitions. */
export function wholeTable(parser: Parser): string[] {
  const table = qualifiedName(parser);
  if (parser.at("PARTITION", "(")) throw parser.refuse("PARTITION in this statement");
  return table;
}

/** What follows DESCRIBE. Each keyword may also be the name of the table. */
export function describe(parser: Parser): Inspection {
  const keyword = (...keys: string[]): boolean =>
    !parser.atStatementEnd(1) && parser.acceptOneOf(...keys) !== undefined;
  const first = parser.peek();
  if (keyword("FUNCTION")) throw parser.refuse("DESCRIBE FUNCTION", "SHOW FUNCTIONS lists them.", first);
  if (keyword("DATABASE", "SCHEMA", "NAMESPACE")) {
    return { kind: "database", extended: keyword("EXTENDED"), database: qualifiedName(parser) };
  }
  if (keyword("QUERY") || (!keyword("TABLE") && (parser.at("(") || atQuery(parser)))) {
    return { kind: "query", query: parser.query() };
  }
  const extended = keyword("EXTENDED", "FORMATTED");
  const table = wholeTable(parser);
  if (parser.at("AS", "JSON")) throw parser.refuse("DESCRIBE … AS JSON");
  return parser.atStatementEnd()
    ? { kind: "table", table, extended }
    : { kind: "column", table, column: qualifiedName(parser) };
}
