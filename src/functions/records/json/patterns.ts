/**
 * RE2 patterns that pick out the records that DuckDB's JSON parser reads as Spark's does. They are loose about commas
 * and the like, which `json_valid` checks.
 */
import { literalRe2 } from "../../strings/regex/re2.js";
import { findsSql, matchesSql } from "../../strings/text-sql.js";

export const STRING = String.raw`"(?:[^"\\]|\\.)*"`;
/** DuckDB allows it, and Spark does not. One inside a string only costs that record its speed. */
const TRAILING_COMMA = String.raw`,\s*[\]}]`;

/** Strings and plain pieces, with brackets that pair up to a depth. */
export function balanced(plain: string, depth: number): string {
  const nested = depth > 0 ? String.raw`|[\[{]${balanced(plain, depth - 1)}[\]}]` : "";
  return `(?:${STRING}|${plain}${nested})*`;
}

export function keyPattern(name: string): string {
  return String.raw`"${literalRe2(name)}"\s*:\s*`;
}

/** Whether a key is spelt as it is, both in JSON and in a DuckDB path. */
export function isPlainKey(name: string): boolean {
  return name !== "" && name !== "*" && JSON.stringify(name) === `"${name}"`;
}

/** Whether a text is valid JSON that matches one pattern as a whole, and holds none of the others. */
export function isCleanSql(text: string, whole: string, ...unwanted: readonly string[]): string {
  return `(${matchesSql(text, whole)} AND NOT ${findsSql(text, [TRAILING_COMMA, ...unwanted].join("|"))} AND json_valid(${text}))`;
}
