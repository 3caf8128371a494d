// The careful way to read CSV, record by record: for the heads of files, and for files that the bulk reader refuses.
import type { FileRange } from "../../src/contracts/file-format.js";
import type { Findings } from "../../src/contracts/scan-findings.js";
import { type Line, readLines } from "../lines/read-lines.js";
import { MOST_COLUMNS } from "../lines/record-options.js";
import type { FileOptions } from "./options.js";
import { type Frame, RecordFramer } from "./record-framer.js";
import type { RecordSyntax } from "./record-syntax.js";

export interface CsvRecord extends Frame {
  /** An empty field with no quotes is null. */
  readonly fields: readonly (string | null)[];
}

/** A range's records, a chunk of them at a time. `width` is the number of fields expected. */
export async function* readRecords(
  file: FileRange,
  options: FileOptions,
  width: number,
  findings?: Findings,
): AsyncGenerator<CsvRecord[]> {
  const framer = new RecordFramer(file.start === 0 ? options : { ...options, skipRows: 0 }, width);
  for await (const lines of readLines(file, options, { findings }))
    yield parseFrames(framer.push(lines, false), options);
  yield parseFrames(framer.push([], true), options);
}

/** The records of the first lines of a file. */
export function recordsOf(lines: readonly Line[], options: FileOptions): CsvRecord[] {
  const frames = new RecordFramer(options, undefined).push(lines, true);
  return frames.map((frame) => recordOf(frame, undefined, options));
}

async function parseFrames(frames: readonly Frame[], options: FileOptions): Promise<CsvRecord[]> {
  const parsed = new Map<Frame, readonly string[]>();
  const regular = frames.filter((frame) => suitsFastCsv(frame, options));
  for (const syntax of new Set(regular.map((frame) => frame.syntax as RecordSyntax))) {
    const group = regular.filter((frame) => frame.syntax === syntax);
    const rows = await parseWithFastCsv(group.map(({ text }) => `${text}\n`).join(""), syntax);
    if (rows.length === group.length) for (const [index, frame] of group.entries()) parsed.set(frame, rows[index]);
  }
  return frames.map((frame) => recordOf(frame, parsed.get(frame), options));
}

/** Past the limit on columns one more field is enough to show it, which bounds the memory that a record takes. */
function recordOf(
  { line, text, syntax, quoting }: Frame,
  parsed: readonly string[] | undefined,
  options: FileOptions,
): CsvRecord {
  const unquoted = syntax ? parsed : text.split(options.sep, MOST_COLUMNS + 1);
  const fields = unquoted?.map((cell) => cell || null) ?? (syntax as RecordSyntax).salvage(text);
  const trims = options.ignoreLeadingWhiteSpace || options.ignoreTrailingWhiteSpace;
  return { line, text, quoting, fields: trims ? fields.map((cell) => trim(cell, options)) : fields };
}

/** fast-csv takes one-character separators, drops stray white space and a leading BOM, and reads `""` as an empty field. */
function suitsFastCsv(
  { text, syntax, quoting }: Frame,
  { sep, quote, nullValue, emptyValue, lineSep }: FileOptions,
): boolean {
  if (!syntax || quoting !== "sound" || sep.length > 1 || lineSep !== undefined || /^\s|[^\S ]"| {2}"/.test(text))
    return false;
  return (
    text.length <= MOST_COLUMNS && quote === '"' && ((nullValue === "" && emptyValue === "") || !text.includes('""'))
  );
}

async function parseWithFastCsv(
  text: string,
  { separator, quote, escape: escapeWith }: RecordSyntax,
): Promise<string[][]> {
  const { parseString } = await import("fast-csv");
  return parseString(text, { delimiter: separator, quote, escape: escapeWith || quote })
    .toArray()
    .catch(() => []);
}

function trim(cell: string | null, options: FileOptions): string | null {
  if (!cell) return cell;
  const started = options.ignoreLeadingWhiteSpace ? cell.trimStart() : cell;
  return (options.ignoreTrailingWhiteSpace ? started.trimEnd() : started) || null;
}
