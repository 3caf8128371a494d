import type { FileRange } from "../../src/contracts/file-format.js";
import { option, readOptions } from "../../src/contracts/options.js";
import type { Findings } from "../../src/contracts/scan-findings.js";
import { MillraceError } from "../../src/errors/millrace-error.js";
import type { RawOptions } from "../../src/plan/relation.js";
import { decoderOf, lenientDecoder } from "./decoders.js";
import { readFileHead } from "./file-head.js";
import { checkGzip, hasGzipName } from "./gzip.js";
import { readBytes } from "./read-bytes.js";

/** The most characters in one line or record. */
export const LONGEST_RECORD = 64 * 2 ** 20;

/** The options of every format whose files are text. */
export const DECODING_OPTIONS = {
  encoding: {
    ...option.text("The character set. By default it is detected.", undefined, ["charset"]),
    expects: "a character set such as UTF-8, UTF-16LE or windows-1252",
    parse: (name: string): string | undefined => {
      try {
        return new TextDecoder(name).encoding;
      } catch {
        return undefined;
      }
    },
  },
  detect: option.flag("Whether what no option says is detected, file by file. False gives Spark's defaults.", true),
};

export interface LineOptions {
  readonly encoding: string | undefined;
  readonly detect: boolean;
  /** The default is any of LF, CRLF and CR. */
  readonly lineSep?: string;
}

/** Whether the options allow for the bulk reader, which takes UTF-8 with the usual line ends. */
export function arePlainLines({ encoding = "utf-8", lineSep }: LineOptions): boolean {
  return encoding === "utf-8" && lineSep === undefined;
}

/** The line that opens or closes a Markdown code block, from which a table may have been copied. */
export const FENCE = /^```\w*\s*$/;

/** A line, and the separator that ended it, which is empty at the end of the range. */
export type Line = readonly [text: string, end: string];

/** Who is told what a reading finds. `onInvalid` is called before the first chunk in which bytes were lost. */
export interface Observer {
  readonly findings?: Findings;
  readonly onInvalid?: () => void;
}

const NAME_IT = "name its character set with the option `encoding`";

/** A range's text, without a byte-order mark. */
export async function* readText(
  range: FileRange,
  options: LineOptions,
  { findings, onInvalid }: Observer = {},
): AsyncGenerator<string> {
  const { path } = range;
  const head = await readFileHead(range, options.encoding);
  const encoding = head.encoding ?? options.encoding ?? (options.detect ? undefined : "utf-8");
  if (head.encoding && head.encoding !== (options.encoding ?? "utf-8"))
    findings?.detect(path, `the encoding ${head.encoding.toUpperCase()}`);
  let warned = false;
  const lost = (): void => {
    if (!warned)
      findings?.warn(`${path} has bytes that are not ${encoding}, and they are lost. To keep them, ${NAME_IT}.`);
    warned = true;
    onInvalid?.();
  };
  const decode = encoding
    ? decoderOf(encoding, lost)
    : lenientDecoder(() =>
        findings?.detect(path, `text that is not Unicode, read as Windows-1252 (if that is wrong, ${NAME_IT})`),
      );
  let first = true;
  for await (const bytes of readBytes(range)) {
    const text = decode(bytes);
    yield first ? text.replace(/^\uFEFF/, "") : text;
    first &&= text === "";
  }
  yield decode();
}

export function escapeRegExp(text: string): string {
  return text.replace(/[\\^$.*+?()[\]{}|-]/g, "\\$&");
}

export function tooLong(path: string): MillraceError {
  const message = `${path} has a record of more than ${LONGEST_RECORD / 2 ** 20} million characters. Check that it is a text file.`;
  return new MillraceError("RECORD_TOO_LONG", message);
}

/** A range's lines, a chunk of them at a time. */
export async function* readLines(range: FileRange, options: LineOptions, observer?: Observer): AsyncGenerator<Line[]> {
  const { lineSep } = options;
  // A CR at the end of a chunk waits, since its LF may start the next.
  const separator = new RegExp(`(${lineSep === undefined ? "\\r\\n|\\n|\\r(?!$)" : escapeRegExp(lineSep)})`);
  // Only the end of an unfinished line can hold the start of a separator, so a long line is searched once.
  const overlap = lineSep?.length || 1;
  let [searched, rest] = ["", ""];
  for await (const text of readText(range, options, observer)) {
    const parts = (rest + text).split(separator);
    const last = parts.pop() as string;
    if (searched.length + (parts[0] ?? last).length > LONGEST_RECORD) throw tooLong(range.path);
    const lines: Line[] = [];
    for (let index = 0; index < parts.length; index += 2) {
      lines.push([searched + parts[index], parts[index + 1]]);
      searched = "";
    }
    searched += last.slice(0, -overlap);
    rest = last.slice(-overlap);
    if (lines.length > 0) yield lines;
  }
  const last = searched + rest;
  if (last !== "") yield [lineSep === undefined && last.endsWith("\r") ? [last.slice(0, -1), "\r"] : [last, ""]];
}

/** Refuses a file that is not text, as far as its head shows, or is gzip that is not whole. */
export async function checkTextFile(file: FileRange, options: RawOptions): Promise<void> {
  if (hasGzipName(file)) await checkGzip(file);
  await readFileHead(file, readOptions(DECODING_OPTIONS, options).encoding);
}
