import { MillraceError } from "../../errors/millrace-error.js";
import { type DataType, T, typeSql } from "../../plan/data-type.js";
import type { Resolved } from "../../plan/resolved-expression.js";
import type { IntervalType } from "../../sql/interval-text.js";
import { oneOf } from "../parameters.js";

export function isTimestamp({ kind }: DataType): boolean {
  return kind === "timestamp" || kind === "timestamp_ntz";
}

export function isDatetime(type: DataType): boolean {
  return type.kind === "date" || isTimestamp(type);
}

/** A year-month or a day-time interval, which is stored as one number. */
export function isAnsiInterval(type: DataType): type is IntervalType {
  return type.kind === "yearMonth" || type.kind === "dayTime";
}

export function isInterval(type: DataType): boolean {
  return type.kind === "interval" || isAnsiInterval(type);
}

export function isTemporal(type: DataType): boolean {
  return isDatetime(type) || isInterval(type);
}

export const ANY_TIMESTAMP = oneOf(T.timestamp, T.timestampNtz);

export function wrongType(name: string, position: number, wanted: string, arg: Resolved): MillraceError {
  const message = `Argument ${position} of \`${name}\` must be ${wanted}, but \`${arg.label}\` is ${typeSql(arg.type)}.`;
  return new MillraceError("DATATYPE_MISMATCH.UNEXPECTED_INPUT_TYPE", message);
}
