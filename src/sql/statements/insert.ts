import type { PartitionValue, Statement } from "../../plan/command.js";
import { type Relation, splitOption } from "../../plan/relation.js";
import { stringText } from "../literals.js";
import { atQuery } from "../lookahead.js";
import { name, nameList, qualifiedName } from "../names.js";
import type { Parser } from "../parser.js";
import { formatName, properties } from "./table-clauses.js";

/** What follows INSERT. `withTables` adds the common tables of a WITH that came before it. */
export function insert(parser: Parser, withTables: (query: Relation) => Relation): Statement {
  const overwrite = parser.expectOneOf("INTO", "OVERWRITE") === "OVERWRITE";
  if (overwrite && (parser.accept("LOCAL", "DIRECTORY") || parser.accept("DIRECTORY"))) {
    return insertDirectory(parser, withTables);
  }
  parser.accept("TABLE");
  const table = qualifiedName(parser);
  const partition = parser.accept("PARTITION") ? parser.tuple(() => partitionValue(parser)) : [];
  if (parser.at("IF") || parser.at("REPLACE")) throw parser.refuse(`INSERT with ${parser.peek().key}`);
  const listsColumns = parser.at("(") && !atQuery(parser, 1) && parser.peek(1).key !== "(";
  const columns = parser.accept("BY", "NAME") ? "byName" : listsColumns ? nameList(parser) : undefined;
  return { kind: "insert", table, overwrite, partition, columns, query: withTables(parser.query()) };
}

function partitionValue(parser: Parser): PartitionValue {
  const column = name(parser);
  return parser.accept("=") ? { column, value: parser.expression() } : { column };
}

function insertDirectory(parser: Parser, withTables: (query: Relation) => Relation): Statement {
  const first = parser.peek();
  const written = parser.at("USING") ? undefined : stringText(parser);
  parser.expect("USING");
  const format = formatName(parser);
  const [given, options] = splitOption(parser.accept("OPTIONS") ? properties(parser) : {}, "path");
  const path = written ?? given;
  if (path === undefined || (written !== undefined && given !== undefined)) {
    throw parser.error("PARSE_SYNTAX_ERROR", "Give the folder once: after DIRECTORY, or as the option path.", first);
  }
  const query = withTables(parser.query());
  return {
    kind: "writeFiles",
    command: { query, format, path, options, mode: "overwrite", partitionBy: [] },
  };
}
