// Spark's JSON form of a type, which `schema.json()` gives and which Parquet files carry.
import {
  type DataType,
  type DayTimeField,
  type Field,
  field,
  isNested,
  simpleString,
  T,
  type YearMonthField,
} from "./data-type.js";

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

/** The keys are in the order in which PySpark writes them. */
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

/** The reverse of `jsonOf`. Undefined if the JSON is not a type, or holds one that Millrace lacks. */
export function typeFromJson(json: unknown): DataType | undefined {
  if (typeof json === "string") return typeNamed(json);
  const parts = membersOf(json);
  if (parts.type === "array") {
    const element = typeFromJson(parts.elementType);
    return element && T.array(element, parts.containsNull !== false);
  }
  if (parts.type === "map") {
    const [key, value] = [parts.keyType, parts.valueType].map(typeFromJson);
    return key && value && T.map(key, value, parts.valueContainsNull !== false);
  }
  if (parts.type !== "struct" || !Array.isArray(parts.fields)) return undefined;
  const fields = parts.fields.map(membersOf).map((member) => {
    const type = typeFromJson(member.type);
    return type && typeof member.name === "string" ? field(member.name, type, member.nullable !== false) : undefined;
  });
  return fields.every((member) => member !== undefined) ? T.struct(fields) : undefined;
}

function membersOf(json: unknown): Readonly<Record<string, unknown>> {
  return typeof json === "object" ? { ...json } : {};
}

function typeNamed(name: string): DataType | undefined {
  const [, precision, scale] = /^decimal\((\d+), ?(\d+)\)$/.exec(name) ?? [];
  if (precision) return T.decimal(Number(precision), Number(scale));
  const [, large, larger = large] = /^interval (year|month)(?: to (month))?$/.exec(name) ?? [];
  if (large) return T.yearMonth(large as YearMonthField, larger as YearMonthField);
  const [, start, end = start] = /^interval (day|hour|minute|second)(?: to (hour|minute|second))?$/.exec(name) ?? [];
  if (start) return T.dayTime(start as DayTimeField, end as DayTimeField);
  return Object.values(T)
    .flatMap((type) => (typeof type === "object" ? [type] : []))
    .find((type) => typeName(type) === name);
}
