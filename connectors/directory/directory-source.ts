import path from "node:path";
import { openLineAt } from "../../src/contracts/disk.js";
import type { FileRange } from "../../src/contracts/file-format.js";
import { readOptions } from "../../src/contracts/options.js";
import type { Slice, Source, SourceContext, SourceProvider } from "../../src/contracts/source.js";
import { hasGzipName } from "../lines/gzip.js";
import { Arrivals } from "./arrivals.js";
import { checksumOf, restOfLine, type Stamp, sameStamp, stampOf } from "./file-facts.js";
import { DIRECTORY_OPTIONS, type DirectoryOptions } from "./options.js";
import { type SeenFile, SeenFiles } from "./seen-files.js";
import { WatchedFolder } from "./watched-folder.js";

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
  readonly #folder: WatchedFolder;
  readonly #seen: SeenFiles;
  readonly #options: DirectoryOptions;
  readonly #context: SourceContext;

  constructor(folder: WatchedFolder, seen: SeenFiles, context: SourceContext) {
    this.description = `FileStreamSource[file:${folder.path}]`;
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
          await this.#context.format?.checkFile(this.#rangeOf(piece, true), this.#context.read.options);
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
    this.arrivals.beginBatch(pieces.map(({ name }) => name));
    const found = new Map<Piece, FileRange>();
    const lost: Piece[] = [];
    for (const piece of pieces) {
      const state = await this.#stateOf(piece);
      if (state === "lost") lost.push(piece);
      else found.set(piece, this.#rangeOf(piece, state === "same"));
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
        this.arrivals.endBatch();
      },
    };
  }

  #rangeOf({ name, start, file }: Piece, unchanged: boolean): FileRange {
    return {
      path: this.#pathOf(name),
      start,
      end: file.size,
      whole: start === 0 && unchanged,
      partition: this.#folder.partitionOf(name),
    };
  }

  #pathOf(name: string): string {
    return path.join(this.#folder.path, name);
  }

  /** The part of a file that has not been read. If the bytes that were read are still there, that is what follows them. */
  async #pieceOf(name: string, stamp: Stamp): Promise<Piece> {
    const file = this.#pathOf(name);
    const seen = this.#seen.get(name);
    if (!seen || seen.size > stamp.size || (await checksumOf(file, 0, seen.size)) !== seen.checksum) {
      if (seen) this.#context.log.warn(`${file} was replaced, so all of it is new input.`);
      return { name, start: 0, file: { ...stamp, checksum: await checksumOf(file, 0, stamp.size) } };
    }
    if (seen.ino !== stamp.ino && seen.size < stamp.size) {
      this.#context.log.warn(
        `${file} was replaced by a file that starts with the same ${seen.size} bytes, so only the rest is new input.`,
      );
    }
    const grown = { ...stamp, checksum: await checksumOf(file, seen.size, stamp.size, seen.checksum) };
    const firstHalf =
      seen.size < stamp.size && !hasGzipName({ path: file }) ? await openLineAt(file, seen.size) : undefined;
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

export const directorySource: SourceProvider = {
  options: DIRECTORY_OPTIONS,
  async schema(read) {
    await WatchedFolder.of(read);
    return undefined;
  },
  async open(context) {
    const folder = await WatchedFolder.of(context.read);
    const source = new DirectorySource(folder, await SeenFiles.open(context.store, folder.path), context);
    if (context.live) await source.arrivals.watch();
    return source;
  },
};
