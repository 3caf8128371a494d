import path from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import type { FSWatcher } from "chokidar";
import { openLineAt, wasMovedIntoPlace } from "../../src/contracts/disk.js";
import type { SourceContext } from "../../src/contracts/source.js";
import { MillraceError, messageOf } from "../../src/errors/millrace-error.js";
import { type Stamp, sameStamp, stampOf } from "./file-facts.js";
import type { DirectoryOptions } from "./options.js";
import type { SeenFiles } from "./seen-files.js";
import type { WatchedFolder } from "./watched-folder.js";

/** A writer that pauses inside a line is probably not done, so such a file waits this many times longer. */
const OPEN_LINE_PATIENCE = 8;
const LOOKS_AT_ONCE = 64;
/** Listing a huge folder may take no more than this share of the time. */
const LISTING_SHARE = 1 / 50;
const CATCH_UP_POLL_MS = 10;
const WARN_OF_WAIT_MS = 5000;

interface Unsettled {
  readonly stamp: Stamp;
  /** When it was first seen with this stamp. */
  readonly since: number;
  /** When to say that it is still being written, unless that has been said. */
  readonly warnAt: number;
  readonly timer: NodeJS.Timeout;
}

/** Finds the files that are new or changed and no longer being written. A watch event is only a reason to look. */
export class Arrivals {
  readonly #watched: WatchedFolder;
  readonly #folder: string;
  readonly #seen: SeenFiles;
  readonly #options: DirectoryOptions;
  readonly #context: SourceContext;
  readonly #unsettled = new Map<string, Unsettled>();
  /** Files that could not be opened, which are left alone until they change. */
  readonly #refused = new Map<string, Stamp>();
  /** One look at a name waits for the one before, so that an old answer never overwrites a newer one. */
  readonly #looking = new Map<string, Promise<void>>();
  #ready = new Map<string, Stamp>();
  #readyIsSorted = true;
  /** The files of the running batch, and whether each has been missed since it began. */
  #inBatch = new Map<string, boolean>();
  #watcher: FSWatcher | undefined;
  #listingTimer: NodeJS.Timeout | undefined;
  #folderMissing = false;
  #sealed = false;

  constructor(watched: WatchedFolder, seen: SeenFiles, options: DirectoryOptions, context: SourceContext) {
    this.#watched = watched;
    this.#folder = watched.path;
    this.#seen = seen;
    this.#options = options;
    this.#context = context;
  }

