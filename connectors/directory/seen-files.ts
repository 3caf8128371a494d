import fs from "node:fs/promises";
import { type Change, jsonChange, parseJson, readJson, type Store } from "../../src/contracts/checkpoint.js";
import { ifGone } from "../../src/contracts/disk.js";
import type { Stamp } from "./file-facts.js";

/** A file whose first `size` bytes are committed. */
export interface SeenFile extends Stamp {
  /** The CRC-32 of those bytes, which tells growth and a touch from a replacement. */
  readonly checksum: number;
}

interface Position {
  /** The number of the last batch that had files. */
  readonly logOffset: number;
  /** The folder's inode at that time. */
  readonly folder: number;
}

const PREFIX = "file/";
/** An editor that saves may remove a file for a moment, which must not make its old rows new. */
const GONE_FOR_GOOD_MS = 1000;

/** The files that have been read, by name. Those that leave the folder are forgotten, so that this stays small. */
export class SeenFiles {
  readonly #store: Store;
  readonly #folder: string;
  readonly #files: Map<string, SeenFile>;
  /** When each was first missed. */
  readonly #gone = new Map<string, number>();
  #position: Position;

  private constructor(store: Store, folder: string, files: Map<string, SeenFile>, position: Position) {
    this.#store = store;
    this.#folder = folder;
    this.#files = files;
    this.#position = position;
  }

  static async open(store: Store, folder: string): Promise<SeenFiles> {
    const files = new Map<string, SeenFile>();
    for await (const [key, value] of store.entries(PREFIX)) files.set(key.slice(PREFIX.length), parseJson(value));
    return new SeenFiles(
      store,
      folder,
      files,
      (await readJson<Position>(store, "position")) ?? { logOffset: -1, folder: -1 },
    );
  }

  /** Undefined for a file that was never read, or that was gone for good before one of its name came again. */
  get(name: string): SeenFile | undefined {
    return this.#isGoneForGood(name) ? undefined : this.#files.get(name);
  }

  names(): string[] {
    return [...this.#files.keys()];
  }

  notePresent(name: string): void {
    if (!this.#isGoneForGood(name)) this.#gone.delete(name);
  }

  /** Files are not gone if the folder itself is, or if an empty mount point stands in its place. */
  async noteMissing(names: readonly string[], forGood: boolean): Promise<void> {
    const known = names.filter((name) => this.#files.has(name));
    if (known.length === 0 || (await this.#folderInode()) !== this.#position.folder) return;
    for (const name of known) this.#gone.set(name, forGood ? 0 : (this.#gone.get(name) ?? Date.now()));
  }

  hasGone(): boolean {
    return this.#gone.size > 0;
  }

  /** Between batches: forgets what is gone, and stores the new stamps of files whose content did not change. */
  async tidy(touched: ReadonlyMap<string, SeenFile>): Promise<void> {
    const gone = [...this.#gone.keys()].filter((name) => this.#isGoneForGood(name) && !touched.has(name));
    if (gone.length + touched.size === 0) return;
    await this.#store.write([...gone.map((name) => ({ key: PREFIX + name })), ...changesOf(touched)]);
    for (const name of gone) {
      this.#files.delete(name);
      this.#gone.delete(name);
    }
    this.#remember(touched);
  }

  /** The changes that record files as read, and what to call once they are committed. */
  async record(files: ReadonlyMap<string, SeenFile>): Promise<{ changes: Change[]; logOffset: number; apply(): void }> {
    const position = {
      logOffset: this.#position.logOffset + 1,
      folder: (await this.#folderInode()) ?? this.#position.folder,
    };
    const apply = (): void => {
      this.#position = position;
      this.#remember(files);
    };
    return { changes: [jsonChange("position", position), ...changesOf(files)], logOffset: position.logOffset, apply };
  }

  #remember(files: ReadonlyMap<string, SeenFile>): void {
    for (const [name, file] of files) {
      this.#files.set(name, file);
      this.#gone.delete(name);
    }
  }

  #isGoneForGood(name: string): boolean {
    return Date.now() - (this.#gone.get(name) ?? Number.POSITIVE_INFINITY) >= GONE_FOR_GOOD_MS;
  }

  async #folderInode(): Promise<number | undefined> {
    return (await fs.stat(this.#folder).catch(ifGone(undefined)))?.ino;
  }
}

function changesOf(files: ReadonlyMap<string, SeenFile>): Change[] {
  return [...files].map(([name, file]) => jsonChange(PREFIX + name, file));
}
