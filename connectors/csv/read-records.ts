// The careful way to read CSV, record by record: for the heads of files, and for files that the bulk reader refuses.
import type { FileRange } from "../../src/contracts/file-format.js";
import { readLines } from "../lines/read-lines.js";
import type { ReadOptions } from "./options.js";
import { type Frame, RecordFramer } from "./record-framer.js";
import type { RecordSyntax } from "./record-syntax.js";

export interface CsvRecord extends Frame {
  /** An empty field with no quotes is null. */
  readonly fields: readonly (string | null)[];
}

/** A range's records, a chunk of them at a time. `width` is the number of fields expected, if it is known. */
export async function* readRecords(
  file: FileRange,
  options: ReadOptions,
  width?: number,
  onInvalid?: () => void,
): AsyncGenerator<CsvRecord[]> {
  for await (const frames of readFrames(file, options, width, onInvalid)) yield parseFrames(frames, options);
}

/** The first record of the whole file, wherever the range starts. */
export async function readHead(file: FileRange, options: ReadOptions): Promise<CsvRecord | undefined> {
  for await (const [first] of readFrames({ ...file, start: 0 }, options)) {
    if (first) return (await parseFrames([first], options))[0];
  }
  return undefined;
}

async function* readFrames(
  file: FileRange,
  options: ReadOptions,
  width?: number,
  onInvalid?: () => void,
): AsyncGenerator<Frame[]> {
  const framer = new RecordFramer(options, width);
  for await (const lines of readLines(file, options, onInvalid)) yield framer.push(lines, false);
  yield framer.push([], true);
}

async function parseFrames(frames: readonly Frame[], options: ReadOptions): Promise<CsvRecord[]> {
  const parsed = new Map<Frame, readonly string[]>();
  const regular = frames.filter((frame) => suitsFastCsv(frame, options));
  for (const syntax of new Set(regular.map((frame) => frame.syntax as RecordSyntax))) {
    const group = regular.filter((frame) => frame.syntax === syntax);
    const rows = await parseWithFastCsv(group.map(({ text }) => `${text}\n`).join(""), syntax);
    if (rows.length === group.length) for (const [index, frame] of group.entries()) parsed.set(frame, rows[index]);
  }
  const trims = options.ignoreLeadingWhiteSpace || options.ignoreTrailingWhiteSpace;
  return frames.map((frame) => {
    const { line, text, syntax, quoting } = frame;
    const unquoted = syntax ? parsed.get(frame) : text.split(options.sep);
    const fields = unquoted?.map((cell) => cell || null) ?? (syntax as RecordSyntax).salvage(text);
    return { line, text, quoting, fields: trims ? fields.map((cell) => trim(cell, options)) : fields };
  });
}

/** fast-csv takes one-character separators, drops stray white space and a leading BOM, and reads `""` as an empty field. */
function suitsFastCsv(
  { text, syntax, quoting }: Frame,
  { sep, quote, nullValue, emptyValue, lineSep }: ReadOptions,
): boolean {
  if (!syntax || quoting !== "sound" || sep.length > 1 || lineSep !== undefined || /^\s|[^\S ]"| {2}"/.test(text))
    return false;
  return quote === '"' && ((nullValue === "" && emptyValue === "") || !text.includes('""'));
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

function trim(cell: string | null, options: ReadOptions): string | null {
  if (!cell) return cell;
  const started = options.ignoreLeadingWhiteSpace ? cell.trimStart() : cell;
  return (options.ignoreTrailingWhiteSpace ? started.trimEnd() : started) || null;
}
