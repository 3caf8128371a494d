import { MillraceError } from "../errors/millrace-error.js";
import type { Codec } from "./codec.js";

export interface Partitioning<K> {
  /** The default is the number that the input has. */
  readonly count?: number;
  readonly hash?: (key: K) => number;
}

/** A whole number is its own hash, so key 7 of 4 partitions is in partition 3. As in Python, -1 hashes as -2. */
function hashOf(key: unknown, codec: Codec): number {
  if (typeof key !== "string" && typeof key !== "object" && Number.isSafeInteger(Number(String(key))))
    return Number(key) === -1 ? -2 : Number(key);
  if (key === null) return 0;
  const text = typeof key === "string" ? key : codec.canonical(key);
  let hash = 0;
  for (let index = 0; index < text.length; index++) hash = (Math.imul(hash, 31) + text.charCodeAt(index)) | 0;
  return hash;
}

export function partitioner<K>(count: number, { hash }: Partitioning<K>, codec: Codec): (key: K) => number {
  return (key) => {
    const value = hash ? hash(key) : hashOf(key, codec);
    if (Number.isInteger(value)) return ((value % count) + count) % count;
    throw new MillraceError("INVALID_ARGUMENT", `The partition function must give a whole number, but gave ${value}.`);
  };
}
