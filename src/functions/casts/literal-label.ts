import { type DataType, isFloating } from "../../plan/data-type.js";
import { geometryOf } from "../../plan/geometry/stored.js";
import { wktOf } from "../../plan/geometry/wkt.js";
import type { Value } from "../../plan/value.js";
import { javaFloatText } from "./float-text.js";
import { temporalLabel } from "./temporal.js";
import { javaDecimalText } from "./to-text.js";

/** A literal as Spark prints it in a column's name. */
export function literalLabel(value: Value, type: DataType, timeZone?: string): string {
  if (value === null) return "NULL";
  if (isFloating(type)) return javaFloatText(value as number, type);
  if (type.kind === "decimal") return javaDecimalText(value as bigint, type.scale);
  if (type.kind === "binary")
    return `X'${Buffer.from(value as Uint8Array)
      .toString("hex")
      .toUpperCase()}'`;
  if (type.kind === "geometry") return wktOf(geometryOf(value));
  if (type.kind === "array")
    return `ARRAY(${(value as readonly Value[]).map((item) => literalLabel(item, type.element, timeZone)).join(", ")})`;
  return temporalLabel(value, type, timeZone) ?? String(value);
}
