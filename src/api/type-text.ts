import { escapeControls } from "../errors/controls.js";
import type { DataType, Field } from "../plan/data-type.js";
import { typeName } from "../plan/type-json.js";

export function treeText(fields: readonly Field[], maxDepth: number): string {
  return `root\n${branches({ kind: "struct", fields }, " |", maxDepth)}`;
}

function branches(parent: DataType, prefix: string, depth: number): string {
  if (depth <= 0) return "";
  const branch = (name: string, type: DataType, note: string): string =>
    `${prefix}-- ${escapeControls(name)}: ${typeName(type)}${note}\n${branches(type, `${prefix}    |`, depth - 1)}`;
  switch (parent.kind) {
    case "array":
      return branch("element", parent.element, ` (containsNull = ${parent.containsNull})`);
    case "map":
      return (
        branch("key", parent.key, "") +
        branch("value", parent.value, ` (valueContainsNull = ${parent.valueContainsNull})`)
      );
    case "struct":
      return parent.fields.map(({ name, type, nullable }) => branch(name, type, ` (nullable = ${nullable})`)).join("");
    default:
      return "";
  }
}
