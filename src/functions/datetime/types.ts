import { MillraceError } from "../../errors/millrace-error.js";
import { type DataType, T, typeSql } from "../../plan/data-type.js";
import type { Resolved } from "../../plan/resolved-expression.js";
import { isAnsiInterval } from "../coercion/kinds.js";
import { oneOf } from "../parameters.js";

export function isTimestamp({ kind }: DataType): boolean {
  return kind === "timestamp" || kind === "timestamp_ntz";
}

export function isInterval(type: DataType): boolean {
  return type.kind === "interval" || isAnsiInterval(type);
}

export const ANY_TIMESTAMP = oneOf(T.timestamp, T.timestampNtz);

export function wrongType(name: string, position: number, wanted: string, arg: Resolved): MillraceError {
  const message = `Argument ${position} of \`${name}\` must be ${wanted}, but \`${arg.label}\` is ${typeSql(arg.type)}.`;
  return new MillraceError("DATATYPE_MISMATCH.UNEXPECTED_INPUT_TYPE", message);
}
