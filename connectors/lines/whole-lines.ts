// Files in which each line is one value, read and written through DuckDB's CSV code with its quoting turned off.

import type { FileWriter, SqlTools } from "../../src/contracts/file-format.js";
import { option } from "../../src/contracts/options.js";
import type { BulkDialect } from "./bulk-reader.js";

/** No line holds an LF. Given no separator, DuckDB would take NUL for it, and drop those that end a line. */
export const WHOLE_LINES: BulkDialect = { separator: "\n", quote: "", escape: "", header: false, quotedNulls: true };

export const LINE_END_OPTION = option.choice("What ends a line.", ["\n", "\r\n"], "\n");

/** `select` gives a query with one string column. */
export function linesWriter(
  extension: string,
  select: FileWriter["select"],
  lineEnd: string,
  tools: SqlTools,
): FileWriter {
  return {
    extension,
    select,
    copyOptions: `FORMAT csv, HEADER false, QUOTE '', ESCAPE '', NEW_LINE ${tools.text(lineEnd)}`,
  };
}
