import type { FileRange } from "../../src/contracts/file-format.js";
import type { Logger } from "../../src/contracts/logger.js";
import { option, readOptions } from "../../src/contracts/options.js";
import { MillraceError } from "../../src/errors/millrace-error.js";
import type { RawOptions } from "../../src/plan/relation.js";
import { checkGzip, hasGzipName } from "./gzip.js";
import { readBytes } from "./read-bytes.js";

/** The most characters in one line or record. */
export const LONGEST_RECORD = 64 * 2 ** 20;

export const ENCODING_OPTION = {
  ...option.text("The character set.", "utf-8", ["charset"]),
  expects: "a character set such as UTF-8, UTF-16LE or windows-1252",
  parse: (name: string): string | undefined => {
    try {
      return new TextDecoder(name).encoding;
    } catch {
      return undefined;
    }
  },
};

export interface LineOptions {
  readonly encoding: string;
  /** The default is any of LF, CRLF and CR. */
  readonly lineSep?: string;
}

/** A line, and the separator that ended it, which is empty at the end of the range. */
export type Line = readonly [text: string, end: string];

/** It stands for bytes that are not valid in the encoding. */
export const UNDECODED = "\uFFFD";

/** A range's text, without a byte-order mark. `onInvalid` is called before the first chunk in which bytes were lost. */
export async function* readText(range: FileRange, encoding: string, onInvalid?: () => void): AsyncGenerator<string> {
  const decoder = new TextDecoder(encoding);
  let checker = onInvalid && new TextDecoder(encoding, { fatal: true });
  const decode = (bytes?: Uint8Array): string => {
    const options = { stream: bytes !== undefined };
    try {
      checker?.decode(bytes, options);
    } catch {
      checker = undefined;
      onInvalid?.();
    }
    return decoder.decode(bytes, options);
  };
  let first = true;
  for await (const bytes of readBytes(range)) {
    if (first && encoding === "utf-8") refuseWideText(range.path, bytes);
    first = false;
    yield decode(bytes);
  }
  yield decode();
}

export function warnOfEncoding({ path }: FileRange, encoding: string, log: Logger): void {
  log.warn(
    `${path} has bytes that are not ${encoding}, and they are lost. Name its character set with the option \`encoding\`.`,
  );
}

/** UTF-16 shows in its byte-order mark, or else in the zero that goes with each ASCII character. */
function refuseWideText(path: string, head: Uint8Array): void {
  const start = Buffer.from(head.subarray(0, 8)).toString("hex");
  const order = /^(fffe|([0-7].00){4})/.test(start) ? "LE" : /^(feff|(00[0-7].){4})/.test(start) ? "BE" : undefined;
  if (!order || /^0+$/.test(start)) return;
  const wider = /^(fffe|..00)0000/.test(start) || start.startsWith("0000");
  const message = wider
    ? `${path} is in UTF-32. Save it as UTF-8.`
    : `${path} is in UTF-16, not UTF-8. Read it with the option \`encoding\` set to UTF-16${order}.`;
  throw new MillraceError("FAILED_READ_FILE.WRONG_ENCODING", message);
}

export function escapeRegExp(text: string): string {
  return text.replace(/[\\^$.*+?()[\]{}|-]/g, "\\$&");
}

export function tooLong(path: string): MillraceError {
  const message = `${path} has a record of more than ${LONGEST_RECORD / 2 ** 20} million characters. Check that it is a text file.`;
  return new MillraceError("RECORD_TOO_LONG", message);
}

/** A range's lines, a chunk of them at a time. */
export async function* readLines(
  range: FileRange,
  { encoding, lineSep }: LineOptions,
  onInvalid?: () => void,
): AsyncGenerator<Line[]> {
  // A CR at the end of a chunk waits, since its LF may start the next.
  const separator = new RegExp(`(${lineSep === undefined ? "\\r\\n|\\n|\\r(?!$)" : escapeRegExp(lineSep)})`);
  let rest = "";
  for await (const text of readText(range, encoding, onInvalid)) {
    const parts = (rest + text).split(separator);
    rest = parts.pop() as string;
    if (rest.length > LONGEST_RECORD) throw tooLong(range.path);
    const lines: Line[] = [];
    for (let index = 0; index < parts.length; index += 2) lines.push([parts[index], parts[index + 1]]);
    if (lines.length > 0) yield lines;
  }
  if (rest !== "") yield [lineSep === undefined && rest.endsWith("\r") ? [rest.slice(0, -1), "\r"] : [rest, ""]];
}

/** Refuses a file that is not text in the given encoding, as far as its head shows, or is gzip that is not whole. */
export async function checkTextFile(file: FileRange, options: RawOptions): Promise<void> {
  if (hasGzipName(file)) await checkGzip(file);
  for await (const _head of readText(file, readOptions({ encoding: ENCODING_OPTION }, options).encoding)) break;
}
