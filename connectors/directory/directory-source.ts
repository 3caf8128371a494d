import fs from "node:fs/promises";
import path from "node:path";
import { ifGone, onDisk, openLineAt } from "../../src/contracts/disk.js";
import type { FileRange } from "../../src/contracts/file-format.js";
import { localPath } from "../../src/contracts/local-path.js";
import { readOptions } from "../../src/contracts/options.js";
import type { Slice, Source, SourceContext, SourceProvider } from "../../src/contracts/source.js";
import { MillraceError } from "../../src/errors/millrace-error.js";
import type { ReadRequest } from "../../src/plan/relation.js";
import { Arrivals } from "./arrivals.js";
import { checksumOf, restOfLine, type Stamp, sameStamp, stampOf } from "./file-facts.js";
import { DIRECTORY_OPTIONS, type DirectoryOptions } from "./options.js";
import { type SeenFile, SeenFiles } from "./seen-files.js";

/** A file's bytes from `start` up to `file.size`. */
interface Piece {
  readonly name: string;
  readonly start: number;
  readonly file: SeenFile;
  /** The growth continued a record that was read without its line end. The rest of it lies before `start`. */
  readonly torn?: boolean;
}

class DirectorySource implements Source<readonly Piece[]> {
  readonly description: string;
  readonly logsInput = false;
  readonly arrivals: Arrivals;
  readonly #folder: string;
  readonly #seen: SeenFiles;
  readonly #options: DirectoryOptions;
  readonly #context: SourceContext;

  constructor(folder: string, seen: SeenFiles, context: SourceContext) {
    this.description = `FileStreamSource[file:${folder}]`;
    this.#folder = folder;
    this.#seen = seen;
    this.#options = readOptions(DIRECTORY_OPTIONS, context.read.options);
    this.#context = context;
    this.arrivals = new Arrivals(folder, seen, this.#options, context);
  }

  hasPending(): boolean {
    return this.arrivals.hasReady();
  }

  catchUp(): Promise<void> {
    return this.arrivals.catchUp();
  }

  seal(): Promise<void> {
    return this.arrivals.seal();
  }

  async plan(): Promise<readonly Piece[] | undefined> {
    const { maxFilesPerTrigger, maxBytesPerTrigger = Number.POSITIVE_INFINITY } = this.#options;
    const pieces = new Map<string, Piece>();
    const touched = new Map<string, SeenFile>();
    let bytes = 0;
    for (const [name, stamp] of this.arrivals.ready()) {
      if (pieces.has(name)) continue;
      const added = stamp.size - Math.min(stamp.size, this.#seen.get(name)?.size ?? 0) || stamp.size;
      if (pieces.size === maxFilesPerTrigger || (pieces.size > 0 && bytes + added > maxBytesPerTrigger)) break;
      try {
        const piece = await this.#pieceOf(name, stamp);
        if (piece.start < stamp.size || piece.torn) {
          pieces.set(name, piece);
          bytes += stamp.size - piece.start;
        } else {
          touched.set(name, piece.file);
          this.arrivals.done(name, stamp);
        }
      } catch (error) {
        this.arrivals.refuse(name, stamp, error);
      }
    }
    await this.#seen.tidy(touched);
    return pieces.size > 0 ? [...pieces.values()] : undefined;
  }

  async read(pieces: readonly Piece[]): Promise<Slice> {
    const found = new Map<Piece, FileRange>();
    const lost: Piece[] = [];
    for (const piece of pieces) {
      const state = await this.#stateOf(piece);
      const { name, start, file } = piece;
      if (state === "lost") lost.push(piece);
      else
        found.set(piece, { path: this.#pathOf(name), start, end: file.size, whole: start === 0 && state === "same" });
    }
    for (const { name, file } of lost) {
      this.arrivals.done(name, file);
      await this.arrivals.look(name);
    }
    const { changes, logOffset, apply } = await this.#seen.record(
      new Map([...found.keys()].map(({ name, file }) => [name, file])),
    );
    return {
      data: { kind: "files", files: [...found.values()].filter(({ start, end }) => start < end) },
      lost: lost.map(({ name }) => this.#pathOf(name)),
      malformedRows: [...found.keys()].filter(({ torn }) => torn).length,
      endOffset: { logOffset },
      progress: changes,
      unchanged: async () => {
        for (const [piece, { whole }] of found) {
          const state = await this.#stateOf(piece);
          if (state === "lost" || (whole && state === "grown")) return false;
        }
        return true;
      },
      committed: () => {
        apply();
        for (const { name, file } of found.keys()) this.arrivals.done(name, file);
      },
    };
  }

  #pathOf(name: string): string {
    return path.join(this.#folder, name);
  }

  /** The part of a file that has not been read. If the bytes that were read are still there, that is what follows them. */
  async #pieceOf(name: string, stamp: Stamp): Promise<Piece> {
    const file = this.#pathOf(name);
    const seen = this.#seen.get(name);
    if (!seen || seen.size > stamp.size || (await checksumOf(file, 0, seen.size)) !== seen.checksum) {
      if (seen) this.#context.log.warn(`${file} was replaced, so all of it is new input.`);
      return { name, start: 0, file: { ...stamp, checksum: await checksumOf(file, 0, stamp.size) } };
    }
    const grown = { ...stamp, checksum: await checksumOf(file, seen.size, stamp.size, seen.checksum) };
    const firstHalf = seen.size < stamp.size ? await openLineAt(file, seen.size) : undefined;
    if (firstHalf === undefined) return { name, start: seen.size, file: grown };
    const { text, next } = await restOfLine(file, seen.size, stamp.size);
    if (text !== "") {
      const halves = `${JSON.stringify(firstHalf)} was read as its last record, and has now grown by ${JSON.stringify(text)}`;
      this.#context.log.warn(
        `In ${file}, ${halves}, which is left out. Write files under a hidden name and rename them, or raise settleMs.`,
      );
    }
    return { name, start: next, file: grown, torn: text !== "" };
  }

  async #stateOf({ name, file }: Piece): Promise<"same" | "grown" | "lost"> {
    const now = await stampOf(this.#pathOf(name)).catch(() => undefined);
    if (!now || file.checksum < 0) return "lost";
    if (sameStamp(now, file)) return "same";
    if ((await checksumOf(this.#pathOf(name), 0, file.size).catch(() => -1)) !== file.checksum) return "lost";
    return now.size === file.size ? "same" : "grown";
  }
}

async function folderOf({ paths }: ReadRequest): Promise<string> {
  if (paths.length !== 1)
    throw new MillraceError(
      "MISSING_OPTION",
      `A stream of files reads one folder, but ${paths.length} paths were given.`,
    );
  const folder = localPath(paths[0]);
  const stats = await onDisk(`read ${folder}`, () => fs.stat(folder).catch(ifGone(undefined)));
  if (stats?.isDirectory()) return folder;
  const fault = stats
    ? "is a file. Give the folder that holds it"
    : `does not exist. Create it, or check the path; a relative one starts at ${process.cwd()}`;
  throw new MillraceError("PATH_NOT_FOUND", `The input folder ${folder} ${fault}.`);
}

export const directorySource: SourceProvider = {
  options: DIRECTORY_OPTIONS,
  async schema(read) {
    await folderOf(read);
    return undefined;
  },
  async open(context) {
    const folder = await folderOf(context.read);
    const source = new DirectorySource(folder, await SeenFiles.open(context.store, folder), context);
    if (context.live) await source.arrivals.watch();
    return source;
  },
};
