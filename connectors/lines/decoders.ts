// Bytes to text, a chunk at a time. A decoder is called with no bytes at the end, and leaves a byte-order mark in.
import { isUtf8 } from "node:buffer";

export type Decoder = (bytes?: Uint8Array) => string;

/** It stands for bytes that are not valid in the encoding. */
export const UNDECODED = "\uFFFD";

/** `onInvalid` is called before the first chunk in which bytes were lost. */
export function decoderOf(encoding: string, onInvalid: () => void): Decoder {
  if (encoding.startsWith("utf-32")) return utf32Decoder(encoding === "utf-32le", onInvalid);
  const decoder = new TextDecoder(encoding, { ignoreBOM: true });
  let checker: typeof decoder | undefined = new TextDecoder(encoding, { fatal: true });
  return (bytes) => {
    const options = { stream: bytes !== undefined };
    try {
      checker?.decode(bytes, options);
    } catch {
      checker = undefined;
      onInvalid();
    }
    return decoder.decode(bytes, options);
  };
}

/** Holds back the bytes of each chunk from where `cutOf` says, and hands whole pieces to `decode`. */
function inPieces(cutOf: (bytes: Buffer) => number, decode: (bytes: Buffer) => string): Decoder {
  let rest = Buffer.alloc(0);
  return (more) => {
    const bytes = more ? Buffer.concat([rest, more]) : rest;
    const cut = more ? cutOf(bytes) : bytes.length;
    rest = bytes.subarray(cut);
    return decode(bytes.subarray(0, cut));
  };
}

function utf32Decoder(littleEndian: boolean, onInvalid: () => void): Decoder {
  const decode = (bytes: Buffer): string => {
    let text = "";
    for (let at = 0; at < bytes.length; at += 4) {
      const code = at + 4 > bytes.length ? -1 : littleEndian ? bytes.readInt32LE(at) : bytes.readInt32BE(at);
      const valid = code >= 0 && code <= 0x10ffff && (code < 0xd800 || code > 0xdfff);
      if (!valid) onInvalid();
      text += valid ? String.fromCodePoint(code) : UNDECODED;
    }
    return text;
  };
  return inPieces(({ length }) => length - (length % 4), decode);
}

/** What could be one character of UTF-8, or else one byte that is not ASCII. */
const SEQUENCE = /[\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}|[\xf0-\xf4][\x80-\xbf]{3}|[\x80-\xff]/g;

/**
 * UTF-8, and Windows-1252 for what is not. It decides line by line, so that a file which two programs have added to is
 * read rightly, and a later range of a file is read as it would have been with the rest.
 */
export function lenientDecoder(onFallback: () => void): Decoder {
  const windows = new TextDecoder("windows-1252");
  // Without `stream`, Node 20 decodes this encoding as Latin-1, which has no € and no curly quotes.
  const asWindows = (latin1: string): string => windows.decode(Buffer.from(latin1, "latin1"), { stream: true });
  const asUtf8 = (latin1: string): string | undefined => {
    const bytes = Buffer.from(latin1, "latin1");
    return isUtf8(bytes) ? bytes.toString() : undefined;
  };
  const decodeLine = (line: string): string => {
    const sequences = line.match(SEQUENCE) ?? [];
    const isMostlyUtf8 = 2 * sequences.filter(({ length }) => length > 1).length >= sequences.length;
    return isMostlyUtf8 ? line.replace(SEQUENCE, (part) => asUtf8(part) ?? asWindows(part)) : asWindows(line);
  };
  const decode = (bytes: Buffer): string => {
    if (isUtf8(bytes)) return bytes.toString();
    onFallback();
    const latin1 = bytes.toString("latin1");
    return /[\xc2-\xf4][\x80-\xbf]/.test(latin1) ? latin1.replace(/[^\r\n]+/g, decodeLine) : asWindows(latin1);
  };
  const cutOf = (bytes: Buffer): number => {
    const afterLine = bytes.lastIndexOf(10) + 1;
    if (afterLine > 0) return afterLine;
    const lead = bytes.subarray(-3).findLastIndex((byte) => byte >= 0xc0);
    return lead < 0 ? bytes.length : Math.max(0, bytes.length - 3) + lead;
  };
  return inPieces(cutOf, decode);
}
