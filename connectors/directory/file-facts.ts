import fs from "node:fs/promises";
import { crc32 } from "node:zlib";
import { ifGone, readRange } from "../../src/contracts/disk.js";

/** What the file system says about a file. While none of it changes, the content is taken to be the same. */
export interface Stamp {
  readonly size: number;
  readonly mtimeMs: number;
  readonly ctimeMs: number;
  readonly ino: number;
}

/** Undefined if the path is not a regular file. */
export async function stampOf(path: string): Promise<Stamp | undefined> {
  const stats = await fs.stat(path).catch(ifGone(undefined));
  return stats?.isFile()
    ? { size: stats.size, mtimeMs: stats.mtimeMs, ctimeMs: stats.ctimeMs, ino: stats.ino }
    : undefined;
}

export function sameStamp(a: Stamp | undefined, b: Stamp | undefined): boolean {
  return a !== undefined && a.size === b?.size && a.mtimeMs === b.mtimeMs && a.ctimeMs === b.ctimeMs && a.ino === b.ino;
}

const READ_BYTES = 2 ** 20;

/** Continues the CRC-32 of the bytes before `start` up to `end`. It is -1 if the file is not that long. */
export async function checksumOf(path: string, start: number, end: number, before = 0): Promise<number> {
  const handle = await fs.open(path);
  try {
    const buffer = Buffer.allocUnsafe(Math.min(READ_BYTES, end - start));
    let checksum = before;
    for (let position = start; position < end; ) {
      const { bytesRead } = await handle.read(buffer, 0, Math.min(buffer.length, end - position), position);
      if (bytesRead === 0) return -1;
      checksum = crc32(buffer.subarray(0, bytesRead), checksum);
      position += bytesRead;
    }
    return checksum;
  } finally {
    await handle.close();
  }
}

const SHOWN_BYTES = 200;

/** The text from `start` to the end of its line, cut short if it is long, and where the next line starts. */
export async function restOfLine(
  path: string,
  start: number,
  end: number,
): Promise<{ readonly text: string; readonly next: number }> {
  let text: string | undefined;
  for (let position = start; position < end; position += READ_BYTES) {
    // One byte more, in case a CRLF lies across the edge.
    const bytes = await readRange(path, position, Math.min(end, position + READ_BYTES + 1));
    const found = /\r\n?|\n/.exec(bytes.toString("latin1"));
    text ??= bytes.toString("utf8", 0, Math.min(SHOWN_BYTES, found?.index ?? bytes.length));
    if (found && found.index < READ_BYTES) return { text, next: position + found.index + found[0].length };
  }
  return { text: text ?? "", next: end };
}
