import { crc32 } from "node:zlib";

// LevelDB does not check what it reads, so each value starts with a CRC-32 of its key and its content.

export function seal(key: string, content: Uint8Array): Buffer {
  const sealed = Buffer.allocUnsafe(4 + content.length);
  sealed.writeUInt32BE(checksum(key, content));
  sealed.set(content, 4);
  return sealed;
}

/** The content, or undefined if the checksum does not match. */
export function unseal(key: string, sealed: Buffer): Buffer | undefined {
  const content = sealed.subarray(4);
  return sealed.length >= 4 && sealed.readUInt32BE() === checksum(key, content) ? content : undefined;
}

function checksum(key: string, content: Uint8Array): number {
  return content.length === 0 ? crc32(key) : crc32(content, crc32(key));
}
