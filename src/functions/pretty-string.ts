import { type DataType, isNested, T } from "../plan/data-type.js";
import { nestedTextSql } from "./casts/to-text.js";
import { type FunctionDefinition, type SqlContext, scalar } from "./definition.js";
import { ANY } from "./parameters.js";

function pretty(value: string, type: DataType, context: SqlContext): string {
  return `coalesce(${prettyOrNull(value, type, context)}, 'NULL')`;
}

function prettyOrNull(value: string, type: DataType, context: SqlContext): string {
  if (isNested(type)) return nestedTextSql(value, type, context, (part, of) => pretty(part, of, context));
  if (type.kind === "binary") return `'[' || rtrim(regexp_replace(hex(${value}), '..', '\\0 ', 'g')) || ']'`;
  // ANSI's cast never writes a decimal with an exponent, and nor does show().
  return context.cast(value, type, T.string, "ansi");
}

/** A cell of `show()`. It differs from a cast to STRING in how it writes nulls and bytes. */
export const prettyString: FunctionDefinition = scalar({
  name: "to_pretty_string",
  internal: true,
  parameters: [ANY],
  returns: T.string,
  nullable: false,
  sql: ([value], call) => pretty(value, call.types[0], call),
});
