import { raise } from "../../dialect/raise.js";
import { MillraceError } from "../../errors/millrace-error.js";
import { type DataType, typeSql } from "../../plan/data-type.js";
import type { CastMode } from "../../plan/resolved-expression.js";
import type { SqlContext } from "../definition.js";

/** One cast to be written. `value` may be used any number of times: the compiler binds a long one. */
export interface Conversion<From extends DataType = DataType, To extends DataType = DataType> {
  readonly value: string;
  readonly from: From;
  readonly to: To;
  readonly mode: CastMode;
  readonly context: SqlContext;
}

const REASONS = {
  CAST_INVALID_INPUT: "is malformed",
  CAST_OVERFLOW: "is out of range",
  "NUMERIC_VALUE_OUT_OF_RANGE.WITH_SUGGESTION": "is out of range",
  NUMERIC_OUT_OF_SUPPORTED_RANGE: "has more than 38 digits",
};

export type CastFailure = keyof typeof REASONS;

function explanation(to: DataType, code: CastFailure): string {
  return `' cannot be cast to ${typeSql(to)} because it ${REASONS[code]}. Use try_cast to get NULL instead.`;
}

export function castError(text: string, to: DataType, code: CastFailure): MillraceError {
  return new MillraceError(code, `The value '${text}${explanation(to, code)}`);
}

/** The first attempt that is not null. In ANSI mode it is an error if none is, unless the value itself is null. */
export function firstOf({ value, to, mode }: Conversion, code: CastFailure, ...attempts: string[]): string {
  const failure = mode === "ansi" ? [raise(to, code, "The value '", { sql: value }, explanation(to, code))] : [];
  const all = [...attempts, ...failure];
  // DuckDB may evaluate a shared part of COALESCE ahead of its turn, but never a part of CASE.
  return all.length === 1 ? all[0] : `CASE WHEN ${value} IS NOT NULL THEN coalesce(${all.join(", ")}) END`;
}
