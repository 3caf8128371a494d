import { raise } from "../../dialect/raise.js";
import { storageType } from "../../dialect/storage.js";
import { type DataType, sameType, typeSql } from "../../plan/data-type.js";
import type { CastMode } from "../../plan/resolved-expression.js";
import type { SqlContext } from "../definition.js";

export { canCast, castMayGiveNull } from "./cast-rules.js";

/** `value` may be used any number of times: the compiler binds a long one. */
export function castSql(value: string, from: DataType, to: DataType, mode: CastMode, _context: SqlContext): string {
  if (sameType(from, to)) return value;
  const attempt = `TRY_CAST(${value} AS ${storageType(to)})`;
  if (mode !== "ansi" || from.kind !== "string") return attempt;
  const failure = raise(to, "CAST_INVALID_INPUT", "The value '", { sql: value }, `' cannot be cast to ${typeSql(to)}.`);
  return `CASE WHEN ${value} IS NOT NULL THEN coalesce(${attempt}, ${failure}) END`;
}
