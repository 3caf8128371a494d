import { quoteString } from "../../../dialect/quote.js";
import { mapList } from "../../collections/lists.js";
import type { SqlContext } from "../../definition.js";
import { matchesSql } from "../../strings/text-sql.js";
import type { CsvOptions } from "./options.js";

/** The branch of a CASE that splits a record whose quotes are all regular, as `splitRecord` would but inside DuckDB. */
export function regularRecordBranch(text: string, options: CsvOptions, context: SqlContext): string {
  const { sep, quote, escape: escaping, emptyValue } = options;
  const marks = [sep, quote, escaping];
  if (sep === quote || sep === escaping || marks.some((mark) => !/^[\0-\x7f]$/.test(mark))) return "";
  const [s, q, e] = marks.map((mark) => `\\x{${mark.charCodeAt(0).toString(16)}}`);
  const quoted = `${q}(?:[^${q}${e}]|${e}[${q}${e}])*${q}`;
  const field = `(?:${quoted}|(?:[^${q}${s}][^${s}]*)?)`;
  const fields = `regexp_extract_all(${quoteString(sep)} || ${text}, ${quoteString(`${s}(${quoted}|[^${s}]*)`)}, 1)`;
  const values = mapList(fields, context, (each) => {
    const inner = `regexp_replace(${each}[2:-2], ${quoteString(`${e}([${q}${e}])`)}, '\\1', 'g')`;
    const unquoted = `coalesce(nullif(${inner}, ''), ${quoteString(emptyValue)})`;
    return `CASE WHEN starts_with(${each}, ${quoteString(quote)}) THEN ${unquoted} ELSE nullif(${each}, '') END`;
  });
  return `WHEN ${matchesSql(text, `${field}(?:${s}${field})*`)} THEN ${values}`;
}
