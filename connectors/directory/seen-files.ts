import { type Change, jsonChange, parseJson, readJson, type Store } from "../../src/contracts/checkpoint.js";
import { type Stamp, sameFile, statsOf } from "./file-facts.js";

/** A file whose first `size` bytes are committed. */
export interface SeenFile extends Stamp {
  /** The CRC-32 of those bytes, which tells growth and a touch from a replacement. */
  readonly checksum: number;
  /** The CRC-32 of both their ends, which does the same for a large file that grows. */
  readonly edges?: number;
  /** The bytes after them that `tail` left, as they have no line end yet. */
  readonly held?: number;
  /** The inode of the input folder that held it. */
  readonly folder?: number;
}

export interface Sighting {
  readonly name: string;
  readonly file: SeenFile;
  /** It was seen before under another name. */
  readonly renamed?: boolean;
}

interface Position {
  /** The number of the last batch that had files. */
  readonly logOffset: number;
  /** The folder's inode at that time. */
  readonly folder: number;
  /** Folders that stood at the path before it, by inode, with the time when each was given up. */
  readonly earlier?: Readonly<Record<string, number>>;
}

/** What a write does to the set: each name's new entry, or undefined to forget it. */
type Edits = Map<string, SeenFile | undefined>;

const PREFIX = "file/";
/** An editor that saves may remove a file for a moment, which must not make its old rows new. */
const GONE_FOR_GOOD_MS = 1000;
/** How long the files of a folder that another has replaced are remembered, in case it comes back. */
const EARLIER_FOLDER_MS = 7 * 24 * 3600_000;
/** Starts the entry of a file that has lost its name to another, and may turn up under a new one. No name starts so. */
const NAMELESS = "/";

/** The files that have been read, by name. Those that leave the folder are forgotten, so that this stays small. */
export class SeenFiles {
  readonly #store: Store;
  readonly #folder: string;
  readonly #files = new Map<string, SeenFile>();
  readonly #nameByInode = new Map<number, string>();
  /** When each was first missed. */
  readonly #gone = new Map<string, number>();
  /** Those of them that a listing has found under no other name. */
  readonly #expired = new Set<string>();
  #position: Position;

  private constructor(store: Store, folder: string, position: Position) {
    this.#store = store;
    this.#folder = folder;
    this.#position = position;
  }

  static async open(store: Store, folder: string): Promise<SeenFiles> {
    const position = (await readJson<Position>(store, "position")) ?? { logOffset: -1, folder: -1 };
    const seen = new SeenFiles(store, folder, position);
    for await (const [key, value] of store.entries(PREFIX))
      seen.#set(key.slice(PREFIX.length), { folder: position.folder, ...parseJson<SeenFile>(value) }, 0);
    return seen;
  }

  /** Undefined for a file that was never read, or that was gone for good before one of its name came again. */
  get(name: string): SeenFile | undefined {
    return this.#isGoneForGood(name) ? undefined : this.#files.get(name);
  }

  /** The entry of the file that has this stamp, whatever it was called then. */
  find(stamp: Stamp): Sighting | undefined {
    const name = this.#nameByInode.get(stamp.ino);
    const file = name === undefined ? undefined : this.#files.get(name);
    return name !== undefined && file && sameFile(file, stamp) ? { name, file } : undefined;
  }

