import type { FileScan, ScanRequest, SqlTools } from "../../src/contracts/file-format.js";
import { readOptions } from "../../src/contracts/options.js";
import { containsType, type DataType, type Field, field, T } from "../../src/plan/data-type.js";
import { sameName } from "../../src/plan/settings.js";
import { jsonOf } from "../../src/plan/type-json.js";
import { giveUpSql, type ScanPart } from "../lines/bulk-reader.js";
import { UNDECODED } from "../lines/decoders.js";
import { HopefulScan } from "../lines/hopeful-scan.js";
import { modeOf } from "../lines/record-options.js";
import { hasSpellings } from "../spellings/file-spelling.js";
import { optionsArgument, PARSING_OPTIONS, READ_OPTIONS, type ReadOptions } from "./options.js";
import { RecordReader } from "./record-reader.js";

/** Spark's parser gives up on a record that is nested deeper. */
const DEEPEST_RECORD = 1000;

export function scanJson(request: ScanRequest, tools: SqlTools): Promise<FileScan> {
  const options = readOptions(READ_OPTIONS, request.options);
  return new HopefulScan(new JsonReader(request, options, tools), options, request.findings, tools).start(
    request.files,
  );
}

/** Gives each record to `from_json`, which stays inside DuckDB for those that fit the schema. */
class JsonReader extends RecordReader {
  override readonly types: readonly DataType[];
  readonly #request: ScanRequest;
  readonly #tools: SqlTools;
  readonly #options: ReadOptions;
  /** The schema, with a column for corrupt records at its end if it has none. */
  readonly #parsed: readonly Field[];
  readonly #corrupt: number;

  constructor(request: ScanRequest, options: ReadOptions, tools: SqlTools) {
    const { schema, numbered, findings } = request;
    super(schema, options, findings, tools);
    this.types = [...schema.map(({ type }) => type), ...(numbered ? [T.bigint] : [])];
    this.#request = request;
    this.#tools = tools;
    this.#options = options;
    const isCorrupt = ({ name, type }: Field): boolean =>
      type.kind === "string" && sameName(name, options.columnNameOfCorruptRecord, tools.settings);
    this.#parsed = schema.some(isCorrupt) ? schema : [...schema, field(options.columnNameOfCorruptRecord, T.string)];
    this.#corrupt = this.#parsed.findIndex(isCorrupt);
  }

  override select(run: readonly ScanPart[]): string {
    const { schema, numbered } = this.#request;
    const isSound = `${fieldSql(this.#corrupt)} IS NULL`;
    const hopeful = run[0].malformed === undefined;
    const giveUp = (type: DataType): string => giveUpSql(type, fieldSql(this.#corrupt), this.#tools);
    // Each value depends on the check, so no filter that DuckDB moves down can drop a record before it is checked.
    const values = schema.map(({ type }, index) => {
      if (hopeful) return `CASE WHEN ${isSound} THEN ${fieldSql(index)} ELSE ${giveUp(type)} END`;
      return index === this.#corrupt ? `CASE WHEN NOT ${isSound} THEN ${this.#rawSql()} END` : fieldSql(index);
    });
    if (numbered) values.push("file_number");
    const ifMalformed = hopeful ? giveUp(T.boolean) : modeOf(this.#options) !== "DROPMALFORMED";
    const filter = `CASE WHEN ${isSound} THEN parsed IS NOT NULL ELSE ${ifMalformed} END`;
    return `SELECT ${values.join(", ")} FROM (${this.#rows(run, hopeful)}) WHERE ${filter}`;
  }

  override judged(run: readonly ScanPart[]): string {
    const brackets = "2 * strlen(line) - strlen(replace(line, '{', '')) - strlen(replace(line, '[', ''))";
    const hasGeometry = containsType(T.struct(this.#parsed), ({ kind }) => kind === "geometry");
    const brokenGeometry = hasGeometry ? this.#tools.apply("geojson_fault", ["line", T.string]) : "NULL";
    const reason = [
      `CASE WHEN ${fieldSql(this.#corrupt)} IS NULL THEN NULL`,
      `WHEN ${brackets} > ${DEEPEST_RECORD} THEN 'it is not valid JSON, is nested more than ${DEEPEST_RECORD} levels deep, or does not fit the schema'`,
      String.raw`WHEN regexp_matches(line, ',\s*[\]}][\]}\s]*$') THEN 'it has a comma after its last item, which JSON forbids'`,
      `WHEN json_valid(line) THEN coalesce(${brokenGeometry}, 'it does not fit the schema') ELSE 'it is not valid JSON' END`,
    ].join(" ");
    const maySpell = this.#request.schema.some(({ type }) => hasSpellings(type, this.#options));
    const needsCopy = `is_array OR (${maySpell} AND coalesce(contains(reason, 'schema'), false))`;
    return `SELECT file_number, line_number, reason, ${needsCopy} AS needs_copy, ${this.#rawSql()} AS raw FROM (SELECT *, ${reason} AS reason FROM (${this.#rows(run, false)}))`;
  }

  #rawSql(): string {
    return `regexp_replace(raw, ${this.#tools.text(`^${UNDECODED}`)}, '')`;
  }

  /** Each record, with the struct `parsed`, which is null if it is blank. */
  #rows(run: readonly ScanPart[], hopeful: boolean): string {
    const tools = this.#tools;
    const more = {
      exactStringParsing: "true",
      columnNameOfCorruptRecord: this.#parsed[this.#corrupt].name,
      likelyKeys: this.keyOrder?.join("\n") ?? "",
    };
    const schema = { value: JSON.stringify(jsonOf(T.struct(this.#parsed))), type: T.string };
    const parse = tools.apply(
      "from_json",
      ["line", T.string],
      schema,
      optionsArgument(PARSING_OPTIONS, this.#options, more),
    );
    // DuckDB moves no filter through an unnest, so a record is parsed once.
    return `SELECT unnest([${parse}]) AS parsed, ${hopeful ? "file_number" : "*"} FROM (${this.records(run, hopeful)})`;
  }
}

function fieldSql(index: number): string {
  return `struct_extract_at(parsed, ${index + 1})`;
}
