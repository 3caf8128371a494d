import { quoteString } from "../../dialect/quote.js";
import { type DataType, T } from "../../plan/data-type.js";
import type { Resolved } from "../../plan/resolved-expression.js";
import type { Builder } from "../definition.js";
import { oneOf, typeClass } from "../parameters.js";

export const STRING_OR_BINARY = oneOf(T.string, T.binary);
/** For the few parameters that Spark casts nothing to. Pair it with `nullsAsStrings`. */
export const ONLY_STRING = typeClass("STRING", ({ kind }) => kind === "string" || kind === "void");
export const MAX_INT = 2 ** 31 - 1;

export function isAsciiSql(text: string): string {
  return `strlen(${text}) = length(${text})`;
}

/** The BIGINT number of characters in a string, or of bytes in a binary value. */
export function lengthSql(value: string, type: DataType): string {
  return `${type.kind === "binary" ? "octet_length" : "length"}(${value})`;
}

/** DuckDB's `greatest` skips nulls, and this keeps them. */
export function atLeastSql(least: number, value: string): string {
  return `CASE WHEN ${value} < ${least} THEN ${least} ELSE ${value} END`;
}

/** `count` characters or bytes from the position `from`. The position is at least 1, and the count at least 0. */
export function sliceSql(value: string, type: DataType, from: string, count: string): string {
  if (type.kind === "string") return `substring(${value}, ${from}, ${count})`;
  return `array_slice(${value}, ${from}, CAST(${from} AS BIGINT) + ${count} - 1)`;
}

/** Arguments stay binary if all of them are, and otherwise become strings. */
export function toStringsUnlessBinary(args: readonly Resolved[], build: Builder): readonly Resolved[] {
  return args.every(({ type }) => type.kind === "binary") ? args : args.map((arg) => build.cast(arg, T.string));
}

export function nullsAsStrings(args: readonly Resolved[], build: Builder): readonly Resolved[] {
  return args.map((arg) => (arg.type.kind === "void" ? build.cast(arg, T.string) : arg));
}

/** Whether the whole of a text matches an RE2 pattern. */
export function matchesSql(text: string, pattern: string): string {
  return `regexp_full_match(${text}, ${quoteString(pattern)})`;
}

/** Whether any part of a text matches an RE2 pattern. */
export function findsSql(text: string, pattern: string): string {
  return `regexp_matches(${text}, ${quoteString(pattern)})`;
}
