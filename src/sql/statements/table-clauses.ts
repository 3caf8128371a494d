import type { TableColumn, TableDefinition } from "../../plan/command.js";
import { type RawOptions, splitOption } from "../../plan/relation.js";
import { dataType, SIZED_STRING_NAMES } from "../data-types.js";
import { stringText } from "../literals.js";
import { atName, name, qualifiedName } from "../names.js";
import type { Parser } from "../parser.js";

export function optionalComment(parser: Parser): { comment?: string } {
  return parser.accept("COMMENT") ? { comment: stringText(parser) } : {};
}

/** A key of an option or a property: a string, or a name with dots. */
export function propertyKey(parser: Parser): string {
  return atName(parser) ? qualifiedName(parser).join(".") : stringText(parser);
}

/** `(key 'value', other.key = 1)`. */
export function properties(parser: Parser): RawOptions {
  const entries = new Map<string, string>();
  parser.tuple(() => {
    const first = parser.peek();
    const key = propertyKey(parser);
    if (entries.has(key)) throw parser.error("DUPLICATE_KEY", `${key} is given twice. Remove one.`, first);
    parser.accept("=");
    entries.set(key, propertyValue(parser));
  });
  return Object.fromEntries(entries);
}

function propertyValue(parser: Parser): string {
  const truth = parser.acceptOneOf("TRUE", "FALSE");
  if (truth) return truth.toLowerCase();
  if (parser.peek(parser.at("-") ? 1 : 0).kind !== "number") return stringText(parser);
  return (parser.accept("-") ? "-" : "") + parser.next().value;
}

export function tableColumn(parser: Parser): TableColumn {
  if (parser.at("PRIMARY", "KEY") || parser.at("FOREIGN", "KEY")) throw parser.refuse("constraints");
  const columnName = name(parser);
  const [typeName, size] = [parser.peek(), Number(parser.peek(2).value)];
  let column: TableColumn = { name: columnName, type: dataType(parser), nullable: true };
  if (typeName.key === "VARCHAR") column = { ...column, maxLength: size };
  else if (SIZED_STRING_NAMES.has(typeName.key)) {
    throw parser.refuse("CHAR columns, which are padded when compared", "Use VARCHAR or STRING.", typeName);
  }
  for (;;) {
    if (parser.accept("NOT", "NULL")) column = { ...column, nullable: false };
    else if (parser.at("COMMENT")) column = { ...column, ...optionalComment(parser) };
    else if (parser.accept("DEFAULT")) column = { ...column, default: expressionText(parser) };
    else if (parser.at("GENERATED")) throw parser.refuse("generated columns");
    else if (["PRIMARY", "UNIQUE", "REFERENCES", "CHECK"].some((key) => parser.at(key))) {
      throw parser.refuse("constraints");
    } else return column;
  }
}

function expressionText(parser: Parser): string {
  const first = parser.peek();
  parser.expression();
  return parser.textFrom(first);
}

export function formatName(parser: Parser): string {
  return qualifiedName(parser).join(".").toLowerCase();
}

const REFUSED_CLAUSES: Readonly<Record<string, string>> = {
  CLUSTERED: "bucketed tables (CLUSTERED BY)",
  CLUSTER: "clustered tables (CLUSTER BY)",
  SKEWED: "skewed tables (SKEWED BY)",
  ROW: "Hive tables (ROW FORMAT)",
  STORED: "Hive tables (STORED AS)",
};

/** Everything between a new table's name and its query. The clauses may come in any order, once each. */
export function tableDefinition(parser: Parser, columns: readonly TableColumn[] | undefined): TableDefinition {
  let definition: TableDefinition = { columns, options: {}, partitionBy: [], properties: {} };
  const seen = new Set<string>();
  for (;;) {
    const first = parser.peek();
    if (REFUSED_CLAUSES[first.key]) throw parser.refuse(REFUSED_CLAUSES[first.key]);
    const clause = optionalClause(parser, definition);
    if (!clause) return definition;
    if (seen.has(first.key)) throw parser.error("DUPLICATE_CLAUSES", `${first.key} is given twice. Remove one.`, first);
    seen.add(first.key);
    definition = { ...definition, ...clause };
  }
}

function optionalClause(parser: Parser, sofar: TableDefinition): Partial<TableDefinition> | undefined {
  if (parser.accept("USING")) return { format: formatName(parser) };
  if (parser.accept("TBLPROPERTIES")) return { properties: properties(parser) };
  if (parser.at("COMMENT")) return optionalComment(parser);
  if (parser.accept("PARTITIONED", "BY")) return partitioning(parser, sofar.columns);
  const first = parser.peek();
  if (!parser.acceptOneOf("OPTIONS", "LOCATION")) return undefined;
  const options = first.key === "OPTIONS" ? properties(parser) : { path: stringText(parser) };
  if (splitOption(options, "path")[0] !== undefined && splitOption(sofar.options, "path")[0] !== undefined) {
    throw parser.error("DUPLICATE_CLAUSES", "LOCATION and the option path say the same thing. Remove one.", first);
  }
  return { options: { ...sofar.options, ...options } };
}

/** Each item names a column of the table, or declares one more. */
function partitioning(parser: Parser, declared: readonly TableColumn[] | undefined): Partial<TableDefinition> {
  const added: TableColumn[] = [];
  const partitionBy = parser.tuple(() => {
    if (parser.peek(1).key === "(") throw parser.refuse("partition transforms", "Partition by a column.");
    if (!atName(parser, 1)) return name(parser);
    const column = tableColumn(parser);
    added.push(column);
    return column.name;
  });
  return { partitionBy, columns: added.length > 0 ? [...(declared ?? []), ...added] : declared };
}
