import fs from "node:fs/promises";
import path from "node:path";
import { Level } from "level";
import { type Change, type Checkpoint, damagedCheckpoint } from "../src/contracts/checkpoint.js";
import { makeFolder, onDisk } from "../src/contracts/disk.js";
import { MillraceError, messageOf } from "../src/errors/millrace-error.js";
import { seal, unseal } from "./checksum.js";
import { MarkerWriter, readMarker } from "./marker.js";
import { readQueryId, writeMetadata } from "./metadata.js";

/** In Node, `level` is LevelDB itself, which can also compact. */
type Database = Level<string, Buffer> & { compactRange(start: string, end: string): Promise<void> };

/** Sorts after every character, as LevelDB compares UTF-8. */
const LAST = "\u{10FFFF}";
/** Deleted values keep their disk space until a compaction, so there is one after at least this much is written. */
const LEAST_BYTES_BETWEEN_COMPACTIONS = 32 * 2 ** 20;

/** LevelDB's lock holds only between processes, and a failed second open in the same one would release it. */
const openLocations = new Set<string>();

function locked(location: string): MillraceError {
  const advice = "Stop that query first, or give this one its own checkpointLocation.";
  return new MillraceError(
    "CONCURRENT_STREAM_LOG_UPDATE",
    `The checkpoint at ${location} is in use by a running query. ${advice}`,
  );
}

function translate(location: string, action: string, error: unknown): MillraceError {
  if (error instanceof MillraceError) return error;
  const root = ((error as Error).cause ?? error) as { readonly code?: string };
  if (root.code === "LEVEL_LOCKED") return locked(location);
  if (root.code === "LEVEL_CORRUPTION" || /does not exist|No such file/.test(messageOf(root)))
    return damagedCheckpoint(location, "its log cannot be read", error);
  return new MillraceError("IO_ERROR", `Cannot ${action} the checkpoint at ${location}: ${messageOf(root)}.`, {
    cause: error,
  });
}

export class LevelCheckpoint implements Checkpoint {
  readonly id: string;
  readonly location: string;
  readonly marked: number;
  readonly #database: Database;
  readonly #marker: MarkerWriter;
  #bytesUntilCompaction = LEAST_BYTES_BETWEEN_COMPACTIONS;
  #compaction: Promise<void> | undefined;

  private constructor(id: string, location: string, database: Database) {
    this.id = id;
    this.location = location;
    this.marked = readMarker(location);
    this.#database = database;
    this.#marker = new MarkerWriter(location);
  }

  static async open(folder: string): Promise<Checkpoint> {
    const location = await onDisk(`create the checkpoint at ${folder}`, () =>
      makeFolder(folder).then(() => fs.realpath(folder)),
    );
    if (openLocations.has(location)) throw locked(location);
    openLocations.add(location);
    let database: Database | undefined;
    try {
      // Asked to create what is missing, LevelDB erases a database that has lost one small file.
      const isNew = (await readQueryId(location)) === undefined;
      if (isNew && readMarker(location) >= 0) throw damagedCheckpoint(location, "metadata.json is missing");
      const options = { createIfMissing: isNew, valueEncoding: "buffer", compression: false, cacheSize: 2 ** 20 };
      database = new Level<string, Buffer>(path.join(location, "log"), options) as Database;
      await database.open();
      // Only now, under the lock, is it certain that no other process has made the checkpoint.
      const id = await readQueryId(location);
      if (id === undefined && (await database.keys({ limit: 1 }).all()).length > 0)
        throw damagedCheckpoint(location, "metadata.json is missing");
      return new LevelCheckpoint(id ?? (await writeMetadata(location)), location, database);
    } catch (error) {
      await database?.close();
      openLocations.delete(location);
      throw translate(location, "open", error);
    }
  }

  async get(key: string): Promise<Uint8Array | undefined> {
    const sealed = await this.#attempt("read", () => this.#database.get(key));
    return sealed && this.#content(key, sealed);
  }

  keys(prefix: string): Promise<string[]> {
    return this.#attempt("read", () => this.#database.keys({ gte: prefix, lt: prefix + LAST }).all());
  }

  async *entries(prefix: string): AsyncGenerator<readonly [string, Uint8Array]> {
    try {
      for await (const [key, sealed] of this.#database.iterator({ gte: prefix, lt: prefix + LAST }))
        yield [key, this.#content(key, sealed)];
    } catch (error) {
      throw translate(this.location, "read", error);
    }
  }

  async write(changes: readonly Change[]): Promise<void> {
    const operations = changes.map(({ key, value }) =>
      value ? { type: "put" as const, key, value: seal(key, value) } : { type: "del" as const, key },
    );
    await this.#attempt("write to", () => this.#database.batch<string, Buffer>(operations, { sync: true }));
    for (const { key, value } of changes) this.#bytesUntilCompaction -= key.length + (value?.length ?? 0);
    if (this.#bytesUntilCompaction <= 0) this.#compaction ??= this.#compact();
  }

  mark(batchId: number): void {
    try {
      this.#marker.write(batchId);
    } catch (error) {
      throw translate(this.location, "write to", error);
    }
  }

  async close(): Promise<void> {
    try {
      await this.#compaction;
      this.#marker.close();
      await this.#attempt("close", () => this.#database.close());
    } finally {
      openLocations.delete(this.location);
    }
  }

  /** The next compaction waits for as many bytes as this one left, so that compacting costs a fixed share of writing. */
  async #compact(): Promise<void> {
    let size = 0;
    try {
      await this.#database.compactRange("", LAST);
      const log = path.join(this.location, "log");
      for (const name of await fs.readdir(log)) size += (await fs.stat(path.join(log, name))).size;
    } catch {
      // A fault of the disk fails the next write, which reports it.
    }
    this.#bytesUntilCompaction = Math.max(LEAST_BYTES_BETWEEN_COMPACTIONS, size);
    this.#compaction = undefined;
  }

  #content(key: string, sealed: Buffer): Buffer {
    const content = unseal(key, sealed);
    if (!content) throw damagedCheckpoint(this.location, `the checksum of \`${key}\` does not match`);
    return content;
  }

  async #attempt<R>(action: string, work: () => Promise<R>): Promise<R> {
    try {
      return await work();
    } catch (error) {
      throw translate(this.location, action, error);
    }
  }
}
