// LevelDB keeps a CRC-32C of each block of a table, but `level` has no way to make it check them, and a damaged block
// can abort the whole process. So the tables are checked here, before LevelDB opens them.
import fs from "node:fs/promises";
import path from "node:path";
import { ifGone } from "../src/contracts/disk.js";

const FOOTER_BYTES = 48;
const MAGIC = Buffer.from("57fb808b247547db", "hex");

/** The name of a table in the folder that is damaged, if there is one. */
export async function damagedTable(folder: string): Promise<string | undefined> {
  const names = await fs.readdir(folder).catch(ifGone([]));
  const read = (name: string): Promise<Buffer | undefined> =>
    fs.readFile(path.join(folder, name)).catch(ifGone(undefined));
  for (const name of names.filter((found) => found.endsWith(".ldb"))) {
    const table = await read(name);
    // LevelDB itself refuses a table that has no footer, or deletes it if a crash left it unfinished.
    if (!table?.subarray(-MAGIC.length).equals(MAGIC) || isSound(table)) continue;
    // A power cut can leave holes in a table that is not synced yet. The manifest names only those that are.
    const entry = Buffer.from([...varint(Number.parseInt(name, 10)), ...varint(table.length)]);
    for (const manifest of names.filter((found) => found.startsWith("MANIFEST-")))
      if ((await read(manifest))?.includes(entry)) return name;
  }
  return undefined;
}

/** The footer points at two blocks, whose values point at all the others. */
function isSound(table: Buffer): boolean {
  const footer = new Reader(table.subarray(-FOOTER_BYTES));
  return [blockAt(table, footer), blockAt(table, footer)].every((index) => {
    if (!index || index.length < 4) return false;
    const restarts = index.readUInt32LE(index.length - 4);
    const entries = new Reader(index.subarray(0, -4 * (restarts + 1)));
    while (!entries.isAtEnd) {
      const [, keyBytes, valueBytes] = [entries.number(), entries.number(), entries.number()];
      entries.take(keyBytes);
      if (!blockAt(table, new Reader(entries.take(valueBytes)))) return false;
    }
    return true;
  });
}

/** The block whose offset and size come next, or undefined if it fails its checksum. A type byte lies between them. */
function blockAt(table: Buffer, handle: Reader): Buffer | undefined {
  const start = handle.number();
  const end = start + handle.number();
  if (!(end + 5 <= table.length)) return undefined;
  const checksum = crc32c(table.subarray(start, end + 1));
  const masked = (((checksum >>> 15) | (checksum << 17)) + 0xa282ead8) >>> 0;
  return masked === table.readUInt32LE(end + 1) ? table.subarray(start, end) : undefined;
}

class Reader {
  readonly #bytes: Buffer;
  #at = 0;

  constructor(bytes: Buffer) {
    this.#bytes = bytes;
  }

  get isAtEnd(): boolean {
    return this.#at >= this.#bytes.length;
  }

  /** Seven bits to a byte, lowest first. */
  number(): number {
    let value = 0;
    for (let scale = 1; !this.isAtEnd; scale *= 128) {
      const byte = this.#bytes[this.#at++];
      value += (byte & 127) * scale;
      if (byte < 128) break;
    }
    return value;
  }

  take(count: number): Buffer {
    this.#at += count;
    return this.#bytes.subarray(this.#at - count, this.#at);
  }
}

function varint(value: number): number[] {
  return value < 128 ? [value] : [128 + (value % 128), ...varint(Math.floor(value / 128))];
}

/** Four tables of 256 remainders, for a byte that is followed by none, one, two or three others. */
const REMAINDERS = Int32Array.from({ length: 1024 }, (_, index) => {
  let remainder = index & 255;
  for (let bits = 8 * (1 + (index >> 8)); bits > 0; bits--)
    remainder = (remainder >>> 1) ^ (remainder & 1 ? 0x82f63b78 : 0);
  return remainder;
});

function crc32c(bytes: Buffer): number {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  let [crc, at] = [-1, 0];
  for (; at + 4 <= bytes.length; at += 4) {
    const word = crc ^ view.getInt32(at, true);
    crc =
      REMAINDERS[768 + (word & 255)] ^
      REMAINDERS[512 + ((word >>> 8) & 255)] ^
      REMAINDERS[256 + ((word >>> 16) & 255)] ^
      REMAINDERS[word >>> 24];
  }
  for (; at < bytes.length; at++) crc = REMAINDERS[(crc ^ bytes[at]) & 255] ^ (crc >>> 8);
  return ~crc;
}
