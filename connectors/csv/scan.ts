import type { FileScan, ScanRequest, SqlTools } from "../../src/contracts/file-format.js";
import { readOptions } from "../../src/contracts/options.js";
import { MillraceError } from "../../src/errors/millrace-error.js";
import { type Field, T, typeSql } from "../../src/plan/data-type.js";
import { sameName } from "../../src/plan/settings.js";
import {
  cleanCopy,
  failingFiles,
  fileNumberSql,
  isScanFailure,
  partsOf,
  runSql,
  runsOf,
  type ScanPart,
  unionAll,
} from "../lines/bulk-reader.js";
import { warnOfEncoding } from "../lines/read-lines.js";
import { malformedRecord } from "../lines/record-options.js";
import { conversion, converts } from "./convert.js";
import { columnNames, type Layout, layoutByPosition, layoutOfHeader } from "./layout.js";
import { READ_OPTIONS, type ReadOptions } from "./options.js";
import { type CsvRecord, readHead, readRecords } from "./read-records.js";

interface Part extends ScanPart {
  readonly layout: Layout;
}

/** What a hopeful scan raises at its first bad value. It never reaches a user, since the scan then recovers. */
const HOPE_FAILED = "INTERNAL_CSV_NOT_CLEAN";

export function scanCsv(request: ScanRequest, tools: SqlTools): Promise<FileScan> {
  return new CsvScanner(request, tools).start();
}

/**
 * Reads clean files in one pass of the bulk reader. A file that it refuses is read from a clean copy, which has three
 * more columns: what is wrong with the record's shape, its line, and its text.
 */
class CsvScanner {
  readonly #request: ScanRequest;
  readonly #tools: SqlTools;
  readonly #options: ReadOptions;
  /** The schema, less the column for corrupt records. */
  readonly #columns: readonly Field[];

  constructor(request: ScanRequest, tools: SqlTools) {
    this.#request = request;
    this.#tools = tools;
    this.#options = readOptions(READ_OPTIONS, request.options);
    this.#columns = request.schema.filter(
      ({ name }) => !sameName(name, this.#options.columnNameOfCorruptRecord, tools.settings),
    );
  }

