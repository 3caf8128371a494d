/** `from_csv` and `schema_of_csv`. */
import { tryStored } from "../../../dialect/numbers.js";
import { quoteString } from "../../../dialect/quote.js";
import { raise } from "../../../dialect/raise.js";
import { fieldSql, structSql } from "../../../dialect/storage.js";
import {
  type DataType,
  isFloating,
  isIntegral,
  MAX_DECIMAL_PRECISION,
  T,
  type TypeOf,
} from "../../../plan/data-type.js";
import { parseExactDecimal } from "../../../plan/decimal-text.js";
import { isDatetime } from "../../coercion/kinds.js";
import { mapList, once } from "../../collections/lists.js";
import type { Call, SqlContext } from "../../definition.js";
import { scripted } from "../../scripted.js";
import { matchesSql } from "../../strings/text-sql.js";
import { datetimeReader, readDatetimeSql } from "../field-values.js";
import { MALFORMED_ADVICE, MALFORMED_RECORD, type MalformedPolicy } from "../malformed.js";
import type { CsvOptions } from "./options.js";
import { splitRecord } from "./split-record.js";
import { regularRecordBranch } from "./split-sql.js";

const INTEGER = String.raw`[+-]?\d+`;
const DECIMAL = String.raw`[+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?`;
const HEX_FLOAT = String.raw`[+-]?0[xX](?:[\da-fA-F]+\.?[\da-fA-F]*|\.[\da-fA-F]+)[pP][+-]?\d+`;
const JAVA_FLOAT = String.raw`[\x00- ]*(?:(?:${DECIMAL}|${HEX_FLOAT})[fFdD]?|[+-]?(?:NaN|Infinity))[\x00- ]*`;

/** Null for text that does not fit. A record's rules are stricter than a cast's. */
function valueSql(text: string, type: DataType, options: CsvOptions, context: SqlContext): string {
  const cast = (sql: string): string => context.cast(sql, T.string, type, "try");
  if (isDatetime(type)) return readDatetimeSql(text, type, options, context);
  if (isIntegral(type)) return `CASE WHEN ${matchesSql(text, INTEGER)} THEN ${tryStored(text, type)} END`;
  if (type.kind === "boolean") return `CASE lower(${text}) WHEN 'true' THEN true WHEN 'false' THEN false END`;
  if (type.kind === "decimal") {
    const digits = `replace(${text}, ',', '')`;
    return `CASE WHEN ${matchesSql(digits, DECIMAL)} THEN ${cast(digits)} END`;
  }
  if (!isFloating(type)) return cast(text);
  const words = Object.entries({ nan: options.nanValue, "-inf": options.negativeInf, inf: options.positiveInf });
  const special = words.map(
    ([value, word]) => `WHEN ${text} = ${quoteString(word)} THEN ${tryStored(`'${value}'`, type)}`,
  );
  return `CASE ${special.join(" ")} WHEN ${matchesSql(text, JAVA_FLOAT)} THEN ${cast(text)} END`;
}

function fieldsSql(text: string, options: CsvOptions, context: SqlContext): string {
  const careful = scripted(
    context,
    `csv ${JSON.stringify(options)}`,
    [[text, T.string]],
    T.array(T.string),
    (record: string) => splitRecord(record, options),
  );
  if (options.ignoreLeadingWhiteSpace || options.ignoreTrailingWhiteSpace) return careful;
  const plain = mapList(`string_split(${text}, ${quoteString(options.sep)})`, context, (each) => `nullif(${each}, '')`);
  return `CASE WHEN NOT contains(${text}, ${quoteString(options.quote)}) THEN ${plain} ${regularRecordBranch(text, options, context)} WHEN ${text} IS NOT NULL THEN ${careful} END`;
}

export function fromCsvSql(
  text: string,
  type: TypeOf<"struct">,
  options: CsvOptions,
  policy: MalformedPolicy,
  context: SqlContext,
): string {
  const { fails, corruptField } = policy;
  const types = type.fields.filter((_, index) => index !== corruptField).map((member) => member.type);
  const isComment = options.comment ? ` AND NOT starts_with(${text}, ${quoteString(options.comment)})` : "";
  const record = `CASE WHEN ${text} <> ''${isComment} THEN ${text} END`;
  const row = once(fieldsSql(record, options, context), context, (fields) => {
    const texts = types.map((_, index) => `nullif(${fields}[${index + 1}], ${quoteString(options.nullValue)})`);
    const values = structSql(types.map((of, index) => valueSql(texts[index], of, options, context)));
    if (!fails && corruptField < 0) return values;
    return once(values, context, (struct) => {
      const members = types.map((_, index) => fieldSql(struct, index));
      const lost = members.map((member, index) => `${member} IS NULL AND ${texts[index]} IS NOT NULL`);
      const malformed = [`len(${fields}) IS DISTINCT FROM ${types.length}`, ...lost].join(" OR ");
      const kept = `CASE WHEN ${malformed} THEN regexp_replace(${record}, '\r?\n$', '') END`;
      const whole = corruptField < 0 ? struct : structSql(members.toSpliced(corruptField, 0, kept));
      return fails
        ? `CASE WHEN ${malformed} THEN ${raise(type, MALFORMED_RECORD, MALFORMED_ADVICE, { sql: text })} ELSE ${whole} END`
        : whole;
    });
  });
  return `CASE WHEN ${text} IS NOT NULL THEN ${row} END`;
}

export function inferFieldType(text: string | null, options: CsvOptions, call: Call): DataType {
  if (!text || text === options.nullValue) return T.string;
  const is = (pattern: string): boolean => new RegExp(`^${pattern}$`).test(text);
  const fits = (bits: number): boolean => is(INTEGER) && BigInt.asIntN(bits, BigInt(text)) === BigInt(text);
  const reads = (type: DataType, dateFormat?: string): boolean =>
    datetimeReader(type, { ...options, dateFormat }, call)(text) !== undefined;
  if (fits(64)) return fits(32) ? T.int : T.bigint;
  const decimal = parseExactDecimal(text);
  if (decimal?.scale === 0 && decimal.precision <= MAX_DECIMAL_PRECISION) return T.decimal(decimal.precision, 0);
  if (is(JAVA_FLOAT) || [options.nanValue, options.positiveInf, options.negativeInf].includes(text)) return T.double;
  if (options.preferDate && reads(T.date, options.dateFormat ?? "yyyy-MM-dd")) return T.date;
  if (reads(T.timestamp)) return T.timestamp;
  return /^(true|false)$/i.test(text) ? T.boolean : T.string;
}
