import { fieldSql } from "../dialect/storage.js";
import { type DataType, T } from "../plan/data-type.js";
import { type FunctionDefinition, type SqlContext, scalar } from "./definition.js";
import { ANY } from "./parameters.js";

function pretty(value: string, type: DataType, context: SqlContext): string {
  return `coalesce(${prettyOrNull(value, type, context)}, 'NULL')`;
}

function prettyOrNull(value: string, type: DataType, context: SqlContext): string {
  const joined = (list: string, text: (item: string) => string): string => {
    const item = context.freshName();
    return `array_to_string(list_transform(${list}, lambda ${item}: ${text(item)}), ', ')`;
  };
  switch (type.kind) {
    case "binary":
      return `'[' || rtrim(regexp_replace(hex(${value}), '..', '\\0 ', 'g')) || ']'`;
    case "array":
      return `'[' || ${joined(value, (item) => pretty(item, type.element, context))} || ']'`;
    case "map": {
      const part = (entry: string, name: "key" | "value"): string =>
        pretty(`struct_extract(${entry}, '${name}')`, type[name], context);
      const entryText = (entry: string): string => `${part(entry, "key")} || ' -> ' || ${part(entry, "value")}`;
      return `'{' || ${joined(`map_entries(${value})`, entryText)} || '}'`;
    }
    case "struct": {
      const members = type.fields.map((member, index) => pretty(fieldSql(value, index), member.type, context));
      return `CASE WHEN ${value} IS NOT NULL THEN concat('{', ${members.join(", ', ', ") || "''"}, '}') END`;
    }
    default:
      // ANSI's cast never writes a decimal with an exponent, and nor does show().
      return context.cast(value, type, T.string, "ansi");
  }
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
