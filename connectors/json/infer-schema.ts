import type { FileRange, SqlTools } from "../../src/contracts/file-format.js";
import { MillraceError } from "../../src/errors/millrace-error.js";
import { type DataType, type Field, field, T } from "../../src/plan/data-type.js";
import { inferJsonType, mergeJsonTypes, settleJsonType } from "../../src/plan/json-inference.js";
import { isBlankJson, type Json, jsonOfKind, parseJson } from "../../src/plan/json-text.js";
import { queryScan } from "../lines/bulk-reader.js";
import { malformedRecord } from "../lines/record-options.js";
import { optionsArgument, PARSING_OPTIONS, type ReadOptions } from "./options.js";
import { readRecords, scanRecords } from "./read-records.js";

/** With more shapes than this, or more text in their examples, the records are read one by one. */
const MOST_SHAPES = 20_000;
const MOST_EXAMPLE_BYTES = 64 * 2 ** 20;
/** DuckDB finds a structure by recursion, and would overflow its stack on a record that is nested deeply enough. */
const MOST_BRACKETS = 2000;

/** Where DuckDB's view of a record can differ from Spark's: huge integers, and what only DuckDB takes for JSON. */
const UNUSUAL = String.raw`[:\[,]\s*-?(9\d{18}|\d{20}|(?i:nan|inf|infinity)\s*[,\]}])|,\s*[\]}]`;

export async function inferJsonSchema(
  files: readonly FileRange[],
  options: ReadOptions,
  tools: SqlTools,
): Promise<readonly Field[]> {
  const examples =
    options.prefersDecimal || options.inferTimestamp ? undefined : await exampleOfEachShape(files, options, tools);
  const survey = new Survey(options, tools);
  const isMalformed = examples && (await survey.add(examples)) >= 0;
  if (examples && !(isMalformed && options.mode === "FAILFAST")) return survey.schema(files);
  for (const file of files) {
    for await (const records of readRecords(file, options, tools)) {
      const bad = records[await survey.add(records.map(({ text }) => text))];
      if (bad && options.mode === "FAILFAST")
        throw malformedRecord(file, bad.line, "it is not a JSON object", bad.text);
    }
  }
  return survey.schema(files);
}

/** Records with the same keys and kinds of value have the same type, so DuckDB can pick a few to stand for all. */
async function exampleOfEachShape(
  files: readonly FileRange[],
  options: ReadOptions,
  tools: SqlTools,
): Promise<string[] | undefined> {
  // An empty string says as little about a type as a null does.
  const emptied = String.raw`CASE WHEN contains(line, '""') THEN regexp_replace(line, '([:\[,]\s*)""', '\1null', 'g') ELSE line END`;
  const brackets = "2 * strlen(line) - strlen(replace(line, '{', '')) - strlen(replace(line, '[', ''))";
  const isShallow = `CASE WHEN strlen(line) < ${MOST_BRACKETS} THEN true ELSE ${brackets} < ${MOST_BRACKETS} END`;
  const isUsual = `${isShallow} AND json_valid(line) AND NOT regexp_matches(line, '${UNUSUAL}')`;
  const structure = `CASE WHEN ${isUsual} THEN CAST(json_structure(${emptied}) AS VARCHAR) END`;
  // DuckDB says "JSON" for an array of mixed values, whose type it does not know.
  const shape = `CASE WHEN NOT contains(structure, '"JSON"') THEN structure ELSE '!' || line END`;
  const examples = (records: string): string =>
    `SELECT any_value(line) AS line FROM (SELECT line, ${structure} AS structure FROM (${records})) GROUP BY ${shape} LIMIT ${MOST_SHAPES + 1}`;
  const select = (records: string): string =>
    `SELECT CASE WHEN sum(strlen(line)) OVER () <= ${MOST_EXAMPLE_BYTES} THEN line END FROM (${examples(records)})`;
  const { rows } = await queryScan(await scanRecords(files, options, tools), select, [T.string], tools);
  return rows.length > MOST_SHAPES || rows[0]?.[0] === null ? undefined : rows.map(([text]) => text as string);
}

/** The type that holds all the records seen so far. */
class Survey {
  readonly #options: ReadOptions;
  readonly #tools: SqlTools;
  #type: DataType = T.struct([]);
  #anySound = false;
  #anyMalformed = false;

  constructor(options: ReadOptions, tools: SqlTools) {
    this.#options = options;
    this.#tools = tools;
  }

  /** Gives the index of the first malformed record, or -1. */
  async add(texts: readonly string[]): Promise<number> {
    const options = this.#options;
    const parsed = texts.map((text) => jsonOfKind(parseJson(text, options), "object"));
    const objects = parsed.filter((object) => object !== undefined);
    const stamps = options.inferTimestamp ? await this.#timestampsIn(objects) : undefined;
    const inference = { ...options, isTimestamp: stamps && ((text: string): boolean => stamps.has(text)) };
    for (const object of objects) this.#type = mergeJsonTypes(this.#type, inferJsonType(object, inference));
    const malformed = parsed.findIndex((object, index) => !object && !isBlankJson(texts[index], options));
    this.#anySound ||= objects.length > 0;
    this.#anyMalformed ||= malformed >= 0;
    return malformed;
  }

  schema(files: readonly FileRange[]): readonly Field[] {
    const { mode, columnNameOfCorruptRecord, dropFieldIfAllNull, multiLine } = this.#options;
    if (this.#anyMalformed && !this.#anySound) {
      const advice = multiLine ? "Check that it is JSON." : "If its records span lines, set the option `multiLine`.";
      throw new MillraceError("UNABLE_TO_INFER_SCHEMA", `No record of ${files[0].path} is a JSON object. ${advice}`);
    }
    const corrupt = T.struct(
      this.#anyMalformed && mode === "PERMISSIVE" ? [field(columnNameOfCorruptRecord, T.string)] : [],
    );
    const settled = settleJsonType(mergeJsonTypes(this.#type, corrupt), dropFieldIfAllNull);
    return settled?.kind === "struct" ? settled.fields : [];
  }

  /** The strings in the records that the reader takes for time stamps. */
  async #timestampsIn(objects: readonly Json[]): Promise<Set<string>> {
    const tools = this.#tools;
    const candidates = new Set<string>();
    const isTimestamp = (text: string): boolean => /\d/.test(text) && Boolean(candidates.add(text));
    for (const object of objects) inferJsonType(object, { ...this.#options, isTimestamp });
    const record = ["CAST(json_object('t', candidate) AS VARCHAR)", T.string] as const;
    const parse = tools.apply(
      "from_json",
      record,
      { value: "t TIMESTAMP", type: T.string },
      optionsArgument(PARSING_OPTIONS, this.#options),
    );
    const list = tools.literal([...candidates], T.array(T.string));
    const rows = await tools.query(
      `SELECT candidate FROM (SELECT unnest(${list}) AS candidate) WHERE struct_extract_at(${parse}, 1) IS NOT NULL`,
      [T.string],
    );
    return new Set(rows.map(([text]) => text as string));
  }
}
