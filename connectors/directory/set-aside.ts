import { crc32 } from "node:zlib";
import { type Change, jsonChange, parseJson, type Store } from "../../src/contracts/checkpoint.js";
import type { ReadRequest } from "../../src/plan/relation.js";
import { type Stamp, sameStamp } from "./file-facts.js";

interface Entry extends Stamp {
  /** The CRC-32 of the options and the schema under which it could not be read. */
  readonly reading: number;
}

const PREFIX = "aside/";

/** The files that a batch has reported as unreadable. Each is tried again only when it, or the read, has changed. */
export class SetAside {
  readonly #store: Store;
  readonly #reading: number;
  readonly #files = new Map<string, Stamp>();
  /** Entries that are still stored, and no longer hold. */
  readonly #stale = new Set<string>();

  private constructor(store: Store, { options, schema }: ReadRequest) {
    this.#store = store;
    this.#reading = crc32(JSON.stringify([Object.entries(options).sort(), schema]));
  }

  static async open(store: Store, read: ReadRequest): Promise<SetAside> {
    const aside = new SetAside(store, read);
    for await (const [key, value] of store.entries(PREFIX)) {
      const [name, entry] = [key.slice(PREFIX.length), parseJson<Entry>(value)];
      if (entry.reading === aside.#reading) aside.#files.set(name, entry);
      else aside.#stale.add(name);
    }
    return aside;
  }

  names(): IterableIterator<string> {
    return this.#files.keys();
  }

  /** Whether the file is set aside, given its stamp now. */
  stillHolds(name: string, stamp: Stamp | undefined): boolean {
    if (sameStamp(stamp, this.#files.get(name))) return true;
    if (this.#files.delete(name)) this.#stale.add(name);
    return false;
  }

  /** Between batches. */
  async tidy(): Promise<void> {
    if (this.#stale.size === 0) return;
    const changes = [...this.#stale].map((name) => ({ key: PREFIX + name }));
    this.#stale.clear();
    await this.#store.write(changes);
  }

  /** The changes that set files aside, and what to call once they are committed. */
  record(files: ReadonlyMap<string, Stamp>): { changes: Change[]; apply(): void } {
    return {
      changes: [...files].map(([name, stamp]) => jsonChange(PREFIX + name, { ...stamp, reading: this.#reading })),
      apply: () => {
        for (const [name, stamp] of files) {
          this.#files.set(name, stamp);
          this.#stale.delete(name);
        }
      },
    };
  }
}