  names(): string[] {
    return [...this.#files.keys()].filter((name) => !name.startsWith(NAMELESS));
  }

  notePresent(name: string): void {
    if (!this.#isGoneForGood(name)) this.#gone.delete(name);
  }

  /** A file is not gone if its folder is, or if another folder, such as an empty mount point, stands in its place. */
  noteMissing(name: string, forGood: boolean): void {
    const home = this.#files.get(name)?.folder;
    if (home === undefined) return;
    const mayReturn = home === this.#position.folder || home in this.#earlierFolders();
    if (mayReturn && home !== this.#folderInode()) return;
    this.#gone.set(name, forGood ? 0 : (this.#gone.get(name) ?? Date.now()));
  }

  hasGone(): boolean {
    return this.#gone.size > 0;
  }

  /** After a whole listing: lets `tidy` forget what is gone, unless it waits under a new name. Tells whether there is any. */
  expire(listedAt: number, waiting: ReadonlyMap<number, Stamp>): boolean {
    for (const [name, since] of this.#gone) {
      const file = this.#files.get(name);
      const other = file && waiting.get(file.ino);
      if (listedAt - since >= GONE_FOR_GOOD_MS && !(other && sameFile(file, other))) this.#expired.add(name);
    }
    return this.#expired.size > 0;
  }

  /** Between batches: forgets what has expired, and stores the new names and stamps of files with nothing new to read. */
  async tidy(touched: readonly Sighting[]): Promise<void> {
    if (this.#expired.size + touched.length === 0) return;
    const forgotten: Edits = new Map([...this.#expired].map((name) => [name, undefined]));
    await this.#write(new Map([...forgotten, ...this.#editsFor(touched)]));
  }

  forget(names: readonly string[]): Promise<void> {
    return this.#write(new Map(names.map((name) => [name, undefined])));
  }

  /** The changes that record files as read, and what to call once they are committed. */
  record(read: readonly Sighting[]): { changes: Change[]; logOffset: number; apply(): void } {
    const edits = this.#editsFor(read);
    const { logOffset, folder: before } = this.#position;
    const folder = this.#folderInode() ?? before;
    const earlier = { ...this.#earlierFolders(), ...(before !== folder && before >= 0 && { [before]: Date.now() }) };
    const position = { logOffset: logOffset + 1, folder, earlier };
    const apply = (): void => {
      this.#position = position;
      this.#apply(edits);
    };
    return { changes: [jsonChange("position", position), ...changesOf(edits)], logOffset: position.logOffset, apply };
  }

  #editsFor(sightings: readonly Sighting[]): Edits {
    const folder = this.#folderInode() ?? this.#position.folder;
    const edits: Edits = new Map();
    for (const { file, renamed } of sightings) {
      const oldName = renamed ? this.#nameByInode.get(file.ino) : undefined;
      if (oldName !== undefined) edits.set(oldName, undefined);
    }
    for (const { name, file } of sightings) {
      const displaced = edits.has(name) ? undefined : this.#files.get(name);
      if (displaced && displaced.ino !== file.ino) edits.set(NAMELESS + displaced.ino, displaced);
      edits.set(name, { ...file, folder });
    }
    return edits;
  }

  async #write(edits: Edits): Promise<void> {
    await this.#store.write(changesOf(edits));
    this.#apply(edits);
  }

  #apply(edits: Edits): void {
    for (const name of edits.keys()) {
      const inode = this.#files.get(name)?.ino;
      if (inode !== undefined && this.#nameByInode.get(inode) === name) this.#nameByInode.delete(inode);
      this.#files.delete(name);
      this.#gone.delete(name);
      this.#expired.delete(name);
    }
    for (const [name, file] of edits) if (file) this.#set(name, file, Date.now());
  }

  #set(name: string, file: SeenFile, since: number): void {
    this.#files.set(name, file);
    // Of two entries with one inode, the older is of a file that was deleted.
    const rival = this.#files.get(this.#nameByInode.get(file.ino) ?? name);
    if (!rival || rival.ctimeMs <= file.ctimeMs) this.#nameByInode.set(file.ino, name);
    if (name.startsWith(NAMELESS)) this.#gone.set(name, since);
  }

  #isGoneForGood(name: string): boolean {
    const since = this.#gone.get(name);
    return since !== undefined && Date.now() - since >= GONE_FOR_GOOD_MS;
  }

  #earlierFolders(): Record<string, number> {
    const all = Object.entries(this.#position.earlier ?? {});
    return Object.fromEntries(all.filter(([, leftAt]) => Date.now() - leftAt < EARLIER_FOLDER_MS));
  }

  #folderInode(): number | undefined {
    try {
      return statsOf(this.#folder)?.ino;
    } catch {
      // A mount that does not answer is away, like one that is not there. The listing says so.
      return undefined;
    }
  }
}

function changesOf(edits: Edits): Change[] {
  return [...edits].map(([name, file]) => (file ? jsonChange(PREFIX + name, file) : { key: PREFIX + name }));
}
