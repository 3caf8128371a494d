// Lines as CSV or JSON records. Each line stands alone, so its row does not depend on how the batches are cut.
import type { FileScan, SqlTools } from "../../src/contracts/file-format.js";
import { type Declarations, type OptionValues, option, readOptions } from "../../src/contracts/options.js";
import { Findings } from "../../src/contracts/scan-findings.js";
import type { LineRecords } from "../../src/contracts/source.js";
import { MillraceError } from "../../src/errors/millrace-error.js";
import { asNullable, type DataType, type Field, field, T } from "../../src/plan/data-type.js";
import type { RawOptions, ReadRequest } from "../../src/plan/relation.js";
import { jsonOf } from "../../src/plan/type-json.js";
import { csvFormat } from "../csv/csv-format.js";
import { READ_OPTIONS as CSV_FILE_OPTIONS } from "../csv/options.js";
import { jsonFormat } from "../json/json-format.js";
import { PARSING_OPTIONS } from "../json/options.js";
import { DATETIME_OPTIONS, MALFORMED_OPTIONS, modeOf } from "../lines/record-options.js";

const CSV_NAMES = [
  "sep",
  "quote",
  "escape",
  "nullValue",
  "emptyValue",
  "nanValue",
  "positiveInf",
  "negativeInf",
] as const;
const { mode, columnNameOfCorruptRecord, badRecordsPath } = MALFORMED_OPTIONS;
const BAD_RECORD_OPTIONS = { mode, columnNameOfCorruptRecord, badRecordsPath };

/** What `from_csv` and `from_json` are given. */
const PARSING: Readonly<Record<"csv" | "json", Declarations>> = {
  csv: { ...DATETIME_OPTIONS, ...Object.fromEntries(CSV_NAMES.map((name) => [name, CSV_FILE_OPTIONS[name]])) },
  json: PARSING_OPTIONS,
};

export const PAYLOAD_OPTIONS = {
  payload: option.choice("What each line holds. CSV and JSON need a schema.", ["text", "csv", "json"], "text"),
  ...BAD_RECORD_OPTIONS,
  ...PARSING.csv,
  ...PARSING.json,
};

/** What a hopeful scan raises at its first malformed record. It never reaches a user, since the scan then recovers. */
const HOPE_FAILED = "INTERNAL_PAYLOAD_NOT_CLEAN";
const SAMPLE_SIZE = 5;
const LONGEST_SAMPLE = 500;

type Lines = Parameters<LineRecords["scan"]>[0];

/** The columns that the lines give, after checking that the read's schema and options suit its payload. */
export function payloadColumns({ schema, options }: ReadRequest): readonly Field[] {
  const { payload } = readOptions(PAYLOAD_OPTIONS, options);
  const applying = payload === "text" ? {} : { ...PARSING[payload], ...BAD_RECORD_OPTIONS };
  const idle = namesGiven(PAYLOAD_OPTIONS, options).find((name) => name !== "payload" && !(name in applying));
  if (idle) throw new MillraceError("UNKNOWN_OPTION", `The option \`${idle}\` does not apply with payload=${payload}.`);
  if (payload === "text") {
    if (!schema) return [field("value", T.string)];
    const message =
      'A schema needs option("payload", "csv") or option("payload", "json"). Without one, the column is `value`.';
    throw new MillraceError("MISSING_OPTION", message);
  }
  if (!schema) {
    const message = `A ${payload} payload needs a schema. Give one, as in schema("name string, age int").`;
    throw new MillraceError("STREAMING_SCHEMA_REQUIRED", message);
  }
  (payload === "csv" ? csvFormat : jsonFormat).checkSchema(schema, options);
  return schema.map(({ name, type }) => field(name, asNullable(type)));
}

function namesGiven(declared: Declarations, options: RawOptions): string[] {
  const given = Object.keys(options).map((key) => key.toLowerCase());
  return Object.keys(declared).filter((name) =>
    [name, ...(declared[name].aliases ?? [])].some((spelling) => given.includes(spelling.toLowerCase())),
  );
}

/** Turns the query of a batch's lines, which may have further columns, into that of its records. */
export class PayloadParser {
  readonly #kind: "csv" | "json";
  readonly #origin: string;
  readonly #options: OptionValues<typeof PAYLOAD_OPTIONS>;
  readonly #parsingOptions: readonly (readonly [string, string])[];
  readonly #width: number;
  /** The schema, with a column for corrupt records at its end if it has none. */
  readonly #parsed: readonly Field[];
  readonly #corrupt: string;

  private constructor(kind: "csv" | "json", read: ReadRequest, schema: readonly Field[], origin: string) {
    this.#kind = kind;
    this.#origin = origin;
    this.#options = readOptions(PAYLOAD_OPTIONS, read.options);
    const name = this.#options.columnNameOfCorruptRecord;
    this.#width = schema.length;
    this.#parsed = schema.some((column) => column.name === name) ? schema : [...schema, field(name, T.string)];
    this.#corrupt = `struct_extract_at(parsed, ${this.#parsed.findIndex((column) => column.name === name) + 1})`;
    const values = readOptions(PARSING[kind], read.options);
    const given = Object.fromEntries(namesGiven(PARSING[kind], read.options).map((key) => [key, String(values[key])]));
    // As in files, a quote inside a CSV field is doubled, and a JSON string field keeps any value's text.
    const defaults = kind === "csv" ? { escape: given.quote ?? '"' } : { exactStringParsing: "true" };
    this.#parsingOptions = Object.entries({ ...defaults, ...given, columnNameOfCorruptRecord: name });
  }

