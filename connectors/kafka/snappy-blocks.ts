import type { compressionsAlgorithms } from "@platformatic/kafka";

type Codec = (typeof compressionsAlgorithms)["snappy"];

const MAGIC = Buffer.from("\x82SNAPPY\0", "latin1");
/** The magic, and two numbers for the version. */
const HEADER_BYTES = 16;

const taught = new WeakSet<Codec>();

/**
 * Java's clients and the brokers write Snappy as a header and blocks with their lengths, and the client reads only one
 * bare block. It has no option for a codec, so its own is extended. What it could read before, it reads as before.
 */
export function readSnappyBlocks(codec: Codec): void {
  if (taught.has(codec)) return;
  taught.add(codec);
  const { decompressSync } = codec;
  const decompress: typeof decompressSync = (data) => {
    const bytes = Buffer.isBuffer(data) ? data : data.buffer;
    if (!bytes.subarray(0, MAGIC.length).equals(MAGIC)) return decompressSync(data);
    const blocks: Buffer[] = [];
    for (let start = HEADER_BYTES, end = start; start < bytes.length; start = end) {
      end = start + 4 + bytes.readUInt32BE(start);
      blocks.push(decompressSync(bytes.subarray(start + 4, end)));
    }
    return Buffer.concat(blocks);
  };
  Object.assign(codec, { decompressSync: decompress });
}
