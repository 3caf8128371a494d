import type { Logger } from "../../src/contracts/logger.js";
import { hasGzipName } from "../lines/gzip.js";
import { checksumOf, edgesOf, type Stamp, sameFile, sameStamp, stampOf } from "./file-facts.js";
import { type DirectoryOptions, openRecordWaitMs } from "./options.js";
import { type Framing, lineOpenAt, recordEndsIn } from "./record-ends.js";
import type { SeenFile, SeenFiles, Sighting } from "./seen-files.js";
import type { WatchedFolder } from "./watched-folder.js";

/** A file's bytes from `start` up to `file.size`. */
export interface Piece extends Sighting {
  readonly start: number;
  /** The growth continued a record that was read without its line end. The rest of it lies before `start`. */
  readonly torn?: boolean;
  /** All of that record. */
  readonly halves?: string;
  /** The bytes that the file had after the piece. */
  readonly beyond?: number;
}

/** The stamp that the piece's file had. */
export function stampBehind({ file: { size, mtimeMs, ctimeMs, ino }, beyond = 0 }: Piece): Stamp {
  return { size: size + beyond, mtimeMs, ctimeMs, ino };
}

const LONGEST_SHOWN = 200;
/** A quote that is still open after this much is taken to be a mistake, and holds nothing back. */
const LONGEST_OPEN_QUOTE = 2 ** 20;

/** Decides which bytes of a file are new, and whether they are still there. */
export class Pieces {
  readonly #folder: WatchedFolder;
  readonly #seen: SeenFiles;
  readonly #options: DirectoryOptions;
  readonly #framing: Framing | undefined;
  readonly #log: Logger;

  constructor(
    folder: WatchedFolder,
    seen: SeenFiles,
    options: DirectoryOptions,
    framing: Framing | undefined,
    log: Logger,
  ) {
    this.#folder = folder;
    this.#seen = seen;
    this.#options = options;
    this.#framing = framing;
    this.#log = log;
  }

  /** The part of a file that has not been read. Undefined if it is no longer the file that had this stamp. */
  async unread(name: string, stamp: Stamp): Promise<Piece | undefined> {
    const path = this.#folder.pathOf(name);
    const framing = hasGzipName({ path }) ? undefined : this.#framing;
    const isCurrent = (now: Stamp | undefined): boolean =>
      sameStamp(now, stamp) || (framing !== undefined && now?.ino === stamp.ino && now.size > stamp.size);
    const now = stampOf(path);
    if (!isCurrent(now)) return undefined;

    const oldName = this.#underOldName(name, stamp);
    const before = oldName ?? this.#seen.get(name);
    const kept = before && (await this.#startsWith(path, stamp, before)) ? before : undefined;
    const from = kept?.size ?? 0;
    const isBeingWritten = this.#options.tail || !sameStamp(now, stamp);
    const { size, held } =
      framing && isBeingWritten ? await this.#wholeRecords(path, from, stamp, framing) : { size: stamp.size };
    const checksum = await checksumOf(path, from, size, kept?.checksum);
    const file = { ...stamp, size, held, checksum, edges: await edgesOf(path, size) };
    if (!isCurrent(stampOf(path))) return undefined;
    if (checksum < 0) throw new Error("it is shorter than the file system says");

    if (before && !kept) this.#log.warn(`${path} was replaced, so all of it is new input.`);
    if (kept && kept.ino !== stamp.ino && from < size)
      this.#log.warn(
        `${path} was replaced by a file that starts with the same ${from} bytes, so only the rest is new input.`,
      );
    const piece = { name, file, start: from, renamed: oldName && true, beyond: stamp.size - size || undefined };
    return framing && from > 0 && from < size ? this.#afterOpenLine(path, piece, framing) : piece;
  }

  /** Whether the piece's bytes are still in its file, and whether they end it. */
  async stateOf({ name, file }: Piece): Promise<"same" | "grown" | "lost"> {
    const path = this.#folder.pathOf(name);
    try {
      const now = stampOf(path);
      if (!now || !(sameStamp(now, file) || (await this.#startsWith(path, now, file)))) return "lost";
      return now.size === file.size ? "same" : "grown";
    } catch {
      // The file is looked at again, and that names the fault.
      return "lost";
    }
  }

  /** What was read of this file before it was renamed. A second link to a file that is still there is new input. */
  #underOldName(name: string, stamp: Stamp): SeenFile | undefined {
    const found = this.#seen.find(stamp);
    if (!found || found.name === name) return undefined;
    return stampOf(this.#folder.pathOf(found.name))?.ino === stamp.ino ? undefined : found.file;
  }

  async #startsWith(path: string, now: Stamp, read: SeenFile): Promise<boolean> {
    if (now.size < read.size) return false;
    // A file that is about to be deleted is worth the whole check.
    const wasAppendedTo = now.size > read.size && sameFile(now, read) && this.#options.cleanSource === "off";
    return wasAppendedTo && read.edges !== undefined
      ? (await edgesOf(path, read.size)) === read.edges
      : (await checksumOf(path, 0, read.size)) === read.checksum;
  }

  /** `held` is left out if the rest is worth another look even if the file does not change. */
  async #wholeRecords(
    path: string,
    from: number,
    stamp: Stamp,
    framing: Framing,
  ): Promise<{ size: number; held?: number }> {
    const { lines, records } = await recordEndsIn(path, from, stamp.size, framing);
    const mayYetClose =
      records < lines &&
      lines - records < LONGEST_OPEN_QUOTE &&
      Math.abs(Date.now() - stamp.mtimeMs) < openRecordWaitMs(this.#options);
    return mayYetClose ? { size: records } : { size: lines, held: stamp.size - lines };
  }

  /** Skips the rest of a last line that was read before it had its end. */
  async #afterOpenLine(path: string, piece: Piece, framing: Framing): Promise<Piece> {
    const line = await lineOpenAt(path, piece.start, piece.file.size, framing);
    if (!line) return piece;
    const [read, added] = line.halves;
    if (added === "") return { ...piece, start: line.next };
    const [first, second] = [read.slice(-LONGEST_SHOWN), added.slice(0, LONGEST_SHOWN)].map((half) =>
      JSON.stringify(half),
    );
    this.#log.warn(
      `In ${path}, ${first} was read as its last record, and has now grown by ${second}, which is left out. Write files under a hidden name and rename them, or set tail.`,
    );
    return { ...piece, start: line.next, torn: true, halves: read + added };
  }
}
