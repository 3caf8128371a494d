import type { Settings } from "../plan/settings.js";

export interface StoredObject {
  readonly key: string;
  readonly bytes: number;
  readonly modifiedMs: number;
  /** Changes whenever the content does. */
  readonly version: string;
}

/** One bucket of objects, whose keys are paths with `/`. Every failure is a MillraceError with no secret in it. */
export interface Bucket {
  /** The objects whose keys start with the prefix, in the order of the keys. */
  list(prefix: string): AsyncIterable<StoredObject>;
  /** Undefined if there is no object with just this key. */
  find(key: string): Promise<StoredObject | undefined>;
  /** Copies that version of the object to a local file, or fails if it has been replaced. */
  download(object: StoredObject, file: string, signal: AbortSignal): Promise<void>;
  /** The object appears whole or not at all. */
  upload(file: string, key: string, signal: AbortSignal): Promise<void>;
  /** It does nothing if there is no such object. */
  remove(key: string): Promise<void>;
  close(): void;
}

export interface ObjectStore {
  open(bucket: string, settings: Settings): Bucket;
}

/** The parts of a location such as `s3://bucket/folder/name`. As in Spark, `%` is not an escape. */
export interface ObjectUri {
  readonly scheme: string;
  readonly bucket: string;
  /** With no `/` at either end. */
  readonly key: string;
}

/** Undefined for a local path or a `file:` URI. */
export function parseObjectUri(location: string): ObjectUri | undefined {
  const [, scheme, bucket, key] = /^(?!file:)([a-z][a-z0-9+.-]+):\/\/([^/]*)\/*(.*)$/is.exec(location) ?? [];
  return scheme ? { scheme: scheme.toLowerCase(), bucket, key: key.replace(/(?<!\/)\/+$/, "") } : undefined;
}

export function objectUriText({ scheme, bucket, key }: ObjectUri): string {
  return `${scheme}://${bucket}${key && "/"}${key}`;
}
