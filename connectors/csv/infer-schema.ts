import type { FileRange, SqlTools } from "../../src/contracts/file-format.js";
import { readOptions } from "../../src/contracts/options.js";
import { Findings } from "../../src/contracts/scan-findings.js";
import { MillraceError } from "../../src/errors/millrace-error.js";
import { type DataType, type Field, field, MAX_DECIMAL_PRECISION, T } from "../../src/plan/data-type.js";
import type { RawOptions } from "../../src/plan/relation.js";
import type { ValueRow } from "../../src/plan/value.js";
import { queryScan } from "../lines/bulk-reader.js";
import { conversion, converts } from "./convert.js";
import { columnNames } from "./layout.js";
import { READ_OPTIONS, type ReadOptions } from "./options.js";
import { readHead } from "./read-records.js";
import { scanCsv } from "./scan.js";

/** What one value can be, in the order in which Spark tries them. */
const KINDS = ["int", "bigint", "decimal", "double", "date", "timestamp", "boolean", "string"] as const;
type Kind = (typeof KINDS)[number];

/** Text fails every test, which is slow, so a first look at this many rows rules out the columns of text. */
const FIRST_LOOK_ROWS = 1000;

export async function inferCsvSchema(
  files: readonly FileRange[],
  given: RawOptions,
  tools: SqlTools,
): Promise<Field[]> {
  const options = readOptions(READ_OPTIONS, given);
  const texts = (await namesOf(files, options, tools)).map((name) => field(name, T.string));
  if (!options.inferSchema) return texts;

  let scan = await scanCsv(
    {
      files,
      schema: texts,
      options: { ...given, mode: "PERMISSIVE" },
      countMalformed: false,
      numbered: false,
      findings: new Findings("unreadable"),
    },
    tools,
  );
  const survey = async (columns: readonly number[], limit: string): Promise<Map<number, DataType>> => {
    if (columns.length === 0) return new Map();
    const list = columns.map(
      (index) =>
        `[bit_or(${kindSql(`x${index}`, options, tools)}), CAST(max(strlen(ltrim(x${index}, '+-'))) AS INTEGER)]`,
    );
    const names = texts.map((_, index) => `x${index}`).join(", ");
    const select = (sql: string): string => `SELECT ${list.join(", ")} FROM (FROM (${sql}) AS t(${names}) ${limit})`;
    const found = await queryScan(
      scan,
      select,
      list.map(() => T.array(T.int)),
      tools,
    );
    scan = found.scan;
    return new Map(columns.map((index, position) => [index, merge(found.rows[0][position] as ValueRow)]));
  };
  const firstLook = await survey([...texts.keys()], `LIMIT ${FIRST_LOOK_ROWS}`);
  const types = await survey(
    [...texts.keys()].filter((index) => firstLook.get(index)?.kind !== "string"),
    "",
  );
  return texts.map(({ name }, index) => {
    const type = types.get(index) ?? T.string;
    return field(name, type.kind === "void" ? T.string : type);
  });
}

async function namesOf(files: readonly FileRange[], options: ReadOptions, tools: SqlTools): Promise<string[]> {
  for (const file of files) {
    const head = await readHead(file, options);
    if (head)
      return options.header ? columnNames(head.fields, options, tools) : head.fields.map((_, index) => `_c${index}`);
  }
  throw new MillraceError(
    "UNABLE_TO_INFER_SCHEMA",
    "There is no CSV record to infer a schema from. Give one with schema(…).",
  );
}

/** A number with the bit of the value's kind set. */
function kindSql(text: string, options: ReadOptions, tools: SqlTools): string {
  const is = (type: DataType): string => converts(conversion(text, type, options, tools));
  const matches = (pattern: string): string => `regexp_full_match(${text}, '${pattern}')`;
  const tests: Record<Kind, string> = {
    int: is(T.int),
    bigint: is(T.bigint),
    decimal: matches(`[+-]?[0-9]{19,${MAX_DECIMAL_PRECISION}}`),
    double: is(T.double),
    date: `${options.preferDate} AND ${options.dateFormat === undefined ? matches("[0-9]{4}-[0-9]{2}-[0-9]{2}") : "true"} AND ${is(T.date)}`,
    timestamp: is(T.timestamp),
    boolean: is(T.boolean),
    string: "true",
  };
  return `CASE WHEN ${text} IS NULL THEN 0 ${KINDS.map((kind, bit) => `WHEN ${tests[kind]} THEN ${1 << bit}`).join(" ")} END`;
}

function merge([bits, longest]: ValueRow): DataType {
  const kinds = KINDS.filter((_, bit) => Number(bits) & (1 << bit));
  const widest = kinds.at(-1);
  if (widest === undefined) return T.void;
  const family =
    KINDS.indexOf(widest) <= KINDS.indexOf("double")
      ? KINDS.slice(0, 4)
      : widest === "timestamp"
        ? ["date", widest]
        : [widest];
  if (!kinds.every((kind) => family.includes(kind))) return T.string;
  return widest === "decimal"
    ? T.decimal(Math.min(Math.max(Number(longest), kinds.includes("bigint") ? 20 : 0), MAX_DECIMAL_PRECISION), 0)
    : T[widest];
}
