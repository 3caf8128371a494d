import type { DataType } from "../plan/data-type.js";
import { quoteString } from "./quote.js";
import { storageType } from "./storage.js";

const OPEN = "<<millrace ";
const CLOSE = " millrace>>";

/**
 * SQL of the given type that fails with a MillraceError when it is evaluated. In the message, a plain string is text
 * and `{ sql }` is a value of the row.
 *
 * It is a cast that cannot succeed. DuckDB's `error()` counts as volatile, which would bar it from `TRY` and keep the
 * optimizer from moving or sharing any expression that holds it.
 */
export function raise(
  type: DataType,
  code: string,
  ...message: readonly (string | { readonly sql: string })[]
): string {
  const parts = [`${OPEN}${code} `, ...message, CLOSE].map((part) =>
    typeof part === "string" ? quoteString(part) : part.sql,
  );
  const failure = `CAST(concat(${parts.join(", ")}) AS BOOLEAN)`;
  return type.kind === "boolean" ? failure : `CAST(CAST(${failure} AS VARCHAR) AS ${storageType(type)})`;
}

/** Finds what `raise` put in the text of a DuckDB error. */
export function parseRaised(text: string): { readonly code: string; readonly message: string } | undefined {
  const [, code, message] = new RegExp(`^Conversion Error: [^<]*${OPEN}(\\S+) (.*?)${CLOSE}`, "s").exec(text) ?? [];
  return code ? { code, message } : undefined;
}
