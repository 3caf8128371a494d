import { randomUUID } from "node:crypto";
import { existsSync, readdirSync } from "node:fs";
import fs from "node:fs/promises";
import path from "node:path";
import { Level } from "level";
import { type Change, type Checkpoint, damagedCheckpoint } from "../src/contracts/checkpoint.js";
import { diskFault, makeFolder, onDisk, syncPath } from "../src/contracts/disk.js";
import { MillraceError, messageOf } from "../src/errors/millrace-error.js";
import { seal, unseal } from "./checksum.js";
import { DIGEST_KEY, Digest } from "./digest.js";
import { createMarker, damagedMarker, type Mark, MarkerWriter, NO_MARK, readMarker } from "./marker.js";
import { FORMAT_VERSION, type Metadata, readMetadata, writeMetadata } from "./metadata.js";
import { damagedTable } from "./tables.js";

/** In Node, `level` is LevelDB itself, which can also compact. */
type Database = Level<string, Buffer> & { compactRange(start: string, end: string): Promise<void> };

/** Sorts after every character, as LevelDB compares UTF-8. */
const LAST = "\u{10FFFF}";
/** Deleted values keep their disk space until a compaction, so there is one after this many bytes or writes. */
const BYTES_BETWEEN_COMPACTIONS = 32 * 2 ** 20;
const WRITES_BETWEEN_COMPACTIONS = 3000;

/** LevelDB calls these faults of the disk: a missing file, a table that is cut short, and a CURRENT that names no file. */
const SIGNS_OF_DAMAGE = /does not exist|no such file|\.ldb: Invalid argument|^IO error: .*[\\/]log[\\/][^:]*$/i;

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
  if (root.code === "LEVEL_CORRUPTION" || SIGNS_OF_DAMAGE.test(messageOf(root)))
    return damagedCheckpoint(location, "its log cannot be read", error);
  return diskFault(`${action} the checkpoint at ${location}`, root);
}

async function create(location: string, database: Database): Promise<Metadata> {
  if ((await database.keys({ limit: 1 }).all()).length > 0)
    throw damagedCheckpoint(location, "metadata.json is missing");
  await syncPath(path.join(location, "log"));
  await createMarker(location, NO_MARK);
  return writeMetadata(location, randomUUID());
}

export class LevelCheckpoint implements Checkpoint {
  readonly id: string;
  readonly location: string;
  /** The format that it had when it was opened. The first write brings it to the current one. */
  readonly version: number;
  readonly marked: number;
  readonly #database: Database;
  readonly #digest = new Digest();
  #marker: MarkerWriter | undefined;
  /** Writes go in turn, as each holds the digest of those before it. Once one has failed, so do the rest. */
  #lastWrite: Promise<void> = Promise.resolve();
  /** LevelDB's log files when their folder was last synced. */
  #syncedLogs = "";
  /** What the last compaction left, and what has been written since. */
  #growth = { left: 0, bytes: 0, writes: 0 };
  #compaction: Promise<void> | undefined;

  private constructor(location: string, { id, version }: Metadata, { batchId }: Mark, database: Database) {
    this.id = id;
    this.location = location;
    this.version = version;
    this.marked = batchId;
    this.#database = database;
  }

  /** Opens the checkpoint in the folder, or makes one there. */
  static async open(folder: string): Promise<LevelCheckpoint> {
    await onDisk(`create the checkpoint at ${folder}`, () => makeFolder(folder));
    return LevelCheckpoint.#open(folder);
  }

  /** For those who only read: it makes the same checks, and creates nothing. */
  static async openExisting(folder: string): Promise<LevelCheckpoint> {
    const isThere = await onDisk(`open the checkpoint at ${folder}`, async () =>
      existsSync(folder) ? ((await readMetadata(folder)) ?? (await readMarker(folder))?.writes) : undefined,
    );
    if (isThere) return LevelCheckpoint.#open(folder);
    throw new MillraceError(
      "PATH_NOT_FOUND",
      `There is no checkpoint at ${folder}. Give a query's checkpointLocation.`,
    );
  }

