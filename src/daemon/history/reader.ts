import fs from "node:fs/promises";
import path from "node:path";
import { ifGone, onDisk } from "../../contracts/disk.js";
import { messageOf } from "../../errors/millrace-error.js";
import type { Run, RunSummary } from "../../monitor/reports.js";
import type { RunList } from "../protocol.js";
import { type Author, fileNameOf, isAlive, parseStoredRun, RUN_FILE, type StoredRun } from "./format.js";

/** A file's summary, or why it cannot be used. */
type Listed = { readonly writtenAt: number } & (
  | { readonly summary: RunSummary; readonly author: Author }
  | { readonly problem: string }
);

/** No run that we write comes near it. */
const LARGEST_FILE = 4 * 2 ** 20;

function settled<R extends RunSummary>(run: R, author: Author, writtenAt: number): R {
  return run.outcome === "running" && !isAlive(author, writtenAt) ? { ...run, outcome: "interrupted" } : run;
}

/** Reads a folder of history while others write to it. It changes nothing there. */
export class HistoryReader {
  readonly #folder: string;
  #listed = new Map<string, Listed>();

  constructor(folder: string) {
    this.#folder = folder;
  }

  async list(): Promise<RunList> {
    const names = await onDisk(`list ${this.#folder}`, () => fs.readdir(this.#folder).catch(ifGone([])));
    const listed = new Map<string, Listed>();
    for (const name of names.filter((found) => RUN_FILE.test(found) && found.endsWith(".json"))) {
      const entry = await this.#entryOf(name);
      if (entry) listed.set(name, entry);
    }
    this.#listed = listed;
    const runs = [...listed.values()]
      .flatMap((entry) => ("summary" in entry ? [settled(entry.summary, entry.author, entry.writtenAt)] : []))
      .sort((a, b) => b.startedAt - a.startedAt);
    const skipped = [...listed].flatMap(([name, entry]) => ("problem" in entry ? [`${name}: ${entry.problem}`] : []));
    return { runs, skipped };
  }

  async get(id: string): Promise<Run | undefined> {
    for (const kind of ["batch", "streaming"] as const) {
      const name = fileNameOf({ kind, id });
      const found = RUN_FILE.test(name) ? await this.#read(name) : undefined;
      if (typeof found?.stored === "object") return settled(found.stored.run, found.stored.author, found.writtenAt);
    }
    return undefined;
  }

  async #entryOf(name: string): Promise<Listed | undefined> {
    const known = this.#listed.get(name);
    // A run that has ended is never written again.
    if (known && "summary" in known && known.summary.outcome !== "running") return known;
    const found = await this.#read(name);
    if (!found) return undefined;
    const { stored, writtenAt } = found;
    if (typeof stored === "string") return { writtenAt, problem: stored };
    const { plan: _plan, phases: _phases, points: _points, fault: _fault, ...summary } = stored.run;
    return { writtenAt, summary, author: stored.author };
  }

  async #read(name: string): Promise<{ stored: StoredRun | string; writtenAt: number } | undefined> {
    const file = path.join(this.#folder, name);
    try {
      const { size, mtimeMs } = await fs.stat(file);
      const stored = size > LARGEST_FILE ? "it is too large" : parseStoredRun(await fs.readFile(file, "utf8"));
      return { stored, writtenAt: mtimeMs };
    } catch (error) {
      return (error as NodeJS.ErrnoException).code === "ENOENT"
        ? undefined
        : { stored: messageOf(error), writtenAt: 0 };
    }
  }
}
