import { MillraceError } from "../../errors/millrace-error.js";
import { type DataType, T, typeSql } from "../../plan/data-type.js";
import type { Resolved } from "../../plan/resolved-expression.js";
import { isAnsiInterval } from "../coercion/kinds.js";
import { oneOf, type TypeClass, typeClass } from "../parameters.js";

export function isTimestamp({ kind }: DataType): boolean {
  return kind === "timestamp" || kind === "timestamp_ntz";
}

export function isInterval(type: DataType): boolean {
  return type.kind === "interval" || isAnsiInterval(type);
}

export const ANY_TIMESTAMP = oneOf(T.timestamp, T.timestampNtz);

/** A parameter that Spark casts nothing to, apart from a bare NULL. */
export function uncoerced(accepted: TypeClass): TypeClass {
  return typeClass(accepted.description, (type) => type.kind === "void" || accepted.has(type));
}

export function wrongType(name: string, position: number, wanted: string, arg: Resolved): MillraceError {
  const message = `Argument ${position} of \`${name}\` must be ${wanted}, but \`${arg.label}\` is ${typeSql(arg.type)}.`;
  return new MillraceError("DATATYPE_MISMATCH.UNEXPECTED_INPUT_TYPE", message);
}
