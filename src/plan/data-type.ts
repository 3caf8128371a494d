export type YearMonthField = "year" | "month";
export type DayTimeField = "day" | "hour" | "minute" | "second";

/** Types with no parameters. Each kind is also the type's name in Spark. `interval` is the calendar interval. */
export type PlainKind =
  | "void"
  | "boolean"
  | "tinyint"
  | "smallint"
  | "int"
  | "bigint"
  | "float"
  | "double"
  | "string"
  | "binary"
  | "geometry"
  | "date"
  | "timestamp"
  | "timestamp_ntz"
  | "interval";

export interface Field {
  readonly name: string;
  readonly type: DataType;
  readonly nullable: boolean;
}

export type DataType =
  | { readonly [K in PlainKind]: { readonly kind: K } }[PlainKind]
  | { readonly kind: "decimal"; readonly precision: number; readonly scale: number }
  | { readonly kind: "yearMonth"; readonly start: YearMonthField; readonly end: YearMonthField }
  | { readonly kind: "dayTime"; readonly start: DayTimeField; readonly end: DayTimeField }
  | { readonly kind: "array"; readonly element: DataType; readonly containsNull: boolean }
  | { readonly kind: "map"; readonly key: DataType; readonly value: DataType; readonly valueContainsNull: boolean }
  | { readonly kind: "struct"; readonly fields: readonly Field[] };

export type TypeOf<K extends DataType["kind"]> = Extract<DataType, { kind: K }>;

export const MAX_DECIMAL_PRECISION = 38;

/** Short constructors for every type. */
export const T = {
  void: { kind: "void" },
  boolean: { kind: "boolean" },
  tinyint: { kind: "tinyint" },
  smallint: { kind: "smallint" },
  int: { kind: "int" },
  bigint: { kind: "bigint" },
  float: { kind: "float" },
  double: { kind: "double" },
  string: { kind: "string" },
  binary: { kind: "binary" },
  geometry: { kind: "geometry" },
  date: { kind: "date" },
  timestamp: { kind: "timestamp" },
  timestampNtz: { kind: "timestamp_ntz" },
  interval: { kind: "interval" },
  decimal: (precision: number, scale: number): TypeOf<"decimal"> => ({ kind: "decimal", precision, scale }),
  yearMonth: (start: YearMonthField = "year", end: YearMonthField = "month"): TypeOf<"yearMonth"> => ({
    kind: "yearMonth",
    start,
    end,
  }),
  dayTime: (start: DayTimeField = "day", end: DayTimeField = "second"): TypeOf<"dayTime"> => ({
    kind: "dayTime",
    start,
    end,
  }),
  array: (element: DataType, containsNull = true): TypeOf<"array"> => ({ kind: "array", element, containsNull }),
  map: (key: DataType, value: DataType, valueContainsNull = true): TypeOf<"map"> => ({
    kind: "map",
    key,
    value,
    valueContainsNull,
  }),
  struct: (fields: readonly Field[]): TypeOf<"struct"> => ({ kind: "struct", fields }),
} as const;

export function field(name: string, type: DataType, nullable = true): Field {
  return { name, type, nullable };
}

export function isIntegral(type: DataType): type is TypeOf<"tinyint" | "smallint" | "int" | "bigint"> {
  return type.kind === "tinyint" || type.kind === "smallint" || type.kind === "int" || type.kind === "bigint";
}

export function isFloating(type: DataType): type is TypeOf<"float" | "double"> {
  return type.kind === "float" || type.kind === "double";
}

export function isNumeric(type: DataType): boolean {
  return isIntegral(type) || isFloating(type) || type.kind === "decimal";
}

export function isNested(type: DataType): type is TypeOf<"array" | "map" | "struct"> {
  return type.kind === "array" || type.kind === "map" || type.kind === "struct";
}

/** Whether the type, or any type inside it, passes the test. */
export function containsType(type: DataType, test: (type: DataType) => boolean): boolean {
  if (test(type)) return true;
  if (type.kind === "array") return containsType(type.element, test);
  if (type.kind === "map") return containsType(type.key, test) || containsType(type.value, test);
  return type.kind === "struct" && type.fields.some((member) => containsType(member.type, test));
}

/** Whether values can be compared and sorted. */
export function isOrderable(type: DataType): boolean {
  return !containsType(type, ({ kind }) => kind === "map" || kind === "interval");
}

/** Equality that ignores nullability. */
export function sameType(a: DataType, b: DataType): boolean {
  return a === b || (a.kind === b.kind && simpleString(a) === simpleString(b));
}

/** The same type with nulls allowed at every depth, as Spark has it for anything read from files. */
export function asNullable(type: DataType): DataType {
  if (type.kind === "array") return T.array(asNullable(type.element));
  if (type.kind === "map") return T.map(asNullable(type.key), asNullable(type.value));
  if (type.kind === "struct") return T.struct(type.fields.map((member) => field(member.name, asNullable(member.type))));
  return type;
}

/** The type as Spark's `simpleString` spells it. */
export function simpleString(type: DataType): string {
  switch (type.kind) {
    case "decimal":
      return `decimal(${type.precision},${type.scale})`;
    case "yearMonth":
    case "dayTime":
      return type.start === type.end ? `interval ${type.start}` : `interval ${type.start} to ${type.end}`;
    case "array":
      return `array<${simpleString(type.element)}>`;
    case "map":
      return `map<${simpleString(type.key)},${simpleString(type.value)}>`;
    case "struct":
      return `struct<${type.fields.map((member) => `${member.name}:${simpleString(member.type)}`).join(",")}>`;
    default:
      return type.kind;
  }
}

/** The type as Spark spells it in column names and error messages. */
export function typeSql(type: DataType): string {
  switch (type.kind) {
    case "array":
      return `ARRAY<${typeSql(type.element)}>`;
    case "map":
      return `MAP<${typeSql(type.key)}, ${typeSql(type.value)}>`;
    case "struct":
      return `STRUCT<${type.fields.map((member) => `${member.name}: ${typeSql(member.type)}`).join(", ")}>`;
    default:
      return simpleString(type).toUpperCase();
  }
}
