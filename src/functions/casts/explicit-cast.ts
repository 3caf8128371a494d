import { MillraceError } from "../../errors/millrace-error.js";
import { type DataType, isNested, typeSql } from "../../plan/data-type.js";
import type { CastMode, Resolved } from "../../plan/resolved-expression.js";
import { innerTypes } from "../coercion/kinds.js";
import { canCast, castMayGiveNull } from "./cast-rules.js";

function innerNullability(type: DataType): readonly boolean[] {
  if (type.kind === "array") return [type.containsNull];
  if (type.kind === "map") return [false, type.valueContainsNull];
  return type.kind === "struct" ? type.fields.map((member) => member.nullable) : [];
}

/** Whether the cast could put a null where the new type allows none. */
function breaksNotNull(from: DataType, to: DataType, mode: CastMode): boolean {
  if (from.kind !== to.kind) return false;
  const [targets, given, allowed] = [innerTypes(to), innerNullability(from), innerNullability(to)];
  return innerTypes(from).some((source, index) => {
    const nullable = given[index] || (mode !== "ansi" && castMayGiveNull(source, targets[index], mode));
    return (nullable && !allowed[index]) || breaksNotNull(source, targets[index], mode);
  });
}

/** A cast that the user wrote. */
export function explicitCast(child: Resolved, type: DataType, mode: CastMode): Resolved {
  if (!canCast(child.type, type, mode) || breaksNotNull(child.type, type, mode)) {
    const message = `\`${child.label}\` is ${typeSql(child.type)}, which cannot be cast to ${typeSql(type)}.`;
    throw new MillraceError("DATATYPE_MISMATCH.CAST_WITHOUT_SUGGESTION", message);
  }
  const label = isNested(type)
    ? child.label
    : `${mode === "try" ? "TRY_CAST" : "CAST"}(${child.label} AS ${typeSql(type)})`;
  const nullable = child.nullable || castMayGiveNull(child.type, type, mode);
  return { kind: "cast", child, type, mode, label, nullable };
}
