import { closeSync, existsSync, fsync, openSync, readSync, statSync } from "node:fs";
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
    throw diskFault(action, error);
  }
}

/** `action` finishes "Cannot …". */
export function diskFault(action: string, cause: unknown, reason = messageOf(cause)): MillraceError {
  const isFull = /no space left|quota exceeded|EDQUOT|file too large/i.test(reason);
  const advice = isFull ? " Free some space on that disk, and start again." : "";
  return new MillraceError("IO_ERROR", `Cannot ${action}: ${reason}.${advice}`, { cause });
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

/** After a crash or a power cut, the file has either its old content or the new. */
export async function replaceFile(file: string, content: string | Uint8Array): Promise<void> {
  const draft = path.join(path.dirname(file), `.${path.basename(file)}`);
  await fs.writeFile(draft, content, { flush: true });
  await fs.rename(draft, file);
  await syncPath(path.dirname(file));
}

/** Syncs that overlap share the disk's flushes. This many stays far below any limit on open files. */
const SYNCS_AT_ONCE = 32;

/** Syncs files and folders, given by their paths inside `root`. */
export async function syncAll(root: string, names: Iterable<string>): Promise<void> {
  const waiting = [...names];
  while (waiting.length > 0)
    await Promise.all(waiting.splice(-SYNCS_AT_ONCE).map((name) => syncPath(path.join(root, name))));
}

/** Every folder on the way to the relative paths, from "." down. */
export function foldersAbove(names: readonly string[]): Set<string> {
  const folders = new Set<string>();
  for (const name of names)
    for (let folder = path.dirname(name); !folders.has(folder); folder = path.dirname(folder)) folders.add(folder);
  return folders;
}

/** Makes a folder and those above it, so that they survive a power cut. */
export async function makeFolder(folder: string): Promise<void> {
  if (existsSync(folder) && statSync(folder).isDirectory()) return;
  const first = await fs.mkdir(folder, { recursive: true });
  if (first === undefined) return;
  for (let made = folder; made.length >= first.length; made = path.dirname(made)) await syncPath(path.dirname(made));
}

/** The path with its links followed, as far as it exists. */
export function realPath(place: string): Promise<string> {
  const parent = path.dirname(place);
  return fs
    .realpath(place)
    .catch(async () => (parent === place ? place : path.join(await realPath(parent), path.basename(place))));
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
export function openLineAt(file: string, end: number): string | undefined {
  const descriptor = openSync(file, "r");
  try {
    const buffer = Buffer.allocUnsafe(Math.min(end, TAIL_BYTES));
    const tail = buffer.subarray(0, readSync(descriptor, buffer, 0, buffer.length, end - buffer.length));
    return tail.includes(0) ? undefined : /[^\r\n]+$/.exec(tail.toString())?.[0];
  } finally {
    closeSync(descriptor);
  }
}
