// The types of a Parquet file's columns as DuckDB reads them, which spares us the format's many ways to spell a list.
import { type DataType, type Field, field, T } from "../../src/plan/data-type.js";

export type StoredType =
  | { readonly kind: "plain"; readonly name: string }
  | { readonly kind: "array"; readonly element: StoredType }
  | { readonly kind: "map"; readonly key: StoredType; readonly value: StoredType }
  | { readonly kind: "struct"; readonly fields: readonly StoredField[] };

export interface StoredField {
  readonly name: string;
  readonly type: StoredType;
}

const SPARK_TYPES: Readonly<Record<string, DataType>> = {
  '"NULL"': T.void,
  BOOLEAN: T.boolean,
  TINYINT: T.tinyint,
  SMALLINT: T.smallint,
  INTEGER: T.int,
  BIGINT: T.bigint,
  UTINYINT: T.smallint,
  USMALLINT: T.int,
  UINTEGER: T.bigint,
  UBIGINT: T.decimal(20, 0),
  FLOAT: T.float,
  DOUBLE: T.double,
  VARCHAR: T.string,
  JSON: T.string,
  UUID: T.string,
  BLOB: T.binary,
  DATE: T.date,
  TIMESTAMP: T.timestampNtz,
  TIMESTAMP_NS: T.timestampNtz,
  "TIMESTAMP WITH TIME ZONE": T.timestamp,
  INT96: T.timestamp,
};

/** The Spark type of a plain stored one, if there is one. */
export function plainType(name: string): DataType | undefined {
  if (name.startsWith("GEOMETRY")) return T.geometry;
  const [, precision, scale] = /^DECIMAL\((\d+),(\d+)\)$/.exec(name) ?? [];
  return precision ? T.decimal(Number(precision), Number(scale)) : SPARK_TYPES[name];
}

/** `refuse` is called with a stored type that Spark has no match for. */
export function sparkType(stored: StoredType, refuse: (name: string) => never): DataType {
  switch (stored.kind) {
    case "plain":
      return plainType(stored.name) ?? refuse(stored.name);
    case "array":
      return T.array(sparkType(stored.element, refuse));
    case "map":
      return T.map(sparkType(stored.key, refuse), sparkType(stored.value, refuse));
    case "struct":
      return T.struct(stored.fields.map(({ name, type }): Field => field(name, sparkType(type, refuse))));
  }
}

/**
 * Parses a type as DuckDB prints it. DuckDB calls two things TIMESTAMP: a time with no zone, and the INT96 in which
 * Spark stores an instant. `nextIsInt96` is asked about each in turn.
 */
export function parseStoredType(text: string, nextIsInt96: () => boolean): StoredType {
  let rest = text;
  const take = (pattern: RegExp): string | undefined => {
    const found = pattern.exec(rest)?.[0];
    rest = rest.slice(found?.length ?? 0);
    return found;
  };
  const list = <I>(item: () => I): I[] => {
    const items = [item()];
    while (take(/^, /)) items.push(item());
    take(/^\)/);
    return items;
  };
  const member = (): StoredField => {
    const quoted = take(/^"(?:[^"]|"")*" /);
    return { name: quoted?.slice(1, -2).replaceAll('""', '"') ?? (take(/^[^ ]* /) ?? "").slice(0, -1), type: type() };
  };
  const base = (): StoredType => {
    if (take(/^STRUCT\(/)) return { kind: "struct", fields: list(member) };
    if (take(/^MAP\(/)) {
      const [key, value] = list(type);
      return { kind: "map", key, value };
    }
    const name = take(/^[^(),[]*(\([^)]*\))?/) ?? "";
    return { kind: "plain", name: name === "TIMESTAMP" && nextIsInt96() ? "INT96" : name };
  };
  const type = (): StoredType => {
    let parsed = base();
    while (take(/^\[\]/)) parsed = { kind: "array", element: parsed };
    return parsed;
  };
  return type();
}
