import { type DataType, typeSql } from "../plan/data-type.js";

/** A name in backticks, so that no keyword of any release can be mistaken for it. */
export function quoted(name: string): string {
  return `\`${name.replaceAll("`", "``")}\``;
}

/** A name as Spark SQL, in backticks if it needs them. */
export function nameText(name: string): string {
  return /^[a-z_]\w*$/i.test(name) ? name : quoted(name);
}

export function stringLiteralText(text: string): string {
  return `'${text.replace(/['\\]/g, "\\$&")}'`;
}

/** Text that `parseDataType` reads back, whatever a struct's fields are called. */
export function typeText(type: DataType): string {
  if (type.kind === "array") return `ARRAY<${typeText(type.element)}>`;
  if (type.kind === "map") return `MAP<${typeText(type.key)}, ${typeText(type.value)}>`;
  if (type.kind !== "struct") return typeSql(type);
  return `STRUCT<${type.fields.map((member) => `${nameText(member.name)}: ${typeText(member.type)}`).join(", ")}>`;
}
