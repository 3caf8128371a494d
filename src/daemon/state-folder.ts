import path from "node:path";
import { Level } from "level";
import { makeFolder, onDisk } from "../contracts/disk.js";
import { MillraceError, messageOf } from "../errors/millrace-error.js";
import type { StoppedQueries } from "./job-messages.js";

/** What was stopped on request in one job. */
export interface Stops {
  readonly job: boolean;
  readonly queries: StoppedQueries;
}

export const NO_STOPS: Stops = { job: false, queries: [] };
/** The version of the stored form is in the key. */
const STOPS = "stops/1/";

/** Where a daemon keeps its own. It is held by LevelDB's lock, which the system releases however the holder ends. */
export class StateFolder {
  readonly path: string;
  readonly #database: Level<string, Stops>;

  private constructor(folder: string, database: Level<string, Stops>) {
    this.path = folder;
    this.#database = database;
  }

  static defaultFor(jobs: string): string {
    return path.join(jobs, ".millrace");
  }

  static historyIn(folder: string): string {
    return path.join(folder, "history");
  }

  static async open(folder: string): Promise<StateFolder> {
    await onDisk(`create the daemon's state at ${folder} (see --state)`, () => makeFolder(folder));
    const location = path.join(folder, "daemon");
    const database = new Level<string, Stops>(location, { valueEncoding: "json" });
    await database.open().catch((error: Error) => {
      const cause = (error.cause ?? error) as NodeJS.ErrnoException;
      throw cause.code === "LEVEL_LOCKED"
        ? new MillraceError("DAEMON_ALREADY_RUNNING", `Another daemon is using ${folder}. Stop it first.`)
        : new MillraceError(
            "IO_ERROR",
            `Cannot open ${location}: ${messageOf(cause)}. It holds only what was stopped on request, and can be deleted.`,
          );
    });
    return new StateFolder(folder, database);
  }

  checkpointsOf(job: string): string {
    return path.join(this.path, "checkpoints", job);
  }

  async stopsOf(job: string): Promise<Stops> {
    return (await onDisk(`read ${this.path}`, () => this.#database.get(STOPS + job))) ?? NO_STOPS;
  }

  saveStops(job: string, stops: Stops): Promise<void> {
    const key = STOPS + job;
    const change =
      stops.job || stops.queries.length > 0
        ? { type: "put" as const, key, value: stops }
        : { type: "del" as const, key };
    return onDisk(`write to ${this.path}`, () => this.#database.batch<string, Stops>([change], { sync: true }));
  }

  close(): Promise<void> {
    return this.#database.close();
  }
}
