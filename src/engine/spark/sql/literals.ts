import { formatTimestamp } from "../../../functions/datetime/iso-text.js";
import { UTC } from "../../../functions/datetime/zones.js";
import { formatDate } from "../../../plan/calendar.js";
import { type DataType, T } from "../../../plan/data-type.js";
import { geometryOf } from "../../../plan/geometry/stored.js";
import { wkbOf } from "../../../plan/geometry/wkb.js";
import { formatCalendarInterval, formatInterval } from "../../../plan/interval-format.js";
import { type CalendarInterval, decimalText, type Value } from "../../../plan/value.js";
import { quoted, stringLiteralText, typeText } from "../../../sql/print.js";

const SUFFIXES = { tinyint: "Y", smallint: "S", int: "", bigint: "L", float: "F", double: "D" };

export function quotedPath(path: readonly string[]): string {
  return path.map(quoted).join(".");
}

export function quotedList(names: readonly string[]): string {
  return `(${names.map(quoted).join(", ")})`;
}

/** Spark SQL for a value, of exactly that type. */
export function literalText(value: Value, type: DataType): string {
  const cast = (text: string): string => `CAST(${text} AS ${typeText(type)})`;
  if (value === null || type.kind === "void") return type.kind === "void" ? "NULL" : cast("NULL");
  const items = value as readonly Value[];
  switch (type.kind) {
    case "boolean":
      return String(value);
    case "tinyint":
    case "smallint":
    case "int":
    case "bigint":
      return `${value}${SUFFIXES[type.kind]}`;
    case "float":
    case "double":
      if (!Number.isFinite(value)) return cast(`'${value}'`);
      return `${Object.is(value, -0) ? "-0.0" : value}${SUFFIXES[type.kind]}`;
    case "decimal": {
      const text = `${decimalText(value as bigint, type.scale)}BD`;
      return Math.max(String(value).replace("-", "").length, type.scale) === type.precision ? text : cast(text);
    }
    case "string":
      return stringLiteralText(value as string);
    case "binary":
      return `X'${Buffer.from(value as Uint8Array).toString("hex")}'`;
    case "geometry":
      return `ST_GeomFromWKB(${literalText(wkbOf(geometryOf(value)), T.binary)})`;
    case "date":
      return `DATE '${formatDate(value as number)}'`;
    case "timestamp":
      return `TIMESTAMP_LTZ '${formatTimestamp(value as bigint, UTC)}Z'`;
    case "timestamp_ntz":
      return `TIMESTAMP_NTZ '${formatTimestamp(value as bigint, UTC)}'`;
    case "yearMonth":
    case "dayTime":
      return formatInterval(value as number | bigint, type);
    case "interval":
      return cast(`'${formatCalendarInterval(value as CalendarInterval)}'`);
    case "array":
      return cast(`array(${items.map((item) => literalText(item, type.element))})`);
    case "map": {
      const pairs = (value as readonly Value[][]).map(([key, item]) => [
        literalText(key, type.key),
        literalText(item, type.value),
      ]);
      return cast(`map(${pairs})`);
    }
    case "struct":
      return cast(`struct(${type.fields.map((member, index) => literalText(items[index], member.type))})`);
  }
}
