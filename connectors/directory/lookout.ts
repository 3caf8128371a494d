import path from "node:path";
import { setImmediate as nextTurn } from "node:timers/promises";
import type { FSWatcher } from "chokidar";
import type { SourceContext } from "../../src/contracts/source.js";
import { messageOf } from "../../src/errors/millrace-error.js";
import { type Arrivals, LONGEST_PAUSE_MS } from "./arrivals.js";
import { statsOf } from "./file-facts.js";
import type { SeenFiles } from "./seen-files.js";
import type { WatchedFolder } from "./watched-folder.js";

/** Checking a huge folder may take no more than this share of the time. */
const CHECKING_SHARE = 1 / 50;
/** Between so many looks, a running batch gets its turn. */
const LOOKS_AT_ONCE = 64;
/** While no name comes or goes, each check looks for growth in this many of the latest files, and as many of the rest. */
const SAMPLE = 200;
/** Some file systems keep times this coarsely, so a folder that changed more lately may change again unnoticed. */
const CLOCK_STEP_MS = 2000;

/**
 * Tells the arrivals where to look. A watch event is only a hint, since events are lost on overflow and absent on
 * network mounts: the listing is the truth. It is repeated only if a folder's own times say that its names changed.
 */
export class Lookout {
  readonly #folder: WatchedFolder;
  readonly #seen: SeenFiles;
  readonly #arrivals: Arrivals;
  readonly #context: SourceContext;
  /** Each folder's version before it was last listed. Undefined if that listing is not to be relied on. */
  #versions: Map<string, string | undefined> | undefined;
  /** The files of that listing, and how far the samples have come through them. */
  #names: readonly string[] = [];
  #sampled = 0;
  readonly #latest = new Set<string>();
  #badNames = new Set<string>();
  #watcher: FSWatcher | undefined;
  /** The inode of the folder that it watches. */
  #watched: number | undefined;
  #timer: NodeJS.Timeout | undefined;
  #isAway = false;
  #closed = false;

  constructor(folder: WatchedFolder, seen: SeenFiles, arrivals: Arrivals, context: SourceContext) {
    this.#folder = folder;
    this.#seen = seen;
    this.#arrivals = arrivals;
    this.#context = context;
  }

