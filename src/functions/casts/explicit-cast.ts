import { MillraceError } from "../../errors/millrace-error.js";
import { type DataType, isNested, typeSql } from "../../plan/data-type.js";
import type { CastMode, Resolved } from "../../plan/resolved-expression.js";
import { canCast, castMayGiveNull } from "./cast-rules.js";

/** A cast that the user wrote. */
export function explicitCast(child: Resolved, type: DataType, mode: CastMode): Resolved {
  if (!canCast(child.type, type, mode)) {
    const message = `\`${child.label}\` is ${typeSql(child.type)}, which cannot be cast to ${typeSql(type)}.`;
    throw new MillraceError("DATATYPE_MISMATCH.CAST_WITHOUT_SUGGESTION", message);
  }
  const label = isNested(type)
    ? child.label
    : `${mode === "try" ? "TRY_CAST" : "CAST"}(${child.label} AS ${typeSql(type)})`;
  const nullable = child.nullable || castMayGiveNull(child.type, type, mode);
  return { kind: "cast", child, type, mode, label, nullable };
}
