import { closeSync, existsSync, fsync, openSync, statSync } from "node:fs";
import fs from "node:fs/promises";
import path from "node:path";
import { promisify } from "node:util";
import { MillraceError, messageOf } from "../errors/millrace-error.js";

/** A handler for a failed file operation that gives `fallback` if there was nothing at the path. */
export function ifGone<F>(fallback: F): (error: NodeJS.ErrnoException) => F {
  return (error) => {
    if (error.code === "ENOENT" || error.code === "ENOTDIR") return fallback;
    throw error;
  };
}

/** Runs file operations, and reports their failure as ours. `action` finishes "Cannot …". */
export async function onDisk<R>(action: string, work: () => Promise<R>): Promise<R> {
  try {
    return await work();
  } catch (error) {
    if (error instanceof MillraceError) throw error;
    throw new MillraceError("IO_ERROR", `Cannot ${action}: ${messageOf(error)}.`, { cause: error });
  }
}

/** Makes a file's content, or a folder's list of names, survive a power cut. */
export async function syncPath(place: string): Promise<void> {
  // Windows syncs only what is open for writing, which a folder cannot be.
  const windows = process.platform === "win32";
  if (windows && (await fs.stat(place)).isDirectory()) return;
  // A trip to the thread pool costs more than opening and closing do, and each batch waits for several of these.
  const descriptor = openSync(place, windows ? "r+" : "r");
  await promisify(fsync)(descriptor).finally(() => closeSync(descriptor));
}

/** Syncs that overlap share the disk's flushes. This many stays far below any limit on open files. */
const SYNCS_AT_ONCE = 32;

/** Syncs files and folders, given by their paths inside `root`. */
export async function syncAll(root: string, names: Iterable<string>): Promise<void> {
  const waiting = [...names];
  while (waiting.length > 0)
    await Promise.all(waiting.splice(-SYNCS_AT_ONCE).map((name) => syncPath(path.join(root, name))));
}

/** Makes a folder and those above it, so that they survive a power cut. */
export async function makeFolder(folder: string): Promise<void> {
  if (existsSync(folder) && statSync(folder).isDirectory()) return;
  const first = await fs.mkdir(folder, { recursive: true });
  if (first === undefined) return;
  for (let made = folder; made.length >= first.length; made = path.dirname(made)) await syncPath(path.dirname(made));
}

export async function readRange(file: string, start: number, end: number): Promise<Buffer> {
  const handle = await fs.open(file);
  try {
    const { buffer, bytesRead } = await handle.read(Buffer.allocUnsafe(end - start), 0, end - start, start);
    return buffer.subarray(0, bytesRead);
  } finally {
    await handle.close();
  }
}

/** A write sets both times, and a rename only the first: so the last thing done to such a file was not a write. */
export function wasMovedIntoPlace({
  ctimeMs,
  mtimeMs,
}: {
  readonly ctimeMs: number;
  readonly mtimeMs: number;
}): boolean {
  return ctimeMs > mtimeMs && process.platform !== "win32";
}

const TAIL_BYTES = 512;

/** The last line before `end` if it has no line end, or undefined. Bytes with a NUL among them are not lines at all. */
export async function openLineAt(file: string, end: number): Promise<string | undefined> {
  const tail = await readRange(file, Math.max(0, end - TAIL_BYTES), end);
  return tail.includes(0) ? undefined : /[^\r\n]+$/.exec(tail.toString())?.[0];
}
