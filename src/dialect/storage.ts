import type { DataType } from "../plan/data-type.js";
import { GEOMETRY_PARTS } from "../plan/geometry/stored.js";

const PLAIN_STORAGE = {
  void: "INTEGER",
  boolean: "BOOLEAN",
  tinyint: "TINYINT",
  smallint: "SMALLINT",
  int: "INTEGER",
  bigint: "BIGINT",
  float: "FLOAT",
  double: "DOUBLE",
  string: "VARCHAR",
  binary: "BLOB",
  date: "DATE",
  // An instant, held in UTC. The session's zone is applied by the SQL we write, never by DuckDB's own setting.
  timestamp: "TIMESTAMP",
  timestamp_ntz: "TIMESTAMP",
  interval: "INTERVAL",
  yearMonth: "INTEGER",
  dayTime: "BIGINT",
} as const;

/** The DuckDB type that holds a Spark type. The SQL of every expression has exactly this type. */
export function storageType(type: DataType): string {
  switch (type.kind) {
    case "decimal":
      return `DECIMAL(${type.precision},${type.scale})`;
    case "geometry":
      return storageType(GEOMETRY_PARTS);
    case "array":
      return `${storageType(type.element)}[]`;
    case "map":
      return `MAP(${storageType(type.key)}, ${storageType(type.value)})`;
    case "struct":
      if (type.fields.length === 0) return "STRUCT(f0 BOOLEAN)";
      return `STRUCT(${type.fields.map((member, index) => `f${index} ${storageType(member.type)}`).join(", ")})`;
    default:
      return PLAIN_STORAGE[type.kind];
  }
}

/** Fields are stored by position, as Spark allows names that DuckDB does not. So is an empty struct, as one flag. */
export function structSql(values: readonly string[]): string {
  return `struct_pack(${(values.length > 0 ? values : ["true"]).map((value, index) => `f${index} := ${value}`).join(", ")})`;
}

export function fieldSql(struct: string, index: number): string {
  return `struct_extract(${struct}, 'f${index}')`;
}

export function columnSql({ id }: { readonly id: number }): string {
  return `c${id}`;
}
