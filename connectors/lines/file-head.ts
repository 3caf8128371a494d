// The first bytes of a file, which tell whether it is text and, for the wide encodings, in which.
import { isUtf8 } from "node:buffer";
import { closeSync, openSync, readSync } from "node:fs";
import type { FileRange } from "../../src/contracts/file-format.js";
import { MillraceError } from "../../src/errors/millrace-error.js";
import { hasGzipName } from "./gzip.js";
import { isGzip, readBytes, unreadable } from "./read-bytes.js";

const HEAD_BYTES = 4096;

export interface FileHead {
  /** From the start of the file, wherever the range starts. They are inflated if the file is gzip. */
  readonly bytes: Buffer;
  /** The same bytes, a character for each. */
  readonly latin1: string;
  /** Whether the file has no more. */
  readonly complete: boolean;
  readonly gzip: boolean;
  /** What a byte-order mark says, or else the zeros that go with each ASCII character in UTF-16 and UTF-32. */
  readonly encoding: string | undefined;
}

const SIGNATURES: readonly (readonly [RegExp, string])[] = [
  [/^28b52ffd/, "Zstandard data"],
  [/^425a683.314159265359/, "bzip2 data"],
  [/^fd377a585a00/, "xz data"],
  [/^04224d18/, "LZ4 data"],
  [/^504b0[35]0[46]/, "an Excel workbook (.xlsx) or another ZIP archive"],
  [/^d0cf11e0a1b11ae1/, "an Excel workbook (.xls) or another Office document"],
  [/^377abcaf271c/, "a 7-Zip archive"],
  [/^526172211a07/, "a RAR archive"],
  [/^5041523115/, "Parquet data"],
  [/^4f626a01/, "Avro data"],
  [/^4152524f573100/, "Arrow data"],
  [/^53514c69746520666f726d6174203300/, "an SQLite database"],
  [/^255044462d3.2e/, "a PDF document"],
  [/^(89504e47|ffd8ff|474946383[79]61)/, "an image"],
];

const MARKS: readonly (readonly [RegExp, string])[] = [
  [/^efbbbf/, "utf-8"],
  [/^fffe0000/, "utf-32le"],
  [/^0000feff/, "utf-32be"],
  [/^fffe/, "utf-16le"],
  [/^feff/, "utf-16be"],
];

const ANY_SIGN = new RegExp([...MARKS, ...SIGNATURES].map(([{ source }]) => source).join("|"));

/** With thousands of small files, three trips to the thread pool for each would cost more than reading them does. */
export function readNow(path: string, start: number, end: number): Buffer {
  let descriptor: number | undefined;
  try {
    descriptor = openSync(path, "r");
    const buffer = Buffer.allocUnsafe(end - start);
    return buffer.subarray(0, readSync(descriptor, buffer, 0, buffer.length, start));
  } catch (error) {
    throw unreadable(path, error);
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
}

/** Refuses a file that is not text. `given` is the option `encoding`, over which only a byte-order mark wins. */
export async function readFileHead(file: FileRange, given: string | undefined): Promise<FileHead> {
  let bytes = readNow(file.path, 0, Math.min(file.end, HEAD_BYTES));
  const gzip = isGzip(bytes);
  if (gzip) bytes = await inflatedHead(file);
  const start = bytes.toString("hex", 0, 16);
  const latin1 = bytes.toString("latin1");
  const [marked, kind] = ANY_SIGN.test(start)
    ? [MARKS, SIGNATURES].map((signs) => signs.find(([pattern]) => pattern.test(start))?.[1])
    : [];
  const encoding = marked ?? (given?.startsWith("utf-16") ? given : wideEncodingOf(bytes));
  if (kind || (!encoding && isBinary(bytes, latin1))) {
    const advice =
      "Save it as text (plain or gzip), name its format, or leave it out with the option `pathGlobFilter`.";
    const message = `${file.path} is ${kind ?? "binary data"}, not text. ${advice}`;
    throw new MillraceError("FAILED_READ_FILE.NOT_TEXT", message);
  }
  return { bytes, latin1, complete: !gzip && file.end <= HEAD_BYTES, gzip, encoding };
}

async function inflatedHead(file: FileRange): Promise<Buffer> {
  for await (const chunk of readBytes({ ...file, start: 0 })) return Buffer.from(chunk.subarray(0, HEAD_BYTES));
  return Buffer.alloc(0);
}

function wideEncodingOf(bytes: Buffer): string | undefined {
  if (bytes.length < 4 || !bytes.includes(0)) return undefined;
  const zeros = [0, 0, 0, 0];
  for (let at = 0; at < bytes.length; at++) if (bytes[at] === 0) zeros[at % 4] += 4 / bytes.length;
  const [a, b, c, d] = zeros;
  if (a < 0.1 && c > 0.9 && d > 0.9) return "utf-32le";
  if (d < 0.1 && a > 0.9 && b > 0.9) return "utf-32be";
  const [even, odd] = [(a + c) / 2, (b + d) / 2];
  // Text in other scripts has few zeros, but its line ends still show.
  const isWide = (high: number, low: number, lineEnd: string): boolean =>
    high > 10 * low && (high > 0.7 || (high > 0.1 && bytes.length >= 32 && bytes.includes(lineEnd, 0, "hex")));
  if (isWide(odd, even, "0a00")) return "utf-16le";
  return isWide(even, odd, "000a") ? "utf-16be" : undefined;
}

/** Control characters that neither lay text out, colour it, pad it, nor serve as separators. */
function isStrayControl(byte: number): boolean {
  return (byte > 3 && byte < 9) || (byte > 13 && byte < 27);
}

function isBinary(bytes: Buffer, latin1: string): boolean {
  const hasNul = bytes.includes(0);
  if (!hasNul && isUtf8(bytes)) return false;
  if (hasNul && (/^\0*$/.test(latin1) || latin1.startsWith("ustar", 257))) return true;
  return bytes.filter(isStrayControl).length > Math.max(1, bytes.length / 50);
}

/** Whether the bulk reader may take the file where it lies, as far as its head shows. */
export function suitsBulkReader(file: FileRange, head: FileHead): boolean {
  const { bytes, latin1, complete, gzip, encoding = "utf-8" } = head;
  if (!file.whole || encoding !== "utf-8" || gzip !== hasGzipName(file)) return false;
  if (!isUtf8(complete ? bytes : bytes.subarray(0, bytes.lastIndexOf(10) + 1))) return false;
  return !(latin1.includes("\r\n") && /[^\r]\n/.test(latin1));
}