  async start(): Promise<FileScan> {
    const parts: Part[] = [];
    for (const part of await partsOf(this.#request.files)) parts.push(await this.#open(part));
    const mustLook = this.#request.countMalformed || this.#options.mode === "FAILFAST";
    return mustLook && parts.some(({ copy }) => copy) ? this.#careful(parts) : this.#scan(parts, mustLook, 0);
  }

  async #open({ file, number }: ScanPart): Promise<Part> {
    const options = this.#options;
    const head = options.header ? await readHead(file, options) : undefined;
    const layout = head
      ? layoutOfHeader(file.path, columnNames(head.fields, options, this.#tools), this.#columns, options, this.#tools)
      : layoutByPosition(this.#columns);
    const suitsBulk =
      file.whole &&
      (!options.header || head?.line === 1) &&
      // With one column the bulk reader cannot tell a blank line, which is skipped, from a null.
      layout.width > 1 &&
      this.#columns.length === this.#request.schema.length &&
      options.multiLine &&
      options.encoding === "utf-8" &&
      options.lineSep === undefined &&
      Buffer.byteLength(options.sep + options.quote + (options.escape ?? "")) <= 3 &&
      options.sep.length === 1 &&
      !(options.comment || options.ignoreLeadingWhiteSpace || options.ignoreTrailingWhiteSpace);
    return suitsBulk ? { file, number, layout } : this.#copied({ file, number, layout });
  }

  async #copied({ file, number, layout }: Part): Promise<Part> {
    const { width } = layout;
    const options = this.#options;
    const keepsText = options.mode === "FAILFAST" || this.#columns.length < this.#request.schema.length;
    const onInvalid = (): void => warnOfEncoding(file, options.encoding, this.#tools.log);
    async function* rows(): AsyncGenerator<(string | null)[][]> {
      let toSkip = options.header && file.start === 0 ? 1 : 0;
      for await (const records of readRecords(file, options, width, onInvalid)) {
        yield records.slice(toSkip).map((record) => {
          const row: (string | null)[] = [];
          for (let index = 0; index < width; index++) row.push(record.fields[index] ?? null);
          row.push(faultOf(record, width), String(record.line), keepsText ? record.text : null);
          return row;
        });
        if (records.length > 0) toSkip = 0;
      }
    }
    return { file, number, layout, copy: await cleanCopy(rows(), width + 3, this.#tools) };
  }

  /** A hopeful scan fails at the first malformed record, so that clean files need no second pass to count them. */
  #scan(parts: readonly Part[], hopeful: boolean, malformedRows: number): FileScan {
    const runs = runsOf(parts, ({ layout }) => JSON.stringify(layout));
    return {
      sql: unionAll(runs.map((run) => this.#select(run, hopeful))),
      malformedRows,
      recover: async (error) => {
        if (hopeful && error instanceof MillraceError && error.code === HOPE_FAILED) return this.#careful(parts);
        if (!isScanFailure(error)) return undefined;
        const repaired = await this.#repair(parts);
        if (repaired.every((part, index) => part === parts[index])) return undefined;
        return hopeful ? this.#counted(repaired) : this.#scan(repaired, false, malformedRows);
      },
    };
  }

  async #careful(parts: readonly Part[]): Promise<FileScan> {
    return this.#counted(await this.#repair(parts));
  }

  /** Copies the files that the bulk reader refuses. */
  async #repair(parts: readonly Part[]): Promise<Part[]> {
    const probe = (run: readonly Part[]): Promise<unknown> =>
      this.#tools.query(`SELECT count(COLUMNS(*)) FROM ${this.#source(run)}`, []);
    const copies = new Map<Part, Part>();
    for (const run of runsOf(parts, ({ layout }) => String(layout.width))) {
      for (const part of run[0].copy ? [] : await failingFiles(run, probe)) copies.set(part, await this.#copied(part));
    }
    return parts.map((part) => copies.get(part) ?? part);
  }

  async #counted(parts: readonly Part[]): Promise<FileScan> {
    let total = 0;
    for (const run of runsOf(parts, ({ layout }) => JSON.stringify(layout))) {
      const count = await this.#countMalformed(run);
      if (count > 0 && this.#options.mode === "FAILFAST") await this.#failFast(run);
      total += count;
    }
    return this.#scan(parts, false, total);
  }

  async #countMalformed(run: readonly Part[]): Promise<number> {
    const [[count]] = await this.#tools.query(`SELECT count(*) FROM (${this.#judged(run)}) WHERE NOT sound`, [
      T.bigint,
    ]);
    return Number(count);
  }

  async #failFast(run: readonly Part[]): Promise<void> {
    for (const part of run) {
      if (run.length > 1 && (await this.#countMalformed([part])) === 0) continue;
      const reasons = this.#columns.map(
        ({ name, type }, index) =>
          `WHEN NOT ok${index} THEN ${this.#tools.text(`\`${name}\` is not a valid ${typeSql(type)}`)}`,
      );
      const reason = `CASE WHEN fault IS NOT NULL THEN fault ${reasons.join(" ")} END`;
      const judged = this.#judged([part.copy ? part : await this.#copied(part)]);
      const [first] = await this.#tools.query(`SELECT line, ${reason}, raw FROM (${judged}) WHERE NOT sound LIMIT 1`, [
        T.string,
        T.string,
        T.string,
      ]);
      if (first) throw malformedRecord(part.file, first[0] as string, first[1] as string, first[2] as string);
    }
  }

  #source(run: readonly Part[]): string {
    const { sep, quote, escape: escapeWith, header, nullValue, emptyValue } = this.#options;
    const dialect = {
      separator: sep,
      quote,
      escape: quote && (escapeWith ?? quote),
      header,
      quotedNulls: nullValue === "" && emptyValue === "",
    };
    return runSql(run, run[0].layout.width, dialect, this.#tools);
  }

  /** For each column, its attempted value `a0` and whether that is right, `ok0`; and whether the record is `sound`. */
  #judged(run: readonly Part[]): string {
    const { layout, copy } = run[0];
    const tools = this.#tools;
    const { nullValue, emptyValue } = this.#options;
    const texts = layout.positions.map((position, index) => {
      if (position < 0) return `CAST(NULL AS VARCHAR) AS x${index}`;
      if (!copy && nullValue === "" && emptyValue === "") return `t${position} AS x${index}`;
      const filled =
        emptyValue === ""
          ? `t${position}`
          : `CASE WHEN t${position} = '' THEN ${tools.text(emptyValue)} ELSE t${position} END`;
      return `nullif(${filled}, ${tools.text(nullValue)}) AS x${index}`;
    });
    const extras = copy
      ? `t${layout.width} AS fault, t${layout.width + 1} AS line, t${layout.width + 2} AS raw`
      : "NULL AS fault";
    const conversions = this.#columns.map(({ type }, index) => conversion(`x${index}`, type, this.#options, tools));
    const attempts = conversions.map(({ attempt }, index) => `${attempt} AS a${index}`);
    const checks = conversions.map((step, index) =>
      step.attempt === `x${index}`
        ? `true AS ok${index}`
        : `CASE WHEN ${converts(step, `a${index}`)} THEN true ELSE x${index} IS NULL END AS ok${index}`,
    );
    const sound = [
      "fault IS NULL",
      ...conversions.flatMap((step, index) => (step.attempt === `x${index}` ? [] : `ok${index}`)),
    ].join(" AND ");
    const read = `SELECT ${[...texts, extras, `${fileNumberSql(run)} AS file_number`].join(", ")} FROM ${this.#source(run)}`;
    return `SELECT *, ${sound} AS sound FROM (SELECT ${["*", ...checks].join(", ")} FROM (SELECT ${["*", ...attempts].join(", ")} FROM (${read})))`;
  }

  #select(run: readonly Part[], hopeful: boolean): string {
    const values = this.#request.schema.map((column) => {
      const index = this.#columns.indexOf(column);
      if (index < 0) return "CASE WHEN NOT sound THEN raw END";
      // Each value depends on the guard, so no filter that DuckDB moves down can see a value before it is checked.
      return `CASE WHEN ${hopeful ? "guard" : `ok${index}`} THEN a${index} END`;
    });
    if (this.#request.numbered) values.push("file_number");
    const guard = hopeful
      ? `, CASE WHEN sound THEN true ELSE ${this.#tools.raise(T.boolean, HOPE_FAILED, { sql: "sound" })} END AS guard`
      : "";
    const filter = this.#options.mode === "PERMISSIVE" ? "" : ` WHERE ${hopeful ? "guard" : "sound"}`;
    return `SELECT ${values.join(", ")} FROM (SELECT *${guard} FROM (${this.#judged(run)}))${filter}`;
  }
}

function faultOf({ fields, quoting }: CsvRecord, width: number): string | null {
  if (quoting === "unclosed") return "a quote is never closed";
  const fits = fields.length === width || (fields.length > width && fields.slice(width).every((cell) => cell === null));
  return fits ? null : `it has ${fields.length} fields, not ${width}`;
}