  /** Watches, and then lists, so that no file falls between the two. */
  async watch(): Promise<void> {
    const { watch } = await import("chokidar");
    const nameOf = (place: string): string => path.relative(this.#folder, place);
    const watcher = watch(this.#folder, {
      ignored: (place, stats) =>
        place !== this.#folder && stats?.isDirectory() === true && !this.#watched.enters(nameOf(place)),
      ignoreInitial: true,
      atomic: false,
      ignorePermissionErrors: true,
    });
    this.#watcher = watcher;
    watcher.on("all", (_event, changed) => void this.look(nameOf(changed)));
    await new Promise<void>((resolve) => {
      watcher.once("ready", resolve).on("error", (error) => {
        this.#context.log.warn(
          `Cannot watch ${this.#folder}: ${messageOf(error)}. New files are found by listing it instead.`,
        );
        resolve();
      });
    });
    await this.#listRegularly();
  }

  hasReady(): boolean {
    return this.#ready.size > 0;
  }

  /** Oldest first, and by name among equals. */
  ready(): Iterable<readonly [string, Stamp]> {
    if (!this.#readyIsSorted)
      this.#ready = new Map([...this.#ready].sort(([a, x], [b, y]) => x.mtimeMs - y.mtimeMs || (a < b ? -1 : 1)));
    this.#readyIsSorted = true;
    return this.#ready;
  }

  /** The file, as it was with this stamp, is dealt with. */
  done(name: string, stamp: Stamp): void {
    if (sameStamp(this.#ready.get(name), stamp)) this.#ready.delete(name);
  }

  beginBatch(names: readonly string[]): void {
    this.#inBatch = new Map(names.map((name) => [name, false]));
  }

  /** A file that left during its own batch, as when the sink archives it, can be noted as gone only once it is seen. */
  endBatch(): void {
    const missed = [...this.#inBatch].filter(([, gone]) => gone);
    this.#inBatch.clear();
    for (const [name] of missed) void this.look(name);
  }

  refuse(name: string, stamp: Stamp, error: unknown): void {
    this.done(name, stamp);
    this.#refused.set(name, stamp);
    const file = path.join(this.#folder, name);
    const reason = error instanceof MillraceError ? error.message : `Cannot read ${file}: ${messageOf(error)}.`;
    this.#context.log.warn(`${reason} It is skipped until it changes.`);
  }

  /** Lists the folder, and waits for the files that are being written now. */
  async catchUp(): Promise<void> {
    await this.#list(true);
    for (const name of [...this.#unsettled.keys()]) {
      while (this.#unsettled.has(name)) await sleep(CATCH_UP_POLL_MS);
    }
  }

  async seal(): Promise<void> {
    this.#sealed = true;
    clearTimeout(this.#listingTimer);
    for (const { timer } of this.#unsettled.values()) clearTimeout(timer);
    this.#unsettled.clear();
    await this.#watcher?.close();
  }

  look(name: string): Promise<void> {
    if (!this.#watched.reads(name)) return Promise.resolve();
    const look = (this.#looking.get(name) ?? Promise.resolve())
      .then(() => this.#look(name))
      .catch((error: unknown) => {
        this.#settle(name);
        this.#context.log.warn(`Cannot look at ${path.join(this.#folder, name)}: ${messageOf(error)}.`);
      })
      .finally(() => this.#looking.get(name) === look && this.#looking.delete(name));
    this.#looking.set(name, look);
    return look;
  }

  async #look(name: string): Promise<void> {
    const file = path.join(this.#folder, name);
    const stamp = await stampOf(file);
    if (stamp) this.#seen.notePresent(name);
    else if (this.#inBatch.has(name)) this.#inBatch.set(name, true);
    else await this.#seen.noteMissing([name], false);
    if (this.#sealed || sameStamp(stamp, this.#ready.get(name)) || sameStamp(stamp, this.#refused.get(name))) return;
    this.#refused.delete(name);
    if (this.#ready.delete(name) && !stamp && !this.#seen.get(name) && !this.#inBatch.has(name))
      this.#context.log.warn(`${file} was removed before it was read.`);
    if (!stamp || stamp.size === 0 || sameStamp(stamp, this.#seen.get(name))) return this.#settle(name);

    const before = this.#unsettled.get(name);
    const since = before && sameStamp(before.stamp, stamp) ? before.since : Date.now();
    const wait = await this.#timeToSettle(file, stamp, since);
    this.#settle(name);
    if (this.#sealed) return;
    if (wait > 0) {
      let warnAt =
        before?.warnAt ?? Date.now() + Math.max(WARN_OF_WAIT_MS, 2 * OPEN_LINE_PATIENCE * this.#options.settleMs);
      if (Date.now() >= warnAt) {
        this.#context.log.warn(`${file} is still being written, and is not read until it rests for settleMs.`);
        warnAt = Number.POSITIVE_INFINITY;
      }
      this.#unsettled.set(name, { stamp, since, warnAt, timer: setTimeout(() => void this.look(name), wait) });
    } else {
      this.#ready.set(name, stamp);
      this.#readyIsSorted = false;
      this.#context.wake();
    }
  }

  #settle(name: string): void {
    clearTimeout(this.#unsettled.get(name)?.timer);
    this.#unsettled.delete(name);
  }

  async #timeToSettle(file: string, { ctimeMs, mtimeMs, size }: Stamp, since: number): Promise<number> {
    if (wasMovedIntoPlace({ ctimeMs, mtimeMs })) return 0;
    // The file's clock may be another machine's, and run ahead of ours.
    const quiet = Date.now() - Math.min(since, Math.max(ctimeMs, mtimeMs));
    const { settleMs } = this.#options;
    if (quiet < settleMs || quiet >= OPEN_LINE_PATIENCE * settleMs) return Math.max(0, settleMs - quiet);
    return (await openLineAt(file, size).catch(() => undefined)) === undefined
      ? 0
      : OPEN_LINE_PATIENCE * settleMs - quiet;
  }

  async #list(goneForGood: boolean): Promise<void> {
    const names = await this.#watched.list().catch((error: unknown) => {
      if (!this.#folderMissing)
        this.#context.log.warn(`Cannot list ${this.#folder}: ${messageOf(error)}. Waiting for it to come back.`);
      return undefined;
    });
    this.#folderMissing = names === undefined;
    if (!names || this.#sealed) return;
    const present = new Set(names);
    // A file that was read after the listing began is not in it, so each is checked again.
    const missing: string[] = [];
    for (const name of this.#seen.names()) {
      if (!present.has(name) && !(await stampOf(path.join(this.#folder, name)).catch(() => true))) missing.push(name);
    }
    await this.#seen.noteMissing(missing, goneForGood);
    while (names.length > 0 && !this.#sealed)
      await Promise.all(names.splice(-LOOKS_AT_ONCE).map((name) => this.look(name)));
    if (this.#seen.hasGone()) this.#context.wake();
  }

  async #listRegularly(): Promise<void> {
    const started = Date.now();
    await this.#list(false);
    const pause = Math.max(this.#options.listIntervalMs, (Date.now() - started) / LISTING_SHARE);
    if (!this.#sealed) this.#listingTimer = setTimeout(() => this.#listRegularly().catch(this.#context.fail), pause);
  }
}