  /** Watches, and then lists, so that no file falls between the two. It goes on until it is closed. */
  async keepWatch(intervalMs: number): Promise<void> {
    const inode = this.#statsOf("")?.ino;
    if (inode !== undefined && (inode !== this.#watched || this.#isAway)) await this.#watch(inode);
    const started = Date.now();
    await ((await this.#isUnchanged()) ? this.#lookAt(this.#sample()) : this.list(false));
    const pause = Math.min(Math.max(intervalMs, (Date.now() - started) / CHECKING_SHARE), LONGEST_PAUSE_MS);
    if (!this.#closed) this.#timer = setTimeout(() => this.keepWatch(intervalMs).catch(this.#context.fail), pause);
  }

  /** A file that was just read is the likeliest to grow. */
  noteRead(name: string): void {
    this.#latest.delete(name);
    this.#latest.add(name);
    const [oldest] = this.#latest;
    if (this.#latest.size > SAMPLE) this.#latest.delete(oldest);
  }

  /** Looks at every file that is there, and every one that was. */
  async list(goneForGood: boolean): Promise<void> {
    const started = Date.now();
    const versions = new Map<string, string | undefined>();
    const names = await this.#folder
      .list((name) => versions.set(name, this.#versionOf(name)))
      .catch((error: unknown) => {
        if (!this.#isAway)
          this.#context.log.warn(`Cannot list ${this.#folder.path}: ${messageOf(error)}. Waiting for it to come back.`);
        return undefined;
      });
    this.#isAway = names === undefined;
    this.#versions = names && versions;
    if (!names) return;
    this.#names = names;
    this.#warnOfBadNames(names);
    await this.#lookAt(names);
    const present = new Set(names);
    const absent = [...this.#seen.names(), ...this.#arrivals.waiting()].filter((name) => !present.has(name));
    await this.#lookAt(absent, goneForGood);
    if (!this.#closed) this.#arrivals.listed(started);
  }

  async close(): Promise<void> {
    this.#closed = true;
    clearTimeout(this.#timer);
    await this.#watcher?.close();
  }

  async #watch(inode: number): Promise<void> {
    const [{ watch }] = await Promise.all([import("chokidar"), this.#watcher?.close()]);
    if (this.#closed) return;
    const folder = this.#folder;
    const nameOf = (place: string): string => path.relative(folder.path, place);
    // Told of a name that it does not know and that is gone again, such as a draft that was renamed into place, the
    // watcher reads the whole folder. So it has to ignore those by name alone.
    const matters = (name: string, isFolder: boolean | undefined): boolean =>
      name === "" || (isFolder !== true && folder.reads(name)) || (isFolder !== false && folder.enters(name));
    const watcher = watch(folder.path, {
      ignored: (place, stats) => !matters(nameOf(place), stats?.isDirectory()),
      ignoreInitial: true,
      atomic: false,
      ignorePermissionErrors: true,
    });
    [this.#watcher, this.#watched, this.#versions] = [watcher, inode, undefined];
    watcher.on("all", (_event, place) => {
      if (folder.reads(nameOf(place))) this.#arrivals.look(nameOf(place));
    });
    await new Promise<void>((resolve) => {
      watcher.once("ready", resolve).on("error", (error) => {
        this.#context.log.warn(
          `Cannot watch ${folder.path}: ${messageOf(error)}. New files are found by listing it instead.`,
        );
        resolve();
      });
    });
  }

  /** A name that is not UTF-8 comes with replacement characters, and so names nothing. */
  #warnOfBadNames(names: readonly string[]): void {
    const bad = names.filter((name) => name.includes("\uFFFD") && !this.#statsOf(name));
    for (const name of bad.filter((found) => !this.#badNames.has(found)))
      this.#context.log.warn(`The name of ${this.#folder.pathOf(name)} is not UTF-8. Rename the file to have it read.`);
    this.#badNames = new Set(bad);
  }

  async #isUnchanged(): Promise<boolean> {
    if (!this.#versions || this.#seen.hasGone()) return false;
    for (const [index, [name, version]] of [...this.#versions].entries()) {
      if (version === undefined || version !== this.#versionOf(name)) return false;
      if ((index + 1) % LOOKS_AT_ONCE === 0) await nextTurn();
    }
    return true;
  }

  /** Undefined if the folder is not there, or changed too lately to tell. */
  #versionOf(name: string): string | undefined {
    const stats = this.#statsOf(name);
    return stats && Math.abs(Date.now() - stats.ctimeMs) > CLOCK_STEP_MS
      ? `${stats.ino} ${stats.mtimeMs} ${stats.ctimeMs}`
      : undefined;
  }

  #statsOf(name: string): ReturnType<typeof statsOf> {
    try {
      return statsOf(this.#folder.pathOf(name));
    } catch {
      // The listing that follows fails in the same way, and says why.
      return undefined;
    }
  }

  #sample(): string[] {
    if (this.#sampled >= this.#names.length) this.#sampled = 0;
    const next = this.#names.slice(this.#sampled, this.#sampled + SAMPLE);
    this.#sampled += SAMPLE;
    return [...new Set([...this.#latest, ...next, ...this.#arrivals.worthRetrying()])];
  }

  async #lookAt(names: readonly string[], goneForGood = false): Promise<void> {
    for (const [index, name] of names.entries()) {
      if (this.#closed) return;
      this.#arrivals.look(name, goneForGood);
      if ((index + 1) % LOOKS_AT_ONCE === 0) await nextTurn();
    }
  }
}
