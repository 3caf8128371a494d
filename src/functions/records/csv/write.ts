import { quoteString } from "../../../dialect/quote.js";
import { fieldSql } from "../../../dialect/storage.js";
import { type DataType, isIntegral, isNested, isNumeric, T, type TypeOf } from "../../../plan/data-type.js";
import { isDatetime } from "../../coercion/kinds.js";
import { mapList, once } from "../../collections/lists.js";
import type { SqlContext } from "../../definition.js";
import { literalRe2 } from "../../strings/regex/re2.js";
import { findsSql } from "../../strings/text-sql.js";
import { writeDatetimeSql } from "../field-values.js";
import type { CsvOptions } from "./options.js";

const BLANKS = String.raw`[\x00- ]+`;

function withoutSql(text: string, pattern: string): string {
  return `regexp_replace(${text}, '${pattern}', '')`;
}

function nestedSql(
  value: string,
  type: TypeOf<"array" | "map" | "struct">,
  options: CsvOptions,
  context: SqlContext,
): string {
  // Each part brings the space before it, which an empty null leaves out.
  const absent = quoteString(options.nullValue && ` ${options.nullValue}`);
  const part = (sql: string, of: DataType): string =>
    `coalesce(' ' || ${textSql(sql, of, options, context)}, ${absent})`;
  const enclosed = (open: string, parts: string, close: string): string =>
    `('${open}' || regexp_replace(array_to_string(${parts}, ','), '^ ', '') || '${close}')`;
  if (type.kind === "array")
    return enclosed(
      "[",
      mapList(value, context, (item) => part(item, type.element)),
      "]",
    );
  if (type.kind === "struct") {
    const parts = type.fields.map((member, index) => part(fieldSql(value, index), member.type));
    return enclosed("{", `CASE WHEN ${value} IS NOT NULL THEN [${parts.join(", ")}] END`, "}");
  }
  const entry = (each: string): string =>
    `${part(`struct_extract(${each}, 'key')`, type.key)} || ' ->' || ${part(`struct_extract(${each}, 'value')`, type.value)}`;
  return enclosed("{", mapList(`map_entries(${value})`, context, entry), "}");
}

function textSql(value: string, type: DataType, options: CsvOptions, context: SqlContext): string {
  if (isNested(type)) return nestedSql(value, type, options, context);
  if (isDatetime(type)) return writeDatetimeSql(value, type, options, context);
  if (type.kind === "binary") return String.raw`('[' || rtrim(regexp_replace(hex(${value}), '..', '\0 ', 'g')) || ']')`;
  return context.cast(value, type, T.string, "legacy");
}

/** Blanks that are trimmed from the end still count when deciding on quotes. */
function quotedSql(untrimmed: string, isFirst: boolean, options: CsvOptions): string {
  const text = options.ignoreTrailingWhiteSpace ? withoutSql(untrimmed, `${BLANKS}$`) : untrimmed;
  const { sep, quote, escape: escaping, comment, escapeQuotes, quoteAll, emptyValue } = options;
  const replaced = (sql: string, character: string): string =>
    `replace(${sql}, ${quoteString(character)}, ${quoteString(escaping + character)})`;
  const quoted = `${quoteString(quote)} || ${replaced(escaping === quote ? text : replaced(text, escaping), quote)} || ${quoteString(quote)}`;
  const triggers = [literalRe2(sep), String.raw`[\r\n]`, (escapeQuotes ? "" : "^") + literalRe2(quote)];
  if (isFirst && comment) triggers.push(`^${literalRe2(comment)}`);
  const empty = quoteAll && !emptyValue.startsWith(quote) ? quote + emptyValue + quote : emptyValue;
  return `CASE WHEN ${text} = '' THEN ${quoteString(empty)} WHEN ${quoteAll || findsSql(untrimmed, triggers.join("|"))} THEN ${quoted} ELSE ${text} END`;
}

/** Numbers, booleans and strings between separators, just as DuckDB writes them to a file. No number may hold `sep`. */
export function fileFieldsSql(
  values: readonly string[],
  types: readonly DataType[],
  sep: string,
  context: SqlContext,
): string {
  const fields = values.map((value, index) => {
    const type = types[index];
    if (type.kind !== "string") return isIntegral(type) ? value : context.cast(value, type, T.string, "ansi");
    // A search for each character takes half the time of one regular expression.
    const signs = [sep, '"', "\n", "\r", "#"].map((sign) => `contains(${value}, ${quoteString(sign)})`);
    return `CASE WHEN ${signs.join(" OR ")} OR ${value} = '' THEN '"' || replace(${value}, '"', '""') || '"' ELSE ${value} END`;
  });
  return `concat(${fields.join(`, ${quoteString(sep)}, `)})`;
}

export function toCsvSql(
  struct: string,
  { fields }: TypeOf<"struct">,
  options: CsvOptions,
  context: SqlContext,
): string {
  const { nullValue, quote, quoteAll } = options;
  const cells = fields.map(({ type }, index) => {
    const whole = textSql(fieldSql(struct, index), type, options, context);
    const text = type.kind === "string" && options.ignoreLeadingWhiteSpace ? withoutSql(whole, `^${BLANKS}`) : whole;
    const isBare = isNumeric(type) && !quoteAll && !/[\w.+-]/.test(options.sep + quote + options.comment);
    const cell = isBare ? text : once(text, context, (each) => quotedSql(each, index === 0, options));
    return `coalesce(${cell}, ${quoteString(quoteAll ? quote + nullValue + quote : nullValue)})`;
  });
  const line = `concat_ws(${quoteString(options.sep)}, ${cells.join(", ") || "NULL"})`;
  return `CASE WHEN ${struct} IS NOT NULL THEN ${cells.length > 1 ? line : `nullif(${line}, '')`} END`;
}