  /** Undefined for plain text. `origin` names the source in reports of bad records. */
  static of(read: ReadRequest, schema: readonly Field[], origin: string): PayloadParser | undefined {
    const { payload } = readOptions(PAYLOAD_OPTIONS, read.options);
    return payload === "text" ? undefined : new PayloadParser(payload, read, schema, origin);
  }

  /** It hopes that no record is malformed, so that clean lines need no second pass to count them. */
  scan(lines: Lines, others: number, tools: SqlTools): FileScan {
    const findings = new Findings("none");
    const names = Array.from({ length: others }, (_, index) => `other${index}`);
    const records = (hopeful: boolean): string => this.#records(lines.sql, names, hopeful, tools);
    const columns = [
      ...Array.from({ length: this.#width }, (_, at) => `struct_extract_at(parsed, ${at + 1})`),
      ...names,
    ];
    return {
      sql: `SELECT ${columns.join(", ")} FROM ${records(true)}`,
      malformedRows: 0,
      findings,
      recover: async (error) => {
        if (!(error instanceof MillraceError && error.code === HOPE_FAILED)) {
          const careful = await lines.recover?.(error);
          return careful && this.scan(careful, others, tools);
        }
        const malformedRows = await this.#examine(records(false), findings, tools);
        const filter = modeOf(this.#options) === "DROPMALFORMED" ? ` WHERE ${this.#corrupt} IS NULL` : "";
        const sql = `SELECT ${columns.join(", ")} FROM ${records(false)}${filter}`;
        return { sql, malformedRows, findings, recover: async () => undefined };
      },
    };
  }

  /** Each record that is not blank, as the struct `parsed`. */
  #records(lines: string, others: readonly string[], hopeful: boolean, tools: SqlTools): string {
    const parse = (type: DataType, options: readonly (readonly [string, string])[]): string =>
      tools.apply(
        `from_${this.#kind}`,
        ["line", T.string],
        { value: JSON.stringify(jsonOf(type)), type: T.string },
        { value: options, type: T.map(T.string, T.string) },
      );
    const unnested = (list: string, name: string, from: string): string =>
      `(SELECT ${[`unnest(${list}) AS ${name}`, ...others].join(", ")} FROM ${from})`;
    let texts = `(FROM (${lines}) AS t(${["line", ...others].join(", ")}) WHERE trim(line) <> '')`;
    if (this.#kind === "json") {
      // As in a file, each element of an array is a record.
      const elements = parse(T.array(T.string), this.#parsingOptions);
      texts = unnested(`coalesce(CASE WHEN starts_with(ltrim(line), '[') THEN ${elements} END, [line])`, "line", texts);
    }
    const one = `[${parse(T.struct(this.#parsed), this.#parsingOptions)}]`;
    const fail = tools.raise(T.boolean, HOPE_FAILED, { sql: `length(${this.#corrupt})` });
    const checked = `list_filter(${one}, lambda parsed: CASE WHEN ${this.#corrupt} IS NULL THEN true ELSE ${fail} END)`;
    // DuckDB moves no filter through an unnest. So a record is parsed once, and none escapes the check.
    return unnested(hopeful ? checked : one, "parsed", texts);
  }

  /** Notes the malformed records, and gives their number. */
  async #examine(records: string, findings: Findings, tools: SqlTools): Promise<number> {
    const path = this.#origin;
    const reason = `it is not a ${this.#kind.toUpperCase()} record that fits the schema`;
    const bad = `SELECT ${this.#corrupt} AS record FROM ${records} WHERE ${this.#corrupt} IS NOT NULL`;
    const sql = `SELECT left(record, ${LONGEST_SAMPLE}), count(*) OVER () FROM (${bad}) LIMIT ${SAMPLE_SIZE}`;
    const rows = await tools.query(sql, [T.string, T.bigint]);
    findings.sample.push(...rows.map(([record]) => ({ path, line: null, record: String(record), reason })));
    if (modeOf(this.#options) === "FAILFAST") {
      const message = `A line from ${path} is malformed: ${reason}. To go on, use the mode PERMISSIVE or DROPMALFORMED.`;
      throw new MillraceError("MALFORMED_RECORD_IN_PARSING", `${message}\n  ${rows[0][0]}`);
    }
    if (this.#options.badRecordsPath !== undefined) {
      const file = tools.scratchPath();
      const kept = `SELECT ${tools.text(path)} AS path, NULL AS line, record, ${tools.text(reason)} AS reason FROM (${bad})`;
      await tools.query(`COPY (${kept}) TO ${tools.text(file)} (FORMAT json)`, []);
      findings.badRecordFiles.push({ source: path, path: file });
    }
    return Number(rows[0][1]);
  }
}
