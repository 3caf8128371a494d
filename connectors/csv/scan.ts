import type { FileScan, ScanRequest, SqlTools } from "../../src/contracts/file-format.js";
import { readOptions } from "../../src/contracts/options.js";
import { type DataType, type Field, T, typeSql } from "../../src/plan/data-type.js";
import { sameName } from "../../src/plan/settings.js";
import { giveUpSql, runSql, type ScanPart } from "../lines/bulk-reader.js";
import { HopefulScan, type PartReader } from "../lines/hopeful-scan.js";
import { type Mode, modeOf } from "../lines/record-options.js";
import { FileSpelling, hasSpellings, spellingPattern } from "../spellings/file-spelling.js";
import { conversion, converts } from "./convert.js";
import { FileOpener, type OpenFile } from "./open-file.js";
import { READ_OPTIONS, type ReadOptions } from "./options.js";
import { copyFile, EXTRA_COLUMNS } from "./table-rows.js";

interface Part extends ScanPart {
  readonly open: OpenFile;
}

export function scanCsv(request: ScanRequest, tools: SqlTools): Promise<FileScan> {
  const options = readOptions(READ_OPTIONS, request.options);
  return new HopefulScan(new CsvReader(request, options, tools), options, request.findings, tools).start(request.files);
}

/** Has the bulk reader give each field as text, and converts it by Spark's rules. */
class CsvReader implements PartReader<Part> {
  readonly types: readonly DataType[];
  readonly #request: ScanRequest;
  readonly #tools: SqlTools;
  readonly #options: ReadOptions;
  readonly #mode: Mode;
  /** The schema, less the column for corrupt records. */
  readonly #columns: readonly Field[];
  readonly #opener: FileOpener;

  constructor(request: ScanRequest, options: ReadOptions, tools: SqlTools) {
    const { schema, numbered, findings } = request;
    this.types = [...schema.map(({ type }) => type), ...(numbered ? [T.bigint] : [])];
    this.#request = request;
    this.#tools = tools;
    this.#options = options;
    this.#mode = modeOf(options);
    this.#columns = schema.filter(({ name }) => !sameName(name, options.columnNameOfCorruptRecord, tools.settings));
    this.#opener = new FileOpener(this.#columns, options, findings, tools);
  }

