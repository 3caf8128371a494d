import { type DataType, type Field, isNested, simpleString } from "../plan/data-type.js";
import { escapeControls } from "../plan/table-text.js";

const LONG_NAMES: Readonly<Record<string, string>> = {
  tinyint: "byte",
  smallint: "short",
  int: "integer",
  bigint: "long",
};

/** The type's name in `printSchema` and in a schema's JSON. */
export function typeName(type: DataType): string {
  return isNested(type) ? type.kind : (LONG_NAMES[type.kind] ?? simpleString(type));
}

/** Spark's JSON form of a type, with keys in the order in which PySpark writes them. */
export function jsonOf(type: DataType): unknown {
  switch (type.kind) {
    case "array":
      return { containsNull: type.containsNull, elementType: jsonOf(type.element), type: "array" };
    case "map": {
      const { key, value, valueContainsNull } = type;
      return { keyType: jsonOf(key), type: "map", valueContainsNull, valueType: jsonOf(value) };
    }
    case "struct": {
      const member = ({ name, nullable, type }: Field): unknown => ({
        metadata: {},
        name,
        nullable,
        type: jsonOf(type),
      });
      return { fields: type.fields.map(member), type: "struct" };
    }
    default:
      return typeName(type);
  }
}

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
