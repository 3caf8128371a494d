import { setTimeout as sleep } from "node:timers/promises";
import { openLineAt, wasMovedIntoPlace } from "../../src/contracts/disk.js";
import type { SourceContext } from "../../src/contracts/source.js";
import { MillraceError, messageOf } from "../../src/errors/millrace-error.js";
import { hasGzipName } from "../lines/gzip.js";
import { type Stamp, sameFile, sameStamp, stampOf } from "./file-facts.js";
import { type DirectoryOptions, openRecordWaitMs } from "./options.js";
import type { SeenFiles } from "./seen-files.js";
import type { SetAside } from "./set-aside.js";
import type { WatchedFolder } from "./watched-folder.js";

const CATCH_UP_POLL_MS = 10;
const SHORTEST_PAUSE_MS = 10;
/** Node's timers cannot wait longer. */
export const LONGEST_PAUSE_MS = 2 ** 31 - 1;

interface Unsettled {
  readonly stamp: Stamp;
  /** When it was first seen with this stamp. */
  readonly since: number;
  /** When it was first seen to be unsettled. */
  readonly began: number;
  readonly timer: NodeJS.Timeout;
}

interface Refusal {
  readonly stamp?: Stamp;
  /** The system was at fault, not the content, so the file may be readable later with no change to it. */
  readonly passing: boolean;
}

/** The files that are new or changed, from when they are noticed until they are read. */
export class Arrivals {
  readonly #folder: WatchedFolder;
  readonly #seen: SeenFiles;
  readonly #aside: SetAside;
  readonly #options: DirectoryOptions;
  readonly #context: SourceContext;
  readonly #unsettled = new Map<string, Unsettled>();
  readonly #refused = new Map<string, Refusal>();
  /** Files that left with something unread, which is said unless they turn up under another name. */
  readonly #missed = new Map<string, Stamp>();
  #ready = new Map<string, Stamp>();
  #readyIsSorted = true;
  #inBatch = new Set<string>();
  #sealed = false;

  constructor(
    folder: WatchedFolder,
    seen: SeenFiles,
    aside: SetAside,
    options: DirectoryOptions,
    context: SourceContext,
  ) {
    this.#folder = folder;
    this.#seen = seen;
    this.#aside = aside;
    this.#options = options;
    this.#context = context;
  }

  hasReady(): boolean {
    return this.#ready.size > 0;
  }

