// A batch write fills a hidden work folder inside its output, and then renames. The renames are listed in a journal
// first, so that a write that fails or is killed among them is undone, by itself or by the next to use the folder.
import { existsSync, mkdirSync, realpathSync, renameSync } from "node:fs";
import fs from "node:fs/promises";
import path from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { foldersAbove, ifGone, syncAll, syncPath } from "../../../contracts/disk.js";
import { MillraceError } from "../../../errors/millrace-error.js";
import { isOrphan, ownedName } from "../scratch.js";

const PREFIX = "_temporary-";
const JOURNAL = "moves.json";

/** How long a reader waits for another process to finish its renames. */
const LONGEST_WAIT_MS = 10_000;
/** A journal this old was left by a crash, even if we cannot tell that its process is gone. */
const STALE_MS = 10 * 60_000;

/** A rename. Both paths are relative to the output folder. */
type Move = readonly [from: string, to: string];

export function isWorkFolder(name: string): boolean {
  return name.startsWith(PREFIX);
}

/** One write to a folder. Nothing shows until `publish`, and `discard` must follow in any case. */
export class PendingWrite {
  /** Where the new files go, under the names that they will have. */
  readonly staging: string;
  readonly #root: string;
  readonly #work = PREFIX + ownedName();

  constructor(root: string) {
    this.#root = root;
    this.staging = path.join(root, this.#work, "new");
  }

  /** Replaces the entries in `removed` by those in `added`, which are staged and synced. Both are relative paths. */
  async publish(added: readonly string[], removed: readonly string[]): Promise<void> {
    const moves: Move[] = [
      ...removed.map((name, index): Move => [name, path.join(this.#work, `old-${index}`)]),
      ...added.map((name): Move => [path.join(this.#work, "new", name), name]),
    ];
    const journal = path.join(this.#root, this.#work, JOURNAL);
    await fs.writeFile(`${journal}.draft`, JSON.stringify(moves), { flush: true });
    await fs.rename(`${journal}.draft`, journal);
    await syncPath(path.dirname(journal));
    await syncPath(this.#root);
    // With no await among them, nothing else in this process runs between two renames.
    for (const move of moves) rename(this.#root, move);
    await syncAll(this.#root, foldersAbove([...added, ...removed]));
    await fs.rm(journal);
    await syncPath(path.dirname(journal));
  }

  discard(): Promise<void> {
    return undo(this.#root, this.#work);
  }
}

function rename(root: string, [from, to]: Move): void {
  mkdirSync(path.dirname(path.join(root, to)), { recursive: true });
  renameSync(path.join(root, from), path.join(root, to));
}

/** Takes back the renames in a work folder's journal, if it has one, and removes the folder. It can be run again. */
async function undo(root: string, work: string): Promise<void> {
  const journal = path.join(root, work, JOURNAL);
  const text = await fs.readFile(journal, "utf8").catch(ifGone(undefined));
  if (text !== undefined) {
    const isInside = (name: string): boolean => {
      const folder = path.dirname(path.join(root, name));
      return (
        existsSync(folder) &&
        path.join(realpathSync(folder), path.sep).startsWith(path.join(realpathSync(root), path.sep))
      );
    };
    const moves: readonly Move[] = JSON.parse(text);
    for (const [from, to] of moves.toReversed()) {
      const wasDone = existsSync(path.join(root, to)) && !existsSync(path.join(root, from));
      if (wasDone && isInside(from) && isInside(to)) rename(root, [to, from]);
    }
    await syncPath(root);
    await fs.rm(journal, { force: true });
  }
  await fs.rm(path.join(root, work), { recursive: true, force: true });
}

/** Waits out writes that are renaming files in the folder, and undoes any that died there. Tells whether there were some. */
export async function undoInterruptedWrites(root: string): Promise<boolean> {
  let found = false;
  const deadline = Date.now() + LONGEST_WAIT_MS;
  for (const work of (await fs.readdir(root)).filter(isWorkFolder)) {
    for (;;) {
      const journal = await fs.stat(path.join(root, work, JOURNAL)).catch(ifGone(undefined));
      if (!journal) break;
      found = true;
      if (isOrphan(work.slice(PREFIX.length)) || Date.now() - journal.mtimeMs > STALE_MS) await undo(root, work);
      else if (Date.now() < deadline) await sleep(20);
      else {
        const advice = `Try again. If that process is gone, its write is undone ${STALE_MS / 60_000} minutes after it stopped.`;
        throw new MillraceError("CONCURRENT_WRITE", `Another process is replacing files in ${root}. ${advice}`);
      }
    }
  }
  return found;
}

/** Removes what killed writes left in the folder, and tells whether there was anything. */
export async function removeAbandonedWork(root: string): Promise<boolean> {
  const interrupted = await undoInterruptedWrites(root);
  const abandoned = (await fs.readdir(root)).filter(
    (name) => isWorkFolder(name) && isOrphan(name.slice(PREFIX.length)),
  );
  for (const work of abandoned) await undo(root, work);
  return interrupted || abandoned.length > 0;
}
