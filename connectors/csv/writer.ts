import type { FileWriter, SqlTools } from "../../src/contracts/file-format.js";
import { readOptions } from "../../src/contracts/options.js";
import { type DataType, type Field, isIntegral, T } from "../../src/plan/data-type.js";
import type { RawOptions } from "../../src/plan/relation.js";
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
  return {
    extension: ".csv",
    nameless: !options.header,
    select: (query) => `SELECT ${columns.join(", ")} FROM (${query}) AS t`,
    copyOptions: copyOptions.join(", "),
  };
}
