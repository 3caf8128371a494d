import fs from "node:fs";
import path from "node:path";
import { localPath } from "../../contracts/local-path.js";
import type { Logger } from "../../contracts/logger.js";
import { messageOf } from "../../errors/millrace-error.js";
import type { RunStore } from "../../monitor/monitoring.js";
import type { Run } from "../../monitor/reports.js";
import { fileNameOf, HISTORY_FORMAT, RUN_FILE, type StoredRun, thisAuthor } from "./format.js";

/** Each kind of run has these limits, so that a busy program's actions do not push the streams out. */
export const HISTORY_LIMITS = { runs: 500, bytes: 32 * 2 ** 20 };
/** Listing the folder for every run would slow a loop of small actions. */
const PRUNED_EVERY = 25;

/**
 * Writes runs to a folder that other processes may be writing to as well. A file is replaced whole, by renaming, so a
 * killed process leaves the last version. It writes at once, since the program may exit right after an action.
 */
class HistoryWriter implements RunStore {
  readonly #folder: string;
  readonly #log: Logger;
  readonly #author = thisAuthor();
  #sincePruning = PRUNED_EVERY;
  #failing = false;

  constructor(folder: string, log: Logger) {
    this.#folder = folder;
    this.#log = log;
  }

  save(run: Run): void {
    const file = path.join(this.#folder, fileNameOf(run));
    const stored: StoredRun = { format: HISTORY_FORMAT, author: this.#author, run };
    try {
      const isNew = !fs.existsSync(file);
      if (isNew) fs.mkdirSync(this.#folder, { recursive: true });
      fs.writeFileSync(`${file}.draft`, `${JSON.stringify(stored)}\n`);
      fs.renameSync(`${file}.draft`, file);
      if (isNew && ++this.#sincePruning >= PRUNED_EVERY) this.#prune();
      this.#failing = false;
    } catch (error) {
      if (!this.#failing) this.#log.warn(`Queries go on, but their history is not being kept: ${messageOf(error)}.`);
      this.#failing = true;
    }
  }

  /** Removes the runs that were written longest ago. */
  #prune(): void {
    this.#sincePruning = 0;
    const files = fs.readdirSync(this.#folder).flatMap((name) => {
      const kind = RUN_FILE.exec(name)?.[1];
      const file = path.join(this.#folder, name);
      const stats = kind && fs.statSync(file, { throwIfNoEntry: false });
      return stats ? [{ kind, file, size: stats.size, time: stats.mtimeMs }] : [];
    });
    const used = new Map<string | undefined, typeof HISTORY_LIMITS>();
    for (const { kind, file, size } of files.sort((a, b) => b.time - a.time)) {
      const { runs = 0, bytes = 0 } = used.get(kind) ?? {};
      used.set(kind, { runs: runs + 1, bytes: bytes + size });
      if (runs >= HISTORY_LIMITS.runs || bytes + size > HISTORY_LIMITS.bytes) fs.rmSync(file, { force: true });
    }
  }
}

const writers = new WeakMap<Logger, Map<string, RunStore>>();

/** A session has one writer for each folder. */
export function historyWriter(given: string, log: Logger): RunStore {
  const folder = localPath(given);
  const known = writers.get(log) ?? new Map<string, RunStore>();
  const writer = known.get(folder) ?? new HistoryWriter(folder, log);
  writers.set(log, known.set(folder, writer));
  return writer;
}
