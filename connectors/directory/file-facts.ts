import { closeSync, openSync, read, readSync, type Stats, statSync } from "node:fs";
import { promisify } from "node:util";
import { crc32 } from "node:zlib";
import { ifGone } from "../../src/contracts/disk.js";

/** What the file system says about a file. While none of it changes, the content is taken to be the same. */
export interface Stamp {
  readonly size: number;
  readonly mtimeMs: number;
  readonly ctimeMs: number;
  readonly ino: number;
  /** Zero or missing where the file system does not keep it. */
  readonly birthtimeMs?: number;
}

/** Synchronous, so that an answer cannot be out of date by the time it is acted on. It also costs a fifth as much. */
export function statsOf(path: string): Stats | undefined {
  try {
    return statSync(path, { throwIfNoEntry: false });
  } catch (error) {
    return ifGone(undefined)(error as NodeJS.ErrnoException);
  }
}

/** Undefined if the path is not a regular file. */
export function stampOf(path: string): Stamp | undefined {
  const stats = statsOf(path);
  if (!stats?.isFile()) return undefined;
  const { size, mtimeMs, ctimeMs, ino, birthtimeMs } = stats;
  return { size, mtimeMs, ctimeMs, ino, birthtimeMs };
}

export function sameStamp(a: Stamp | undefined, b: Stamp | undefined): boolean {
  return a !== undefined && a.size === b?.size && a.mtimeMs === b.mtimeMs && a.ctimeMs === b.ctimeMs && a.ino === b.ino;
}

/** Whether two stamps are surely of one file, under whatever names. An inode alone is not enough, as they are reused. */
export function sameFile(a: Stamp, b: Stamp): boolean {
  if (a.ino !== b.ino) return false;
  return a.birthtimeMs && b.birthtimeMs
    ? a.birthtimeMs === b.birthtimeMs
    : a.size === b.size && a.mtimeMs === b.mtimeMs;
}

const READ_BYTES = 2 ** 20;
/** Reading this much takes less time than a trip to the thread pool, and a backlog has many such files. */
const FEW_BYTES = 2 ** 16;
const readLater = promisify(read);

/** Continues the CRC-32 of the bytes before `start` up to `end`. It is -1 if the file is not that long. */
export async function checksumOf(path: string, start: number, end: number, before = 0): Promise<number> {
  if (start >= end) return before;
  const descriptor = openSync(path, "r");
  try {
    // One is filled while the other is summed.
    const buffers: Buffer[] = [];
    const readAt = async (position: number): Promise<Buffer> => {
      const length = Math.min(READ_BYTES, end - position);
      buffers.reverse();
      if (buffers.length < 2) buffers.unshift(Buffer.allocUnsafe(length));
      const [buffer] = buffers;
      const bytesRead =
        length <= FEW_BYTES
          ? readSync(descriptor, buffer, 0, length, position)
          : (await readLater(descriptor, buffer, 0, length, position)).bytesRead;
      return buffer.subarray(0, bytesRead);
    };
    let checksum = before;
    let next: Promise<Buffer> | undefined;
    for (let position = start; position < end; ) {
      const bytes = await (next ?? readAt(position));
      if (bytes.length === 0) return -1;
      position += bytes.length;
      if (position < end) next = readAt(position);
      checksum = crc32(bytes, checksum);
    }
    return checksum;
  } finally {
    closeSync(descriptor);
  }
}

const EDGE_BYTES = 2 ** 15;

/** The CRC-32 of both ends of a file's first `size` bytes. Undefined if those are so few that all may as well be read. */
export async function edgesOf(path: string, size: number): Promise<number | undefined> {
  if (size <= 2 * EDGE_BYTES) return undefined;
  const head = await checksumOf(path, 0, EDGE_BYTES);
  return head < 0 ? head : checksumOf(path, size - EDGE_BYTES, size, head);
}
