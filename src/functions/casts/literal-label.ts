import type { DataType } from "../../plan/data-type.js";
import { decimalText, type Value } from "../../plan/value.js";

/** A literal as Spark prints it in a column's name. */
export function literalLabel(value: Value, type: DataType): string {
  if (value === null) return "NULL";
  return type.kind === "decimal" ? decimalText(value as bigint, type.scale) : String(value);
}
