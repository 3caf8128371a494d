import type { FileScan, ScanRequest, SqlTools } from "../../src/contracts/file-format.js";
import { readOptions } from "../../src/contracts/options.js";
import { MillraceError } from "../../src/errors/millrace-error.js";
import { type Field, field, T } from "../../src/plan/data-type.js";
import { parseJson } from "../../src/plan/json-text.js";
import { sameName } from "../../src/plan/settings.js";
import { jsonOf } from "../../src/plan/type-json.js";
import { queryScan } from "../lines/bulk-reader.js";
import { UNDECODED } from "../lines/read-lines.js";
import { malformedRecord } from "../lines/record-options.js";
import { optionsArgument, PARSING_OPTIONS, READ_OPTIONS, type ReadOptions } from "./options.js";
import { readRecords, scanRecords } from "./read-records.js";

/** What a hopeful scan raises at its first malformed record. It never reaches a user, since the scan then recovers. */
const HOPE_FAILED = "INTERNAL_JSON_NOT_CLEAN";

export function scanJson(request: ScanRequest, tools: SqlTools): Promise<FileScan> {
  return new JsonScanner(request, tools).start();
}

/** Gives each record to `from_json`, which stays inside DuckDB for those that fit the schema. */
class JsonScanner {
  readonly #request: ScanRequest;
  readonly #tools: SqlTools;
  readonly #options: ReadOptions;
  /** The schema, with a column for corrupt records at its end if it has none and one is needed. */
  readonly #parsed: readonly Field[];
  readonly #corrupt: number;

  constructor(request: ScanRequest, tools: SqlTools) {
    const { schema, countMalformed } = request;
    this.#request = request;
    this.#tools = tools;
    this.#options = readOptions(READ_OPTIONS, request.options);
    const { mode, columnNameOfCorruptRecord } = this.#options;
    const isCorrupt = ({ name, type }: Field): boolean =>
      type.kind === "string" && sameName(name, columnNameOfCorruptRecord, tools.settings);
    const adds = (countMalformed || mode !== "PERMISSIVE") && !schema.some(isCorrupt);
    this.#parsed = adds ? [...schema, field(columnNameOfCorruptRecord, T.string)] : schema;
    this.#corrupt = this.#parsed.findIndex(isCorrupt);
  }

  /** A hopeful scan fails at the first malformed record, so that clean files need no second pass to count them. */
  async start(): Promise<FileScan> {
    const hopeful = this.#request.countMalformed || this.#options.mode === "FAILFAST";
    const scan = await scanRecords(this.#request.files, this.#options, this.#tools);
    return this.#over(scan, hopeful, 0);
  }

  #over(records: FileScan, hopeful: boolean, malformedRows: number): FileScan {
    return {
      sql: this.#select(records.sql, hopeful),
      malformedRows,
      recover: async (error) => {
        if (hopeful && error instanceof MillraceError && error.code === HOPE_FAILED) return this.#counted(records);
        const careful = await records.recover(error);
        return careful && this.#over(careful, hopeful, malformedRows);
      },
    };
  }

  async #counted(records: FileScan): Promise<FileScan> {
    const text = this.#field(this.#corrupt);
    const select = (sql: string): string =>
      `SELECT count(*), first(${text}), CAST(first(file_number) AS INTEGER) FROM (${this.#rows(sql, false)}) WHERE ${text} IS NOT NULL`;
    const { scan, rows } = await queryScan(records, select, [T.bigint, T.string, T.int], this.#tools);
    const [[count, example, fileNumber]] = rows;
    if (example !== null && this.#options.mode === "FAILFAST")
      throw await this.#failure(example as string, fileNumber as number);
    return this.#over(scan, false, Number(count));
  }

  async #failure(text: string, fileNumber: number): Promise<MillraceError> {
    const file = this.#request.files[fileNumber];
    const reason = parseJson(text, this.#options) === undefined ? "it is not valid JSON" : "it does not fit the schema";
    for await (const records of readRecords(file, this.#options, this.#tools)) {
      const found = records.find((record) => record.text === text);
      if (found) return malformedRecord(file, found.line, reason, text);
    }
    return malformedRecord(file, "?", reason, text);
  }

  #field(index: number): string {
    return `struct_extract_at(parsed, ${index + 1})`;
  }

  /** Each record that is not blank, as the struct `parsed`. */
  #rows(records: string, hopeful: boolean): string {
    const tools = this.#tools;
    const type = T.struct(this.#parsed);
    const more = {
      exactStringParsing: "true",
      columnNameOfCorruptRecord: this.#parsed[this.#corrupt]?.name ?? this.#options.columnNameOfCorruptRecord,
    };
    const schema = { value: JSON.stringify(jsonOf(type)), type: T.string };
    const parse = tools.apply(
      "from_json",
      ["line", T.string],
      schema,
      optionsArgument(PARSING_OPTIONS, this.#options, more),
    );
    const corrupt = this.#field(this.#corrupt);
    const fail = tools.raise(T.boolean, HOPE_FAILED, { sql: `length(${corrupt})` });
    const checked = `list_filter([${parse}], lambda parsed: CASE WHEN ${corrupt} IS NULL THEN true ELSE ${fail} END)`;
    // DuckDB moves no filter through an unnest. So a record is parsed once, and none escapes the check.
    return `FROM (SELECT unnest(${hopeful ? checked : `[${parse}]`}) AS parsed, file_number FROM (${records})) WHERE parsed IS NOT NULL`;
  }

  #select(records: string, hopeful: boolean): string {
    const { schema, numbered } = this.#request;
    const values = schema.map((_, index) =>
      index === this.#corrupt
        ? `regexp_replace(${this.#field(index)}, ${this.#tools.text(`^${UNDECODED}`)}, '')`
        : this.#field(index),
    );
    if (numbered) values.push("file_number");
    const filter = this.#options.mode === "DROPMALFORMED" ? ` WHERE ${this.#field(this.#corrupt)} IS NULL` : "";
    return `SELECT ${values.join(", ")} FROM (${this.#rows(records, hopeful)})${filter}`;
  }
}
