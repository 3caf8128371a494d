import fs from "node:fs/promises";
import type { FileRange } from "../../src/contracts/file-format.js";
import { MillraceError, messageOf } from "../../src/errors/millrace-error.js";

const FIRST_READ = 4096;
const LARGEST_READ = 2 ** 20;

/** Other errors of the system, such as too many open files, may pass, so a file must not be set aside for them. */
const FAULTS_OF_THE_FILE = /^(Z_.*|ENOENT|EACCES|EPERM|EISDIR|)$/;

export function isGzip(bytes: Uint8Array): boolean {
  return bytes[0] === 0x1f && bytes[1] === 0x8b;
}

export function unreadable(path: string, error: unknown): MillraceError {
  if (error instanceof MillraceError) return error;
  const { code = "" } = error as NodeJS.ErrnoException;
  const missing = code === "ENOENT";
  const reason = code.startsWith("Z_")
    ? `its gzip data is damaged or cut short (${messageOf(error)})`
    : messageOf(error);
  const message = `Cannot read ${path}: ${missing ? "it no longer exists" : reason}.`;
  if (!FAULTS_OF_THE_FILE.test(code)) return new MillraceError("IO_ERROR", message, { cause: error });
  return new MillraceError(`FAILED_READ_FILE.${missing ? "FILE_NOT_EXIST" : "NO_HINT"}`, message, { cause: error });
}

/** Text that changes whenever the file does. */
export async function versionOf({ path }: FileRange): Promise<string> {
  const { size, ctimeNs, ino } = await fs.stat(path, { bigint: true }).catch((error: unknown) => {
    throw unreadable(path, error);
  });
  return `${ino} ${size} ${ctimeNs} ${path}`;
}

/** A range's bytes, inflated if they are gzip. The first read is small, since many callers want only a file's head. */
export async function* readBytes({ path, start, end }: FileRange): AsyncGenerator<Uint8Array> {
  let handle: fs.FileHandle | undefined;
  try {
    const file = await fs.open(path);
    handle = file;
    const read = async (position: number, size: number): Promise<Buffer> => {
      const buffer = Buffer.allocUnsafe(Math.min(size, end - position));
      return buffer.subarray(0, (await file.read(buffer, 0, buffer.length, position)).bytesRead);
    };
    const head = await read(start, FIRST_READ);
    async function* stored(): AsyncGenerator<Uint8Array> {
      for (let chunk = head, position = start; chunk.length > 0; ) {
        yield chunk;
        position += chunk.length;
        if (position >= end) return;
        chunk = await read(position, Math.min(chunk.length * 8, LARGEST_READ));
      }
    }
    yield* isGzip(head) ? await inflated(stored()) : stored();
  } catch (error) {
    throw unreadable(path, error);
  } finally {
    await handle?.close();
  }
}

async function inflated(chunks: AsyncIterable<Uint8Array>): Promise<AsyncIterable<Uint8Array>> {
  const [{ createGunzip }, { pipeline }] = await Promise.all([import("node:zlib"), import("node:stream")]);
  // A failure reaches whoever iterates, so the callback has nothing to do.
  return pipeline(chunks, createGunzip({ chunkSize: LARGEST_READ / 4 }), () => {});
}
