import { fieldSql, structSql } from "../dialect/storage.js";
import type { DataType } from "../plan/data-type.js";
import type { SqlContext } from "./definition.js";

/**
 * SQL that DuckDB compares and sorts as Spark does the value, and that is null when the value is. Inside an array or a
 * struct Spark puts nulls first and DuckDB puts them last, so each part gets a flag before it.
 */
export function orderKeySql(value: string, type: DataType, context: SqlContext): string {
  const flagged = (part: string, of: DataType): string[] => [`${part} IS NOT NULL`, orderKeySql(part, of, context)];
  if (type.kind === "array") {
    const item = context.freshName();
    return `list_transform(${value}, lambda ${item}: ${structSql(flagged(item, type.element))})`;
  }
  if (type.kind !== "struct") return value;
  return context.bind(value, (struct) => {
    const parts = type.fields.flatMap((member, index) => flagged(fieldSql(struct, index), member.type));
    return `CASE WHEN ${struct} IS NOT NULL THEN ${structSql(parts)} END`;
  });
}