  static async #open(folder: string): Promise<LevelCheckpoint> {
    const location = await onDisk(`open the checkpoint at ${folder}`, () => fs.realpath(folder));
    if (openLocations.has(location)) throw locked(location);
    openLocations.add(location);
    let database: Database | undefined;
    try {
      // Asked to create what is missing, LevelDB erases a database that has lost one small file.
      const earlier = await readMarker(location);
      const isNew = (await readMetadata(location)) === undefined;
      if (isNew && earlier && (earlier.writes > 0 || earlier.batchId >= 0))
        throw damagedCheckpoint(location, "metadata.json is missing");
      const table = await damagedTable(path.join(location, "log"));
      if (table) throw damagedCheckpoint(location, `log/${table} fails its checksum`);
      const options = { createIfMissing: isNew, valueEncoding: "buffer", compression: false, cacheSize: 2 ** 20 };
      database = new Level<string, Buffer>(path.join(location, "log"), options) as Database;
      await database.open();
      // Only now, under the lock, is it certain that no other process has made the checkpoint.
      const metadata = (await readMetadata(location)) ?? (await create(location, database));
      // Format 1 never synced its marker, so a power cut could leave none.
      const mark = (await readMarker(location)) ?? (metadata.version === 1 ? NO_MARK : undefined);
      if (!mark) throw damagedMarker(location);
      const checkpoint = new LevelCheckpoint(location, metadata, mark, database);
      await checkpoint.#verify(mark);
      return checkpoint;
    } catch (error) {
      await database?.close().catch(() => {});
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

  write(changes: readonly Change[]): Promise<void> {
    const sealed = changes.map(({ key, value }) => [key, value && seal(key, value)] as const);
    this.#lastWrite = this.#lastWrite.then(() => this.#attempt("write to", () => this.#write(sealed)));
    return this.#lastWrite;
  }

  mark(batchId: number): void {
    try {
      this.#marker?.write({ batchId });
    } catch (error) {
      throw translate(this.location, "write to", error);
    }
  }

  async close(): Promise<void> {
    try {
      await Promise.allSettled([this.#lastWrite]);
      await this.#compaction;
      this.#marker?.close();
      this.#marker = undefined;
      await this.#attempt("close", () => this.#database.close());
    } finally {
      openLocations.delete(this.location);
    }
  }

  /** Reads everything, so that damage is found before any of it is acted on. */
  async #verify(mark: Mark): Promise<void> {
    let stored: Buffer | undefined;
    for await (const [key, sealed] of this.#database.iterator()) {
      this.#content(key, sealed);
      if (key === DIGEST_KEY) stored = sealed;
      else this.#digest.note(key, sealed);
    }
    if (this.version === 1) return;
    if (!this.#digest.agreesWith(stored, this.id))
      throw damagedCheckpoint(this.location, "its log does not hold what was written to it");
    if (this.#digest.writes < mark.writes) throw damagedCheckpoint(this.location, "its log has lost its end");
  }

  async #write(changes: readonly (readonly [key: string, sealed: Buffer | undefined])[]): Promise<void> {
    this.#marker ??= await this.#startWriting();
    for (const [key, sealed] of changes) {
      this.#digest.note(key, sealed);
      this.#growth.bytes += key.length + (sealed?.length ?? 0);
    }
    await this.#store(changes);
    this.#marker.write({ writes: this.#digest.writes });
    this.#growth.writes++;
    const { left, bytes, writes } = this.#growth;
    if (bytes >= left && (bytes >= BYTES_BETWEEN_COMPACTIONS || writes >= WRITES_BETWEEN_COMPACTIONS))
      this.#compaction ??= this.#compact();
  }

  async #store(changes: readonly (readonly [key: string, sealed: Buffer | undefined])[]): Promise<void> {
    this.#digest.writes++;
    const operations = [...changes, [DIGEST_KEY, this.#digest.sealed(this.id)] as const].map(([key, value]) =>
      value ? { type: "put" as const, key, value } : { type: "del" as const, key },
    );
    await this.#database.batch<string, Buffer>(operations, { sync: true });
    await this.#syncLogNames();
  }

  /** LevelDB syncs what it writes to a new log file, but not that file's name. This also notices a folder that is gone. */
  async #syncLogNames(): Promise<void> {
    const folder = path.join(this.location, "log");
    const logs = readdirSync(folder).filter((name) => name.endsWith(".log"));
    if (logs.join() !== this.#syncedLogs) await syncPath(folder);
    this.#syncedLogs = logs.join();
  }

  /** An older format is brought up to date only now, so that a query that is refused leaves it as it was. */
  async #startWriting(): Promise<MarkerWriter> {
    // Opening has replaced the file CURRENT, and LevelDB leaves the new name unsynced.
    await this.#syncLogNames();
    const mark = { batchId: this.marked, writes: this.#digest.writes };
    if (this.version < FORMAT_VERSION) {
      await this.#store([]);
      await createMarker(this.location, mark);
      await writeMetadata(this.location, this.id);
    }
    return new MarkerWriter(this.location, mark);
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
    this.#growth = { left: size, bytes: 0, writes: 0 };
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
