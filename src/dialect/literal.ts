import type { DataType } from "../plan/data-type.js";
import { GEOMETRY_PARTS } from "../plan/geometry/stored.js";
import { type CalendarInterval, decimalText, type Value } from "../plan/value.js";
import { quoteString } from "./quote.js";
import { storageType, structSql } from "./storage.js";

export function literalSql(value: Value, type: DataType): string {
  const typed = (sql: string): string => `CAST(${sql} AS ${storageType(type)})`;
  if (value === null) return typed("NULL");
  const items = value as readonly Value[];
  switch (type.kind) {
    case "boolean":
      return String(value);
    case "string":
      return quoteString(value as string);
    case "binary":
      return `unhex('${Buffer.from(value as Uint8Array).toString("hex")}')`;
    case "geometry":
      return literalSql(value, GEOMETRY_PARTS);
    case "float":
    case "double":
      return typed(`'${Object.is(value, -0) ? "-0.0" : value}'`);
    case "decimal":
      return typed(`'${decimalText(value as bigint, type.scale)}'`);
    case "date":
      return `(DATE '1970-01-01' + CAST(${value} AS INTEGER))`;
    case "timestamp":
    case "timestamp_ntz":
      return `make_timestamp(CAST(${value} AS BIGINT))`;
    case "interval": {
      const { months, days, micros } = value as CalendarInterval;
      return `(to_months(${months}) + to_days(${days}) + to_microseconds(${micros}))`;
    }
    case "array":
      return typed(`[${items.map((item) => literalSql(item, type.element)).join(", ")}]`);
    case "map": {
      const side = (index: number, of: DataType): string =>
        literalSql(
          items.map((entry) => (entry as readonly Value[])[index]),
          { kind: "array", element: of, containsNull: true },
        );
      return `map(${side(0, type.key)}, ${side(1, type.value)})`;
    }
    case "struct":
      return structSql(type.fields.map((member, index) => literalSql(items[index], member.type)));
    default:
      return typed(String(value));
  }
}
