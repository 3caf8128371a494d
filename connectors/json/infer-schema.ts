import type { FileRange, SqlTools } from "../../src/contracts/file-format.js";
import { Findings } from "../../src/contracts/scan-findings.js";
import { MillraceError } from "../../src/errors/millrace-error.js";
import { type DataType, type Field, field, T } from "../../src/plan/data-type.js";
import { inferJsonType, mergeJsonTypes, settleJsonType } from "../../src/plan/json-inference.js";
import { isBlankJson, type Json, jsonOfKind, parseJson } from "../../src/plan/json-text.js";
import { queryScan } from "../lines/bulk-reader.js";
import { HopefulScan } from "../lines/hopeful-scan.js";
import { MOST_COLUMNS, malformedRecord, modeOf, tooManyColumns } from "../lines/record-options.js";
import { optionsArgument, PARSING_OPTIONS, type ReadOptions } from "./options.js";
import { readRecords } from "./read-records.js";
import { RecordReader } from "./record-reader.js";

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
  const findings = new Findings("unreadable");
  const examples =
    options.prefersDecimal || options.inferTimestamp
      ? undefined
      : await exampleOfEachShape(files, options, findings, tools);
  findings.checkSomeLeft(files.length);
  const survey = new Survey(files[0].path, options, tools);
  const isMalformed = examples && (await survey.add(examples)) >= 0;
  if (examples && !(isMalformed && options.mode === "FAILFAST")) return survey.schema();
  const addFile = async (file: FileRange): Promise<void> => {
    for await (const records of readRecords(file, options)) {
      const bad = records[await survey.add(records.map(({ text }) => text))];
      if (bad && options.mode === "FAILFAST")
        throw malformedRecord({ path: file.path, line: bad.line, reason: "it is not a JSON object", record: bad.text });
    }
  };
  const unread = new Findings("unreadable");
  for (const file of files) await addFile(file).catch((error: unknown) => unread.putAside(file.path, error));
  unread.checkSomeLeft(files.length);
  return survey.schema();
}

/** Records with the same keys and kinds of value have the same type, so DuckDB can pick a few to stand for all. */
async function exampleOfEachShape(
  files: readonly FileRange[],
  options: ReadOptions,
  findings: Findings,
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
    `SELECT any_value(line) AS line FROM (SELECT line, ${structure} AS structure FROM (${records}) AS t(line)) GROUP BY ${shape} LIMIT ${MOST_SHAPES + 1}`;
  const select = (records: string): string =>
    `SELECT CASE WHEN sum(strlen(line)) OVER () <= ${MOST_EXAMPLE_BYTES} THEN line END FROM (${examples(records)})`;
  const scan = await new HopefulScan(new RecordReader([], options, findings, tools), options, findings, tools).start(
    files,
  );
  const { rows } = await queryScan(scan, select, [T.string], tools);
  return rows.length > MOST_SHAPES || rows[0]?.[0] === null ? undefined : rows.map(([text]) => text as string);
}

/** The type that holds all the records seen so far. */
class Survey {
  /** The first file, which messages name. */
  readonly #path: string;
  readonly #options: ReadOptions;
  readonly #tools: SqlTools;
  #type: DataType = T.struct([]);
  #anySound = false;
  #anyMalformed = false;

  constructor(path: string, options: ReadOptions, tools: SqlTools) {
    this.#path = path;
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
    if (objects.some(({ entries }) => entries.length > MOST_COLUMNS)) throw tooManyColumns(this.#path);
    const types = objects.map((object) => inferJsonType(object, inference));
    this.#type = this.#merged([this.#type, ...types]);
    const malformed = parsed.findIndex((object, index) => !object && !isBlankJson(texts[index], options));
    this.#anySound ||= objects.length > 0;
    this.#anyMalformed ||= malformed >= 0;
    return malformed;
  }

  schema(): readonly Field[] {
    const { columnNameOfCorruptRecord, dropFieldIfAllNull, multiLine } = this.#options;
    if (this.#anyMalformed && !this.#anySound) {
      const advice = multiLine ? "Check that it is JSON." : "If its records span lines, set the option `multiLine`.";
      throw new MillraceError("UNABLE_TO_INFER_SCHEMA", `No record of ${this.#path} is a JSON object. ${advice}`);
    }
    const corrupt = T.struct(
      this.#anyMalformed && modeOf(this.#options) === "PERMISSIVE" ? [field(columnNameOfCorruptRecord, T.string)] : [],
    );
    const settled = settleJsonType(mergeJsonTypes(this.#type, corrupt), dropFieldIfAllNull);
    return settled?.kind === "struct" ? settled.fields : [];
  }

  /** In halves, since records whose keys are all different would make one after another take quadratic time. */
  #merged(types: readonly DataType[]): DataType {
    if (types.length < 2) return types[0] ?? T.void;
    const half = types.length >> 1;
    return this.#checkWidth(mergeJsonTypes(this.#merged(types.slice(0, half)), this.#merged(types.slice(half))));
  }

  #checkWidth(type: DataType): DataType {
    if (type.kind === "struct" && type.fields.length > MOST_COLUMNS) throw tooManyColumns(this.#path);
    return type;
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
