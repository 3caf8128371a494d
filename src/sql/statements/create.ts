import { GLOBAL_TEMPORARY_DATABASE, type Statement, type WhenExists } from "../../plan/command.js";
import { field } from "../../plan/data-type.js";
import { type RawOptions, type Relation, splitOption } from "../../plan/relation.js";
import { atSubquery } from "../lookahead.js";
import { name, qualifiedName } from "../names.js";
import type { Parser } from "../parser.js";
import { formatName, optionalComment, properties, tableColumn, tableDefinition } from "./table-clauses.js";

const REFUSED_OBJECTS: Readonly<Record<string, readonly [what: string, alternative?: string]>> = {
  FUNCTION: ["CREATE FUNCTION", "Register a JavaScript function with spark.udf.register."],
  MATERIALIZED: ["materialized views", "Use CREATE TABLE … AS SELECT."],
  INDEX: ["CREATE INDEX"],
  PROCEDURE: ["CREATE PROCEDURE"],
  FLOW: ["CREATE FLOW", "Use CREATE STREAMING TABLE … AS SELECT."],
};

/** What follows CREATE. */
export function create(parser: Parser): Statement {
  const replace = parser.accept("OR", "REPLACE");
  const global = parser.accept("GLOBAL");
  const temporary =
    (global ? parser.expectOneOf("TEMPORARY", "TEMP") : parser.acceptOneOf("TEMPORARY", "TEMP")) !== undefined;
  const refusal = REFUSED_OBJECTS[parser.peek().key];
  if (refusal) throw parser.refuse(refusal[0], refusal[1]);
  if (temporary && parser.at("TABLE")) throw parser.refuse("temporary tables", "Use CREATE TEMPORARY VIEW.");
  if (replace && parser.at("TABLE"))
    throw parser.refuse("REPLACE TABLE", "Drop the table first, or use INSERT OVERWRITE.");
  parser.accept("EXTERNAL");
  const object =
    replace || temporary
      ? parser.expectOneOf("VIEW")
      : parser.expectOneOf("TABLE", "VIEW", "STREAMING", "DATABASE", "SCHEMA", "NAMESPACE");
  if (object === "STREAMING") parser.expect("TABLE");
  const first = parser.peek();
  const ifNotExists = parser.accept("IF", "NOT", "EXISTS");
  if (ifNotExists && (replace || temporary)) {
    const message = `IF NOT EXISTS cannot go with ${replace ? "OR REPLACE" : "TEMPORARY"}. Use OR REPLACE alone.`;
    throw parser.error("INVALID_SQL_SYNTAX.IF_NOT_EXISTS_NOT_ALLOWED", message, first);
  }
  const whenExists = replace ? "replace" : ifNotExists ? "ignore" : "fail";
  if (object === "VIEW")
    return view(parser, temporary ? temporaryName(parser, global) : qualifiedName(parser), temporary, whenExists);
  if (object === "TABLE" || object === "STREAMING") return table(parser, object === "STREAMING", whenExists);
  return database(parser, whenExists);
}

function temporaryName(parser: Parser, global: boolean): string[] {
  const first = parser.peek();
  const parts = qualifiedName(parser);
  if (parts.length === 1) return global ? [GLOBAL_TEMPORARY_DATABASE, ...parts] : parts;
  const message = `A temporary view is in no database. Call it ${parts.at(-1)}.`;
  throw parser.error("INVALID_TEMP_OBJ_QUALIFIER", message, first);
}

function view(parser: Parser, viewName: readonly string[], temporary: boolean, whenExists: WhenExists): Statement {
  const head = { kind: "createView", name: viewName, temporary, whenExists } as const;
  if (temporary && parser.peek(parser.at("(") ? parser.pastParentheses(0) : 0).key === "USING") {
    return { ...head, query: files(parser) };
  }
  const columns = parser.at("(") ? parser.tuple(() => ({ name: name(parser), ...optionalComment(parser) })) : undefined;
  const comment = optionalComment(parser);
  if (parser.at("WITH", "SCHEMA") && !parser.accept("WITH", "SCHEMA", "COMPENSATION")) {
    throw parser.refuse("a view's schema mode other than COMPENSATION");
  }
  if (parser.at("TBLPROPERTIES")) throw parser.refuse("TBLPROPERTIES on a view");
  if (parser.at("USING")) throw parser.refuse("a permanent view of files", "Add TEMPORARY, or use CREATE TABLE.");
  parser.expect("AS");
  const first = parser.peek();
  const parametersBefore = parser.parametersUsed;
  const query = parser.query();
  if (!temporary && parser.parametersUsed > parametersBefore) {
    const message = "A permanent view is stored as text, so it cannot hold parameters. Write the values in.";
    throw parser.error("UNSUPPORTED_FEATURE.PARAMETER_MARKER_IN_UNEXPECTED_STATEMENT", message, first);
  }
  return { ...head, columns, ...comment, query, text: parser.textFrom(first) };
}

/** `[(columns)] USING format [OPTIONS (…)]`. */
function files(parser: Parser): Relation {
  const first = parser.peek();
  const columns = parser.at("(") ? parser.tuple(() => tableColumn(parser)) : undefined;
  parser.expect("USING");
  const format = formatName(parser);
  const [path, options] = splitOption(parser.accept("OPTIONS") ? properties(parser) : {}, "path");
  const schema = columns?.map((column) => field(column.name, column.type, column.nullable));
  const paths = path === undefined ? [] : [path];
  return { kind: "read", format, paths, options, schema, streaming: false, origin: parser.originFrom(first) };
}

function table(parser: Parser, streaming: boolean, whenExists: WhenExists): Statement {
  const tableName = qualifiedName(parser);
  if (parser.at("LIKE")) throw parser.refuse("CREATE TABLE LIKE", "Use CREATE TABLE … AS SELECT * FROM … LIMIT 0.");
  const first = parser.peek();
  const columns = parser.at("(") && !atSubquery(parser) ? parser.tuple(() => tableColumn(parser)) : undefined;
  const definition = tableDefinition(parser, columns);
  if (!streaming && parser.atStatementEnd()) return { kind: "createTable", name: tableName, definition, whenExists };
  parser.accept("AS");
  const query = parser.query();
  if (definition.columns) {
    const message = "A table made from a query takes the query's columns. Remove the list of columns and types.";
    throw parser.error("INVALID_SQL_SYNTAX.COLUMNS_WITH_QUERY", message, first);
  }
  if (streaming) return { kind: "createStreamingTable", name: tableName, definition, query };
  return { kind: "createTable", name: tableName, definition, query, whenExists };
}

function database(parser: Parser, whenExists: WhenExists): Statement {
  const databaseName = qualifiedName(parser);
  let details: { comment?: string; properties: RawOptions } = { properties: {} };
  for (;;) {
    if (parser.at("COMMENT")) details = { ...details, ...optionalComment(parser) };
    else if (parser.accept("WITH", "DBPROPERTIES") || parser.accept("WITH", "PROPERTIES")) {
      details = { ...details, properties: properties(parser) };
    } else if (parser.at("LOCATION")) throw parser.refuse("a database's LOCATION", "Give each table its own.");
    else return { kind: "createDatabase", name: databaseName, whenExists, ...details };
  }
}
