import type { FileRange } from "../../src/contracts/file-format.js";
import { readOptions } from "../../src/contracts/options.js";
import type { Preview, Slice, Source, SourceContext, SourceProvider } from "../../src/contracts/source.js";
import { MillraceError } from "../../src/errors/millrace-error.js";
import { Arrivals } from "./arrivals.js";
import { archiveOf, Cleaner } from "./cleaner.js";
import type { Stamp } from "./file-facts.js";
import { Lookout } from "./lookout.js";
import { DIRECTORY_OPTIONS, type DirectoryOptions } from "./options.js";
import { type Piece, Pieces, stampBehind } from "./pieces.js";
import { framingOf } from "./record-ends.js";
import { SeenFiles } from "./seen-files.js";
import { SetAside } from "./set-aside.js";
import { WatchedFolder } from "./watched-folder.js";

/** A piece, less what only reading it tells. */
type Whereabouts = Omit<Piece, "file"> & { readonly file: Stamp };

class DirectorySource implements Source<readonly Piece[]> {
  readonly description: string;
  readonly logsInput = false;
  readonly lookout: Lookout;
  readonly #folder: WatchedFolder;
  readonly #seen: SeenFiles;
  readonly #aside: SetAside;
  readonly #arrivals: Arrivals;
  readonly #pieces: Pieces;
  readonly #cleaner: Cleaner | undefined;
  readonly #options: DirectoryOptions;
  readonly #context: SourceContext;
  #cleaning: Promise<void> | undefined;

