import path from "node:path";
import type { FileRange, SqlTools } from "../../src/contracts/file-format.js";
import type { Findings } from "../../src/contracts/scan-findings.js";
import type { Field } from "../../src/plan/data-type.js";
import { type FileHead, readFileHead, readNow, suitsBulkReader } from "../lines/file-head.js";
import { arePlainLines } from "../lines/read-lines.js";
import { hasDecimalComma } from "../spellings/file-spelling.js";
import { type Dialect, dialectOf } from "./dialect.js";
import { bindHeader, type Layout, layoutByPosition } from "./layout.js";
import type { ReadOptions } from "./options.js";

/** What the files that start with the same line have in common. */
export interface Shape extends Pick<Dialect, "options" | "fenced" | "remarks"> {
  readonly layout: Layout;
  readonly suitsBulk: boolean;
  /** The same for shapes that one call of the bulk reader can read. */
  readonly key: string;
}

export interface OpenFile {
  readonly shape: Shape;
  readonly suitsBulk: boolean;
  readonly skipsBlankRows: boolean;
  /** Whether a query must look at columns that it does not use, since its head shows that they may settle something. */
  readonly needsAllColumns: boolean;
}

/** In what Spark or Millrace wrote, a row of bare separators is a row of nulls. */
const WRITTEN_BY_A_QUERY = /^(part-\d{5}|snapshot\.csv)/;
/** Such as `1.234`, whose meaning another column's decimal commas would change. */
const MAY_BE_THOUSANDS = /\d\.\d{3}(?!\d)/;
const QUOTED_DECIMAL_COMMA = /"[-\d. ]*\d,\d+"/;
const STARTS_EMPTY = /[\r\n][,;\t|]/;
const TOTALS_ROW = /[\r\n]"?(?:grand |sub)?(?:totals?|sum|summe|gesamt):?"?[,;\t|][^a-z\r\n]*(?:[\r\n][,;\t|]*)*$/i;
const TAIL_BYTES = 512;

/** Reads the heads of one scan's files. A first line that it has met before costs no more than that read. */
export class FileOpener {
  readonly #columns: readonly Field[];
  readonly #options: ReadOptions;
  readonly #findings: Findings;
  readonly #tools: SqlTools;
  readonly #plain: Shape;
  readonly #byFirstLine = new Map<string, Shape>();

  constructor(columns: readonly Field[], options: ReadOptions, findings: Findings, tools: SqlTools) {
    this.#columns = columns;
    this.#options = options;
    this.#findings = findings;
    this.#tools = tools;
    const { sep = ",", skipRows = 0, header } = options;
    const layout = layoutByPosition(columns);
    this.#plain = shapeOf({ options: { ...options, sep, skipRows }, fenced: false, remarks: [] }, layout, true);
    const names = columns.map(({ name }) => name);
    if (header && skipRows === 0 && names.every((name) => /^\w+$/.test(name)))
      this.#byFirstLine.set(names.join(sep), this.#plain);
  }

  async open(file: FileRange): Promise<OpenFile> {
    const { encoding, detect, header, skipBlankRows } = this.#options;
    const head = await readFileHead(file, encoding);
    const shape = await this.#shapeOf(file, head);
    for (const remark of shape.remarks) this.#findings.detect(file.path, remark);
    const isExport = detect && header && !WRITTEN_BY_A_QUERY.test(path.basename(file.path));
    const skipsBlankRows = skipBlankRows ?? isExport;
    if (isExport) this.#warnOfTotals(file, head);
    const { latin1 } = head;
    const mayHaveCommas = detect && (shape.options.sep !== "," || QUOTED_DECIMAL_COMMA.test(latin1));
    return {
      shape,
      suitsBulk: shape.suitsBulk && suitsBulkReader(file, head),
      skipsBlankRows,
      needsAllColumns:
        (mayHaveCommas && MAY_BE_THOUSANDS.test(latin1)) || (skipsBlankRows && STARTS_EMPTY.test(latin1)),
    };
  }

  async #shapeOf(file: FileRange, { latin1, complete }: FileHead): Promise<Shape> {
    const options = this.#options;
    const end = latin1.search(/[\r\n]/);
    const firstLine = end >= 0 || complete ? latin1.slice(0, end < 0 ? undefined : end) : undefined;
    if (!options.header && (!options.detect || (firstLine && isPlainRecord(firstLine, options)))) return this.#plain;
    const known = firstLine === undefined ? undefined : this.#byFirstLine.get(firstLine);
    if (known) return known;

    const columns = this.#columns;
    const names = columns.map(({ name }) => name);
    const dialect = await dialectOf(file, options, names, this.#tools.settings);
    const header = options.header ? dialect.first : undefined;
    const { layout, remark } = header
      ? bindHeader(file.path, header.fields, columns, options, this.#tools)
      : { layout: layoutByPosition(columns), remark: undefined };
    const remarks = remark ? [...dialect.remarks, remark] : dialect.remarks;
    const shape = shapeOf({ ...dialect, remarks }, layout, !options.header || header?.line === 1);
    const isFirstLine = header?.line === 1 && header.fields.length > 1 && !/[\r\n]/.test(header.text);
    if (firstLine !== undefined && isFirstLine) this.#byFirstLine.set(firstLine, shape);
    return shape;
  }

  #warnOfTotals({ path: name, end }: FileRange, { latin1, complete, gzip }: FileHead): void {
    if (gzip) return;
    const tail = complete ? latin1.slice(-TAIL_BYTES) : readNow(name, end - TAIL_BYTES, end).toString("latin1");
    if (TOTALS_ROW.test(tail))
      this.#findings.warn(
        `The last row of ${name} looks like totals, and is read as data. Remove it, or filter it out.`,
      );
  }
}

/** Whether a file with no header that starts so is sure to need no detection. */
function isPlainRecord(line: string, { sep }: ReadOptions): boolean {
  return !/^(?:\xef\xbb\xbf)?(?:"?sep=|```)|\0/i.test(line) && (sep !== undefined || !/[;\t|]/.test(line));
}

function shapeOf(
  dialect: Pick<Dialect, "options" | "fenced" | "remarks">,
  layout: Layout,
  startsAtTop: boolean,
): Shape {
  const { options, fenced, remarks } = dialect;
  const suitsBulk =
    startsAtTop &&
    options.skipRows === 0 &&
    // With one column the bulk reader cannot tell a blank line, which is skipped, from a null.
    layout.width > 1 &&
    options.multiLine &&
    arePlainLines(options) &&
    Buffer.byteLength(options.sep + options.quote + (options.escape ?? "")) <= 3 &&
    options.sep.length === 1 &&
    !hasDecimalComma(options) &&
    !(options.comment || options.ignoreLeadingWhiteSpace || options.ignoreTrailingWhiteSpace);
  return { options, fenced, remarks, layout, suitsBulk, key: JSON.stringify([options.sep, layout]) };
}
