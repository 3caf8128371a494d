import fs from "node:fs/promises";
import type { FileRange } from "../../src/contracts/file-format.js";
import { option } from "../../src/contracts/options.js";
import { MillraceError, messageOf } from "../../src/errors/millrace-error.js";

/** The most characters in one line or record. */
export const LONGEST_RECORD = 64 * 2 ** 20;
const FIRST_READ = 4096;
const LARGEST_READ = 2 ** 20;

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

export function unreadable(path: string, error: unknown): MillraceError {
  if (error instanceof MillraceError) return error;
  const missing = (error as NodeJS.ErrnoException).code === "ENOENT";
  const code = `FAILED_READ_FILE.${missing ? "FILE_NOT_EXIST" : "NO_HINT"}`;
  return new MillraceError(code, `Cannot read ${path}: ${missing ? "it no longer exists" : messageOf(error)}.`, {
    cause: error,
  });
}

/** A range's bytes. The first read is small, since many callers want only the head of the file. */
async function* readBytes({ path, start, end }: FileRange): AsyncGenerator<Uint8Array> {
  let handle: fs.FileHandle | undefined;
  try {
    handle = await fs.open(path);
    for (let position = start, size = FIRST_READ; position < end; size = Math.min(size * 8, LARGEST_READ)) {
      const buffer = Buffer.allocUnsafe(Math.min(size, end - position));
      const { bytesRead } = await handle.read(buffer, 0, buffer.length, position);
      if (bytesRead === 0) return;
      position += bytesRead;
      yield buffer.subarray(0, bytesRead);
    }
  } catch (error) {
    throw unreadable(path, error);
  } finally {
    await handle?.close();
  }
}

/** A range's text, without a byte-order mark. As in Spark, a byte that is not valid becomes U+FFFD. */
export async function* readText(range: FileRange, encoding: string): AsyncGenerator<string> {
  const decoder = new TextDecoder(encoding);
  for await (const bytes of readBytes(range)) yield decoder.decode(bytes, { stream: true });
  yield decoder.decode();
}

export function escapeRegExp(text: string): string {
  return text.replace(/[\\^$.*+?()[\]{}|-]/g, "\\$&");
}

export function tooLong(path: string): MillraceError {
  const message = `${path} has a record of more than ${LONGEST_RECORD / 2 ** 20} million characters. Check that it is a text file.`;
  return new MillraceError("RECORD_TOO_LONG", message);
}

/** A range's lines, a chunk of them at a time. */
export async function* readLines(range: FileRange, { encoding, lineSep }: LineOptions): AsyncGenerator<Line[]> {
  // A CR at the end of a chunk waits, since its LF may start the next.
  const separator = new RegExp(`(${lineSep === undefined ? "\\r\\n|\\n|\\r(?!$)" : escapeRegExp(lineSep)})`);
  let rest = "";
  for await (const text of readText(range, encoding)) {
    const parts = (rest + text).split(separator);
    rest = parts.pop() as string;
    if (rest.length > LONGEST_RECORD) throw tooLong(range.path);
    const lines: Line[] = [];
    for (let index = 0; index < parts.length; index += 2) lines.push([parts[index], parts[index + 1]]);
    if (lines.length > 0) yield lines;
  }
  if (rest !== "") yield [lineSep === undefined && rest.endsWith("\r") ? [rest.slice(0, -1), "\r"] : [rest, ""]];
}