  /** Oldest first, or newest, and by name among equals. */
  ready(): Iterable<readonly [string, Stamp]> {
    const direction = this.#options.latestFirst ? -1 : 1;
    if (!this.#readyIsSorted)
      this.#ready = new Map(
        [...this.#ready].sort(([a, x], [b, y]) => direction * (x.mtimeMs - y.mtimeMs || (a < b ? -1 : 1))),
      );
    this.#readyIsSorted = true;
    return this.#ready;
  }

  /** Those of `ready` that the running batch does not have. */
  *readyForNextBatch(): Iterable<readonly [string, Stamp]> {
    for (const entry of this.ready()) if (!this.#inBatch.has(entry[0])) yield entry;
  }

  get isSealed(): boolean {
    return this.#sealed;
  }

  /** The names that are neither read nor gone. */
  waiting(): string[] {
    return [...this.#ready.keys(), ...this.#unsettled.keys(), ...this.#refused.keys(), ...this.#aside.names()];
  }

  /** The names that may become readable with no sign of it. */
  worthRetrying(): string[] {
    return [...this.#refused].flatMap(([name, { passing }]) => (passing ? name : []));
  }

  beginBatch(names: readonly string[]): void {
    this.#inBatch = new Set(names);
  }

  endBatch(): void {
    this.#inBatch.clear();
  }

  /** The file, as it was with this stamp, is dealt with. It may since have grown, or left, as when a sink archives it. */
  done(name: string, stamp: Stamp): void {
    if (sameStamp(this.#ready.get(name), stamp)) this.#ready.delete(name);
    this.#refused.delete(name);
    this.look(name);
  }

  /** The file is not what it was when it became ready. */
  changed(name: string): void {
    this.#withdraw(name, this.#stampOf(name) === undefined);
    this.look(name);
  }

  /** The file has nothing whole to read yet, but may have after a pause. */
  postpone(name: string, stamp: Stamp): void {
    this.#ready.delete(name);
    if (!this.#sealed) this.#wait(name, stamp, Date.now(), this.#options.settleMs);
  }

  refuse(name: string, stamp: Stamp | undefined, error: unknown): void {
    this.#withdraw(name, false);
    const wasSaid = this.#refused.has(name);
    const passing = [error, (error as Error).cause].some((fault) => (fault as NodeJS.ErrnoException)?.syscall);
    this.#refused.set(name, { stamp, passing });
    if (wasSaid) return;
    const reason =
      error instanceof MillraceError ? error.message : `Cannot read ${this.#folder.pathOf(name)}: ${messageOf(error)}.`;
    this.#context.log.warn(`${reason} It is skipped until it ${passing ? "can be read" : "changes"}.`);
  }

  /** Waits for the files that are being written now, except those that are still changing after `maxWaitMs`. */
  async settled(): Promise<void> {
    const deadline = Date.now() + this.#options.maxWaitMs;
    for (const name of [...this.#unsettled.keys()]) {
      while ((this.#unsettled.get(name)?.since ?? Number.POSITIVE_INFINITY) <= deadline) {
        await sleep(CATCH_UP_POLL_MS);
        if (Date.now() > deadline) this.look(name);
      }
    }
  }

  /** Called after a whole listing, which has looked at every file that one that is gone could have become. */
  listed(startedAt: number): void {
    const waiting = this.#seen.hasGone() || this.#missed.size > 0 ? this.#waitingByInode() : new Map<number, Stamp>();
    this.#reportMissed(waiting);
    if (this.#seen.expire(startedAt, waiting)) this.#context.wake();
  }

  seal(): void {
    this.#sealed = true;
    if (this.#missed.size > 0) this.#reportMissed(this.#waitingByInode());
    for (const name of [...this.#unsettled.keys()]) this.#stopWaiting(name);
  }

  /** Notes what has become of a name. `forGood` says that a missing file is not just being saved anew. */
  look(name: string, forGood = false): void {
    const stamp = this.#stampOf(name);
    if (stamp === null) return;
    if (stamp) this.#seen.notePresent(name);
    else if (!this.#inBatch.has(name)) this.#seen.noteMissing(name, forGood);
    if (this.#sealed || sameStamp(stamp, this.#ready.get(name))) return;
    const refusal = this.#refused.get(name);
    if (refusal && !sameStamp(stamp, refusal.stamp)) this.#refused.delete(name);
    else if (refusal && !refusal.passing) return;

    const before = this.#unsettled.get(name);
    this.#withdraw(name, !stamp);
    if (this.#aside.stillHolds(name, stamp) || !stamp || stamp.size === 0) return;
    if (this.#isRead(name, stamp) || !this.#folder.reads(name)) return;
    const since = before && sameStamp(before.stamp, stamp) ? before.since : Date.now();
    const pause = this.#timeToSettle(name, stamp, since);
    if (pause > 0) {
      this.#wait(name, stamp, since, pause, before);
      return;
    }
    this.#ready.set(name, stamp);
    this.#readyIsSorted = false;
    this.#context.wake();
  }

  /** Null if the system would not say. */
  #stampOf(name: string): Stamp | undefined | null {
    try {
      return stampOf(this.#folder.pathOf(name));
    } catch (error) {
      this.refuse(name, undefined, error);
      return null;
    }
  }

  #isRead(name: string, stamp: Stamp): boolean {
    const seen = this.#seen.get(name);
    return sameStamp(stamp, seen?.held && this.#options.tail ? { ...seen, size: seen.size + seen.held } : seen);
  }

  #withdraw(name: string, isGone: boolean): void {
    const stamp = this.#ready.get(name) ?? this.#unsettled.get(name)?.stamp;
    if (!stamp) return;
    this.#ready.delete(name);
    this.#stopWaiting(name);
    if (isGone && !this.#inBatch.has(name) && stamp.size !== this.#seen.get(name)?.size) this.#missed.set(name, stamp);
    if (this.#sealed) this.#reportMissed(new Map());
  }

  #reportMissed(waiting: ReadonlyMap<number, Stamp>): void {
    for (const [name, stamp] of this.#missed) {
      const other = waiting.get(stamp.ino);
      const wasRenamed = (other && sameFile(stamp, other)) || (this.#seen.find(stamp)?.file.size ?? 0) >= stamp.size;
      if (!wasRenamed) this.#context.log.warn(`${this.#folder.pathOf(name)} was removed before it was read.`);
    }
    this.#missed.clear();
  }

  #waitingByInode(): Map<number, Stamp> {
    const others = [...this.#unsettled.values(), ...this.#refused.values()].flatMap(({ stamp }) => stamp ?? []);
    return new Map([...this.#ready.values(), ...others].map((stamp) => [stamp.ino, stamp]));
  }

  #wait(name: string, stamp: Stamp, since: number, pause: number, before?: Unsettled): void {
    const began = before?.began ?? since;
    const overdue = began + this.#options.maxWaitMs;
    if (before && before.since <= overdue && since > overdue)
      this.#context.log.warn(
        `${this.#folder.pathOf(name)} is still being written, and is not read until it rests for settleMs. To read it as it grows, set tail.`,
      );
    clearTimeout(this.#unsettled.get(name)?.timer);
    const timer = setTimeout(() => this.look(name), Math.min(Math.max(pause, SHORTEST_PAUSE_MS), LONGEST_PAUSE_MS));
    this.#unsettled.set(name, { stamp, since, began, timer });
  }

  #stopWaiting(name: string): void {
    clearTimeout(this.#unsettled.get(name)?.timer);
    this.#unsettled.delete(name);
  }

  #timeToSettle(name: string, stamp: Stamp, since: number): number {
    const { settleMs, tail } = this.#options;
    if (wasMovedIntoPlace(stamp) || (tail && !hasGzipName({ path: name }))) return 0;
    // The file's clock may be another machine's, and run ahead of ours.
    const quiet = Date.now() - Math.min(since, Math.max(stamp.ctimeMs, stamp.mtimeMs));
    const longest = openRecordWaitMs(this.#options);
    if (quiet < settleMs || quiet >= longest) return Math.max(0, settleMs - quiet);
    try {
      return openLineAt(this.#folder.pathOf(name), stamp.size) === undefined ? 0 : longest - quiet;
    } catch {
      // Reading it fails in the same way, and says why.
      return 0;
    }
  }
}
