// LevelDB skips a damaged stretch in the middle of its log, and takes a manifest that is cut short as it is. A value's
// own checksum shows neither, so each write also stores a digest of all that the database then holds.
import { seal } from "./checksum.js";

export const DIGEST_KEY = "digest";

export class Digest {
  /** How many writes the database has had. */
  writes = 0;
  readonly #checksums = new Map<string, number>();
  #sum = 0;

  /** Notes a key's sealed value, or that it has none. */
  note(key: string, sealed: Buffer | undefined): void {
    const checksum = sealed?.readInt32BE() ?? 0;
    this.#sum = (this.#sum - (this.#checksums.get(key) ?? 0) + checksum) >>> 0;
    if (sealed) this.#checksums.set(key, checksum);
    else this.#checksums.delete(key);
  }

  get isEmpty(): boolean {
    return this.#checksums.size === 0;
  }

  /** The query's id is a part of it, so that another checkpoint's log does not pass for this one's. */
  sealed(id: string): Buffer {
    const { writes } = this;
    return seal(DIGEST_KEY, Buffer.from(JSON.stringify({ writes, keys: this.#checksums.size, sum: this.#sum, id })));
  }

  /** Once all keys are noted: whether they are what the stored digest says. It takes the count of writes from that. */
  agreesWith(stored: Buffer | undefined, id: string): boolean {
    if (!stored) return this.isEmpty;
    this.writes = Number(/"writes":(\d+)/.exec(stored.toString("latin1"))?.[1]);
    return stored.equals(this.sealed(id));
  }
}