  async open({ file, number }: ScanPart): Promise<Part> {
    const part = { file, number, open: await this.#opener.open(file) };
    return part.open.suitsBulk && this.#columns.length === this.#request.schema.length ? part : this.copy(part);
  }

  async copy(part: Part): Promise<Part> {
    const { file, open } = part;
    const surveys = FileSpelling.surveysOf(this.#columns, this.#options);
    const spelling = new FileSpelling(file, surveys, this.#options, open.shape.options.sep === ",");
    return { ...part, copy: await copyFile({ file, open, spelling, findings: this.#request.findings }, this.#tools) };
  }

  layoutOf({ copy, open }: Part): string {
    return copy ? "" : `${open.skipsBlankRows} ${open.shape.key}`;
  }

  select(run: readonly Part[]): string {
    const tools = this.#tools;
    const { schema, numbered, countMalformed } = this.#request;
    const hopeful = run[0].malformed === undefined;
    const filters = this.#mode !== "PERMISSIVE" || this.#options.badRecordsPath !== undefined;
    const allColumns =
      filters || countMalformed || this.#columns.length < schema.length || run.some(({ open }) => open.needsAllColumns);
    const hope = (condition: string): string =>
      `CASE WHEN ${condition} THEN true ELSE ${giveUpSql(T.boolean, `(${condition})`, tools)} END`;
    const values = schema.map((column) => {
      const index = this.#columns.indexOf(column);
      if (index < 0) return hopeful ? "CASE WHEN NOT guard THEN raw END" : "CASE WHEN NOT sound THEN raw END";
      // Each value depends on its check, so no filter that DuckDB moves down can see a value before it is checked.
      if (hopeful && allColumns) return `CASE WHEN guard THEN a${index} END`;
      const otherwise = hopeful ? ` ELSE ${giveUpSql(column.type, `x${index}`, tools)}` : "";
      return `CASE WHEN ok${index} THEN a${index}${otherwise} END`;
    });
    if (numbered) values.push("file_number");
    // A row whose first field is filled is not blank, which spares most queries the columns that they do not use.
    const notBlank = skipsBlankRows(run) && `${allColumns ? anyFieldSql(run) : "t0"} IS NOT NULL`;
    const rowCheck = run[0].copy ? "fault IS NULL" : notBlank;
    const checked = this.#checked(run, hopeful && rowCheck ? hope(rowCheck) : undefined);
    if (!hopeful)
      return `SELECT ${values.join(", ")} FROM (${checked})${this.#mode === "PERMISSIVE" ? "" : " WHERE sound"}`;
    return `SELECT ${values.join(", ")} FROM (SELECT *, ${hope("sound")} AS guard FROM (${checked}))${filters ? " WHERE guard" : ""}`;
  }

  judged(run: readonly Part[]): string {
    const tools = this.#tools;
    const [{ copy, open }] = run;
    const typed = [...this.#columns.entries()].filter(([, { type }]) => type.kind !== "string");
    const reasons = typed.map(
      ([index, { name, type }]) =>
        `WHEN NOT ok${index} THEN ${tools.text(`\`${name}\` is not a valid ${typeSql(type)}`)}`,
    );
    const signs = typed.flatMap(([index, { type }]) =>
      hasSpellings(type, this.#options)
        ? `CASE WHEN ok${index} THEN false ELSE regexp_matches(x${index}, ${tools.text(spellingPattern(type))}) END`
        : [],
    );
    if (skipsBlankRows(run)) signs.push(`${anyFieldSql(run)} IS NULL`);
    const fields = fieldsOf(run).map((field) => `coalesce(${field}, '')`);
    const place = copy
      ? "line_number, raw"
      : `NULL AS line_number, concat_ws(${tools.text(open.shape.options.sep)}, ${fields.join(", ")}) AS raw`;
    const reason = `CASE WHEN fault IS NOT NULL THEN fault ${reasons.join(" ")} END`;
    return `SELECT file_number, ${reason} AS reason, ${signs.join(" OR ") || "false"} AS needs_copy, ${place} FROM (${this.#checked(run)})`;
  }

  #source(run: readonly Part[]): string {
    const [{ copy, open }] = run;
    const { sep, quote, escape: escapeWith, header, nullValue, emptyValue } = open.shape.options;
    const dialect = {
      separator: sep,
      quote,
      escape: quote && (escapeWith ?? quote),
      header,
      quotedNulls: nullValue === "" && emptyValue === "",
    };
    const { length } = this.#columns;
    const extras = copy
      ? EXTRA_COLUMNS.map((name, index) => `t${length + index} AS ${name}`)
      : ["CAST(NULL AS VARCHAR) AS fault"];
    const width = copy ? length + EXTRA_COLUMNS.length : open.shape.layout.width;
    return `SELECT *, ${extras.join(", ")} FROM (${runSql(run, width, dialect, this.#tools)})`;
  }

  /** For each column, its text `x0`, its attempted value `a0` and whether that is right, `ok0`; and if the record is `sound`. */
  #checked(run: readonly Part[], filter?: string): string {
    const [{ copy, open }] = run;
    const tools = this.#tools;
    const { nullValue, emptyValue } = this.#options;
    const texts = (copy ? [...this.#columns.keys()] : open.shape.layout.positions).map((position, index) => {
      if (position < 0) return `CAST(NULL AS VARCHAR) AS x${index}`;
      if (!copy && nullValue === "" && emptyValue === "") return `t${position} AS x${index}`;
      const filled =
        emptyValue === ""
          ? `t${position}`
          : `CASE WHEN t${position} = '' THEN ${tools.text(emptyValue)} ELSE t${position} END`;
      return `nullif(${filled}, ${tools.text(nullValue)}) AS x${index}`;
    });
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
    const read = `SELECT ${["*", ...texts].join(", ")} FROM (${this.#source(run)})${filter ? ` WHERE ${filter}` : ""}`;
    return `SELECT *, ${sound} AS sound FROM (SELECT ${["*", ...checks].join(", ")} FROM (SELECT ${["*", ...attempts].join(", ")} FROM (${read})))`;
  }
}

/** A copy has none left. */
function skipsBlankRows([{ copy, open }]: readonly Part[]): boolean {
  return !copy && open.skipsBlankRows;
}

function fieldsOf([{ open }]: readonly Part[]): string[] {
  return Array.from({ length: open.shape.layout.width }, (_, index) => `t${index}`);
}

function anyFieldSql(run: readonly Part[]): string {
  return `coalesce(${fieldsOf(run).join(", ")})`;
}