  constructor(
    folder: WatchedFolder,
    seen: SeenFiles,
    aside: SetAside,
    cleaner: Cleaner | undefined,
    options: DirectoryOptions,
    context: SourceContext,
  ) {
    this.description = `FileStreamSource[file:${folder.path}]`;
    this.#folder = folder;
    this.#seen = seen;
    this.#aside = aside;
    this.#cleaner = cleaner;
    this.#options = options;
    this.#context = context;
    this.#pieces = new Pieces(folder, seen, options, framingOf(context.read), context.log);
    this.#arrivals = new Arrivals(folder, seen, aside, options, context);
    this.lookout = new Lookout(folder, seen, this.#arrivals, context);
  }

  hasPending(): boolean {
    return this.#arrivals.hasReady();
  }

  async catchUp(): Promise<void> {
    await this.lookout.list(true);
    await this.#arrivals.settled();
  }

  async seal(): Promise<void> {
    this.#arrivals.seal();
    await Promise.all([this.lookout.close(), this.#cleaning]);
  }

  async plan(): Promise<readonly Piece[] | undefined> {
    await this.#cleaning;
    const pieces: Piece[] = [];
    const touched: Piece[] = [];
    // A file that changes meanwhile becomes ready again, and so comes round again.
    const tried = new Set<string>();
    let bytes = 0;
    for (const [name, stamp] of this.#arrivals.ready()) {
      if (tried.has(name)) continue;
      tried.add(name);
      const added = stamp.size - Math.min(stamp.size, this.#seen.get(name)?.size ?? 0) || stamp.size;
      if (this.#isFull(pieces.length, bytes + added)) break;
      const piece = await this.#pieceOf(name, stamp);
      if (!piece) continue;
      (hasInput(piece) ? pieces : touched).push(piece);
      bytes += piece.file.size - piece.start;
    }
    await this.#seen.tidy(touched);
    await this.#aside.tidy();
    for (const piece of touched) this.#arrivals.done(piece.name, stampBehind(piece));
    if (touched.length > 0) await this.#cleaner?.clean(touched.map(({ name }) => name));
    return pieces.length > 0 ? pieces : undefined;
  }

  /** It guesses only where that is easy: new files, each read whole. */
  preview(): Preview | undefined {
    if (this.#options.tail) return undefined;
    const found = new Map<Whereabouts, FileRange>();
    let bytes = 0;
    let mayGrow = !this.#arrivals.isSealed;
    for (const [name, file] of this.#arrivals.readyForNextBatch()) {
      if (this.#isFull(found.size, bytes + file.size)) {
        mayGrow = false;
        break;
      }
      if (this.#seen.get(name)) return undefined;
      const piece = { name, start: 0, file };
      found.set(piece, this.#rangeOf(piece, true));
      bytes += file.size;
    }
    if (found.size === 0 || (mayGrow && found.size !== this.#options.maxFilesPerTrigger)) return undefined;
    return { data: { kind: "files", files: [...found.values()] }, fingerprint: () => fingerprintOf(found) };
  }

  /** Whether a batch of so many files has no room for one more, which would bring it to these bytes. */
  #isFull(files: number, bytes: number): boolean {
    const { maxFilesPerTrigger, maxBytesPerTrigger = Number.POSITIVE_INFINITY } = this.#options;
    return files === maxFilesPerTrigger || (files > 0 && bytes > maxBytesPerTrigger);
  }

  async read(pieces: readonly Piece[]): Promise<Slice> {
    this.#arrivals.beginBatch(pieces.map(({ name }) => name));
    const found = new Map<Piece, FileRange>();
    for (const piece of pieces) {
      const state = await this.#pieces.stateOf(piece);
      if (state !== "lost") found.set(piece, this.#rangeOf(piece, state === "same"));
    }
    return this.#sliceOf(pieces, found, new Set());
  }

  #sliceOf(pieces: readonly Piece[], found: ReadonlyMap<Piece, FileRange>, unreadable: ReadonlySet<string>): Slice {
    const isRead = (piece: Piece): boolean => !unreadable.has(this.#folder.pathOf(piece.name));
    const read = [...found.keys()].filter(isRead);
    const seen = this.#seen.record(read);
    const aside = this.#aside.record(
      new Map([...found.keys()].filter((piece) => !isRead(piece)).map((piece) => [piece.name, stampBehind(piece)])),
    );
    return {
      data: { kind: "files", files: [...found.values()].filter(({ start, end, torn }) => start < end || torn) },
      lost: pieces.filter((piece) => !found.has(piece)).map(({ name }) => this.#folder.pathOf(name)),
      malformedRows: read.filter(({ torn }) => torn).length,
      endOffset: { logOffset: seen.logOffset },
      progress: [...seen.changes, ...aside.changes],
      unchanged: async () => {
        for (const [piece, { whole }] of found) {
          const state = await this.#pieces.stateOf(piece);
          if (state === "lost" || (whole && state === "grown")) return false;
        }
        return true;
      },
      fingerprint: () => fingerprintOf(found),
      without: async (paths) => this.#sliceOf(pieces, found, new Set([...unreadable, ...paths])),
      committed: () => {
        seen.apply();
        aside.apply();
        this.#arrivals.endBatch();
        for (const piece of pieces) this.#arrivals.done(piece.name, stampBehind(piece));
        const names = read.map(({ name }) => name);
        for (const name of names) this.lookout.noteRead(name);
        this.#cleaning = this.#cleaner?.clean(names).catch(this.#context.fail);
        return this.#cleaning;
      },
    };
  }

  /** Undefined if the file cannot be read now, in which case the arrivals have been told why. */
  async #pieceOf(name: string, stamp: Stamp): Promise<Piece | undefined> {
    try {
      const piece = await this.#pieces.unread(name, stamp);
      if (!piece) this.#arrivals.changed(name);
      else if (!hasInput(piece) && piece.beyond && piece.file.held === undefined) this.#arrivals.postpone(name, stamp);
      else return piece;
    } catch (error) {
      this.#arrivals.refuse(name, stamp, error);
    }
    return undefined;
  }

  #rangeOf({ name, start, file, beyond, halves }: Whereabouts, endsFile: boolean): FileRange {
    return {
      path: this.#folder.pathOf(name),
      start,
      end: file.size,
      whole: start === 0 && endsFile && !beyond,
      partition: this.#folder.partitionOf(name),
      modifiedMs: file.mtimeMs,
      torn: halves,
    };
  }
}

function fingerprintOf(found: ReadonlyMap<Whereabouts, FileRange>): string {
  return JSON.stringify([...found].map(([{ file }, range]) => [range, file.ino, file.ctimeMs]));
}

function hasInput({ start, file, torn }: Piece): boolean {
  return start < file.size || torn === true;
}

export const directorySource: SourceProvider = {
  options: DIRECTORY_OPTIONS,
  async schema(read) {
    const options = readOptions(DIRECTORY_OPTIONS, read.options);
    await archiveOf(await WatchedFolder.of(read), options);
    if (options.tail && !framingOf(read))
      throw new MillraceError(
        "INVALID_OPTION_VALUE",
        `\`tail\` needs files of lines, but this ${read.format} stream reads each file as a whole. Leave it out.`,
      );
    return undefined;
  },
  async open(context) {
    const options = readOptions(DIRECTORY_OPTIONS, context.read.options);
    const folder = await WatchedFolder.of(context.read);
    const seen = await SeenFiles.open(context.store, folder.path);
    const aside = await SetAside.open(context.store, context.read);
    const cleaner = await Cleaner.open(folder, seen, options, context);
    const source = new DirectorySource(folder, seen, aside, cleaner, options, context);
    if (context.live) await source.lookout.keepWatch(options.listIntervalMs);
    return source;
  },
};
