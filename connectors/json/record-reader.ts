import type { FileRange, SqlTools } from "../../src/contracts/file-format.js";
import type { Findings } from "../../src/contracts/scan-findings.js";
import { type DataType, type Field, T } from "../../src/plan/data-type.js";
import { cleanCopy, giveUpSql, runSql, type ScanPart, type TextRow } from "../lines/bulk-reader.js";
import { readFileHead, suitsBulkReader } from "../lines/file-head.js";
import type { PartReader } from "../lines/hopeful-scan.js";
import { arePlainLines } from "../lines/read-lines.js";
import { WHOLE_LINES } from "../lines/whole-lines.js";
import { FileSpelling } from "../spellings/file-spelling.js";
import { keyOrderOf } from "./key-order.js";
import type { ReadOptions } from "./options.js";
import { mayHavePreamble, maySpanLines, readRecords } from "./read-records.js";
import { RecordSpeller } from "./respell.js";

/** A line that is an array holds several records. */
const IS_ARRAY = String.raw`CASE WHEN starts_with(t0, '{') THEN false ELSE coalesce(regexp_matches(t0, '^\s*\['), false) END`;

/** Reads the text of each record, as the column `line`. Its copies respell the columns of `schema`. */
export class RecordReader implements PartReader<ScanPart> {
  readonly types: readonly DataType[] = [T.string, T.bigint];
  /** That of the first file, once it is open. */
  protected keyOrder: readonly string[] | undefined;
  readonly #schema: readonly Field[];
  readonly #options: ReadOptions;
  readonly #findings: Findings;
  readonly #tools: SqlTools;

  constructor(schema: readonly Field[], options: ReadOptions, findings: Findings, tools: SqlTools) {
    this.#schema = schema;
    this.#options = options;
    this.#findings = findings;
    this.#tools = tools;
  }

  async open(part: ScanPart): Promise<ScanPart> {
    const options = this.#options;
    const head = await readFileHead(part.file, options.encoding);
    if (part.number === 0) this.keyOrder = keyOrderOf(Buffer.from(head.latin1, "latin1").toString());
    const spans = options.multiLine ?? (options.detect && maySpanLines(head.latin1, head.complete));
    const isOdd = spans || (options.detect && mayHavePreamble(head.latin1));
    return !isOdd && arePlainLines(options) && suitsBulkReader(part.file, head) ? part : this.#copy(part, false);
  }

  /** Parsing each record here is slow, so spellings are looked for only once DuckDB has found malformed ones. */
  copy(part: ScanPart): Promise<ScanPart> {
    return this.#copy(part, true);
  }

  layoutOf(): string {
    return "";
  }

  select(run: readonly ScanPart[]): string {
    return `SELECT line, file_number FROM (${this.records(run, run[0].malformed === undefined)})`;
  }

  judged(run: readonly ScanPart[]): string {
    return `SELECT *, CAST(NULL AS VARCHAR) AS reason, is_array AS needs_copy FROM (${this.records(run, false)})`;
  }

  /** The columns `line`, `file_number`, `line_number`, `is_array`, and `raw`, which is the line before any respelling. */
  records(run: readonly ScanPart[], hopeful: boolean): string {
    const tools = this.#tools;
    if (run[0].copy)
      return `SELECT coalesce(t0, '') AS line, file_number, t1 AS line_number, false AS is_array, coalesce(t2, t0) AS raw FROM (${runSql(run, 3, WHOLE_LINES, tools)})`;
    const line = hopeful ? `CASE WHEN ${IS_ARRAY} THEN ${giveUpSql(T.string, "t0", tools)} ELSE t0 END` : "t0";
    return `SELECT coalesce(${line}, '') AS line, file_number, NULL AS line_number, ${IS_ARRAY} AS is_array, t0 AS raw FROM (${runSql(run, 1, WHOLE_LINES, tools)})`;
  }

  async #copy(part: ScanPart, surveys: boolean): Promise<ScanPart> {
    const [options, findings] = [this.#options, this.#findings];
    const speller = surveys ? await this.#spellerFor(part.file) : undefined;
    async function* rows(): AsyncGenerator<TextRow[]> {
      for await (const records of readRecords(part.file, options, findings)) {
        yield records.map(({ line, text }) => {
          const respelled = speller?.respell(text) ?? text;
          return [respelled, String(line), respelled === text ? null : text];
        });
      }
    }
    return { ...part, copy: await cleanCopy(rows(), this.#tools), provisional: !surveys };
  }

  /** Undefined if the file needs no respelling. */
  async #spellerFor(file: FileRange): Promise<RecordSpeller | undefined> {
    const [schema, options, findings] = [this.#schema, this.#options, this.#findings];
    const spelling = new FileSpelling(file, FileSpelling.surveysOf(schema, options), options, true);
    if (!spelling.surveys.some(Boolean)) return undefined;
    const speller = new RecordSpeller(schema, spelling, options);
    async function* values(range: FileRange): AsyncGenerator<(string | undefined)[][]> {
      for await (const records of readRecords(range, options)) yield records.map(({ text }) => speller.stringsOf(text));
    }
    for await (const rows of values(file)) for (const row of rows) spelling.add(row);
    const remarks = speller.settleKinds();
    for (const remark of remarks) findings.detect(file.path, remark);
    return (await spelling.settle(values, findings)) || remarks.length > 0 ? speller : undefined;
  }
}
