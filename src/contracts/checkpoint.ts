import { MillraceError } from "../errors/millrace-error.js";

export type Json = null | boolean | number | string | readonly Json[] | { readonly [key: string]: Json | undefined };

/** Sets a key, or deletes it if there is no value. */
export interface Change {
  readonly key: string;
  readonly value?: Uint8Array;
}

/** Durable keys and values. A value that is read is the one that was written, or the read fails. */
export interface Store {
  get(key: string): Promise<Uint8Array | undefined>;
  /** The keys that start with the prefix, in order. */
  keys(prefix: string): Promise<string[]>;
  entries(prefix: string): AsyncIterable<readonly [key: string, value: Uint8Array]>;
  /** Makes all the changes or none, and resolves once they would survive a power cut. A failure is fatal to the query. */
  write(changes: readonly Change[]): Promise<void>;
}

/** One query's durable memory. While it is open, nobody else can open it. */
export interface Checkpoint extends Store {
  /** The query's id, which stays the same from run to run. */
  readonly id: string;
  readonly location: string;
  /** The format that it had when it was opened. */
  readonly version: number;
  /** The last batch given to `mark` in an earlier run, or -1. A store that lacks its commit has lost data. */
  readonly marked: number;
  /** Notes, outside the store, that a batch is committed. */
  mark(batchId: number): void;
  close(): Promise<void>;
}

export function jsonChange(key: string, value: object): Change {
  return { key, value: Buffer.from(JSON.stringify(value)) };
}

export function parseJson<V>(bytes: Uint8Array): V {
  return JSON.parse(Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).toString());
}

export async function readJson<V>(store: Store, key: string): Promise<V | undefined> {
  const bytes = await store.get(key);
  return bytes && parseJson<V>(bytes);
}

/** A number as part of a key or a name, padded so that the order of the text is the order of the numbers. */
export function ordinal(value: number): string {
  return String(value).padStart(12, "0");
}

export function damagedCheckpoint(location: string, fault: string, cause?: unknown): MillraceError {
  const advice = "Restore it from a backup, or start again with a new checkpoint and a new output folder.";
  return new MillraceError("CHECKPOINT_DAMAGED", `The checkpoint at ${location} is damaged: ${fault}. ${advice}`, {
    cause,
  });
}
