import type { FileWriter, JoinedFields, SqlTools } from "../../src/contracts/file-format.js";
import { readOptions } from "../../src/contracts/options.js";
import { type DataType, type Field, isIntegral, isNumeric, T } from "../../src/plan/data-type.js";
import type { RawOptions } from "../../src/plan/relation.js";
import { compressed } from "../lines/gzip.js";
import { WRITE_OPTIONS, type WriteOptions } from "./options.js";

/** A number is no formula, though it may start with a sign. */
const FORMULA = String.raw`^(?:[\t\r]|\s*[-+=@＋－＝＠])`;
const NUMBER = String.raw`^[-+](?:(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?|Infinity)$`;

function withoutFormulaSql(text: string): string {
  return `CASE WHEN regexp_matches(${text}, '${FORMULA}') AND NOT regexp_matches(${text}, '${NUMBER}') THEN '''' || ${text} ELSE ${text} END`;
}

function withoutFormula(text: string): string {
  return new RegExp(FORMULA).test(text) && !new RegExp(NUMBER).test(text) ? `'${text}` : text;
}

function textSql(value: string, type: DataType, options: WriteOptions, tools: SqlTools): string {
  const formatted = (pattern: string): string =>
    tools.apply("date_format", [value, type], { value: pattern, type: T.string });
  if (isIntegral(type) || type.kind === "boolean") return value;
  if (type.kind === "timestamp") return formatted(options.timestampFormat ?? "yyyy-MM-dd'T'HH:mm:ss.SSSXXX");
  if (type.kind === "timestamp_ntz") return formatted(options.timestampNTZFormat ?? "yyyy-MM-dd'T'HH:mm:ss.SSS");
  if (type.kind === "date" && options.dateFormat !== undefined) return formatted(options.dateFormat);
  if (type.kind !== "string") return tools.cast(value, type, T.string, "ansi");
  const started = options.ignoreLeadingWhiteSpace ? `regexp_replace(${value}, '^\\s+', '')` : value;
  return options.ignoreTrailingWhiteSpace ? `regexp_replace(${started}, '\\s+$', '')` : started;
}

export function csvWriter(schema: readonly Field[], given: RawOptions, tools: SqlTools): FileWriter {
  const options = readOptions(WRITE_OPTIONS, given);
  const { text } = tools;
  const columns = schema.map(({ name, type }, index) => {
    const value = textSql(`t.o${index}`, type, options, tools.inZone(options.timeZone));
    if (!options.escapeFormulas) return `${value} AS ${tools.identifier(name)}`;
    const isText = type.kind === "string" || type.kind === "binary";
    return `${isText ? withoutFormulaSql(value) : value} AS ${tools.identifier(withoutFormula(name))}`;
  });
  const copyOptions = [
    `FORMAT csv, HEADER ${options.header}, DELIMITER ${text(options.sep)}, NULLSTR ${text(options.nullValue)}`,
    `QUOTE ${text(options.quote)}, ESCAPE ${text(options.escape ?? options.quote)}, NEW_LINE ${text(options.lineSep)}`,
    ...(options.quoteAll ? ["FORCE_QUOTE *"] : []),
  ];
  return writerOf((query) => `SELECT ${columns.join(", ")} FROM (${query}) AS t`, copyOptions, options);
}

function writerOf(select: FileWriter["select"], copyOptions: readonly string[], options: WriteOptions): FileWriter {
  const writer = { extension: ".csv", nameless: !options.header, select, copyOptions: copyOptions.join(", ") };
  return compressed(writer, options.compression);
}

/** Whether the options leave a string as it is, and quote it as `csv_fields` does. No number holds these separators. */
function hasUsualFields(options: WriteOptions): boolean {
  const { sep, quote, escape: escaping = quote, nullValue, quoteAll, escapeFormulas } = options;
  const changesText = escapeFormulas || options.ignoreLeadingWhiteSpace || options.ignoreTrailingWhiteSpace;
  return /^[,;|\t]$/.test(sep) && quote === '"' && escaping === quote && nullValue === "" && !quoteAll && !changesText;
}

/** Its writer makes each line in SQL, and has DuckDB write that as one value with no quotes. */
export function joinedFields(schema: readonly Field[], given: RawOptions, tools: SqlTools): JoinedFields | undefined {
  const options = readOptions(WRITE_OPTIONS, given);
  const { sep, header, lineSep } = options;
  const names = schema.map(({ name }) => name);
  const namesNeedQuotes = names.some((name) => name.includes(sep) || /^$|["#\r\n]/.test(name));
  if (!hasUsualFields(options) || schema.length < 2 || (header && namesNeedQuotes)) return undefined;
  const isPlain = (type: DataType): boolean => isNumeric(type) || type.kind === "boolean" || type.kind === "string";
  const writer: JoinedFields["writer"] = (stretches) => {
    let end = 0;
    const pieces = stretches.map(({ width, isPrinted }, index) => {
      end += width;
      const [value, name, { type }] = [`t.o${index}`, `piece${index}`, schema[end - 1]];
      if (isPrinted) return { value, name, field: `coalesce(${name}, ${tools.text(sep.repeat(width - 1))})` };
      const field = tools.apply("csv_fields", { value: sep, type: T.string }, [name, isPlain(type) ? type : T.string]);
      return {
        value: isPlain(type) ? value : textSql(value, type, options, tools.inZone(options.timeZone)),
        name,
        field,
      };
    });
    const values = pieces.map(({ value, name }) => `${value} AS ${name}`).join(", ");
    const line = `concat(${pieces.map(({ field }) => field).join(`, ${tools.text(sep)}, `)})`;
    const title = header ? tools.identifier(names.join(sep)) : "line";
    return writerOf(
      (query) => `SELECT ${line} AS ${title} FROM (SELECT ${values} FROM (${query}) AS t)`,
      [`FORMAT csv, HEADER ${header}, QUOTE '', ESCAPE '', FORCE_QUOTE *, NEW_LINE ${tools.text(lineSep)}`],
      options,
    );
  };
  return { separator: sep, isPlain, writer };
}
