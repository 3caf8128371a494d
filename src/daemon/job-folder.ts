import { fork } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { isHiddenName } from "../contracts/local-path.js";
import { messageOf } from "../errors/millrace-error.js";
import { fault } from "./faults.js";
import { JOB_FILE, stampOf } from "./job-files.js";
import type { Checked } from "./job-messages.js";
import { childEnvironment } from "./job-process.js";
import type { Log } from "./log.js";

const LOOK_MS = 1000;
/** An editor may save by emptying or removing the file first, so a change counts once it has stood this long. */
const SETTLE_MS = 200;
const CHECK_TIMEOUT_MS = 60_000;
const CHECK_AGAIN_MS = 30_000;

export interface FolderEvents {
  checked(file: string, checked: Checked): Promise<void>;
  removed(file: string): void;
}

interface Known {
  readonly stamps: Checked["stamps"];
  /** Set if the check itself broke down, which says nothing about the file. */
  readonly checkAgainAt?: number;
}

/**
 * Follows a folder's jobs and the files that they import. It looks instead of watching, which also works on network
 * mounts and through links, and costs a few calls a second.
 */
export class JobFolder {
  readonly #path: string;
  readonly #events: FolderEvents;
  readonly #log: Log;
  readonly #known = new Map<string, Known>();
  #unreadable = false;

  constructor(folder: string, events: FolderEvents, log: Log) {
    this.#path = folder;
    this.#events = events;
    this.#log = log;
  }

  /** Goes on until the signal. */
  async follow(signal: AbortSignal): Promise<void> {
    let before = new Map<string, string>();
    while (!signal.aborted) {
      const changes = this.#changes();
      for (const [file, change] of changes) {
        if (before.get(file) === change && !signal.aborted) await this.#take(file, change, signal);
      }
      before = changes;
      await sleep(changes.size > 0 ? SETTLE_MS : LOOK_MS, undefined, { signal }).catch(() => {});
    }
  }

  /** For each job that is not as it was last taken, its stamps now, or "" if it is gone. */
  #changes(): Map<string, string> {
    const files = this.#list();
    const changes = new Map<string, string>();
    if (!files) return changes;
    for (const file of this.#known.keys()) if (!files.includes(file)) changes.set(file, "");
    for (const file of files) {
      const { stamps, checkAgainAt = Number.POSITIVE_INFINITY } = this.#known.get(file) ?? { stamps: [[file, ""]] };
      const now = stamps.map(([place]) => stampOf(place));
      if (checkAgainAt <= Date.now() || now.some((stamp, at) => stamp !== stamps[at][1])) changes.set(file, now.join());
    }
    return changes;
  }

  /** Undefined if the folder cannot be read. A mount that is away for a moment should not stop every job. */
  #list(): string[] | undefined {
    try {
      const entries = fs.readdirSync(this.#path, { withFileTypes: true });
      this.#unreadable = false;
      return entries
        .filter((entry) => !entry.isDirectory() && JOB_FILE.test(entry.name))
        .filter(({ name }) => !isHiddenName(name) && !/\.d\.m?ts$/.test(name))
        .map(({ name }) => path.join(this.#path, name));
    } catch (error) {
      const message = `Cannot read the folder of jobs, which go on as they are: ${messageOf(error)}.`;
      if (!this.#unreadable) this.#log({ level: "warn", event: "daemon.folderUnreadable", message });
      this.#unreadable = true;
      return undefined;
    }
  }

  async #take(file: string, change: string, signal: AbortSignal): Promise<void> {
    if (change === "") {
      this.#known.delete(file);
      this.#events.removed(file);
      return;
    }
    const stamps: Checked["stamps"] = [[file, stampOf(file)]];
    const checked = await check(file, signal).catch(() => undefined);
    if (signal.aborted) return;
    this.#known.set(file, checked ? { stamps: checked.stamps } : { stamps, checkAgainAt: Date.now() + CHECK_AGAIN_MS });
    const broken = fault("JOB_CHECK_FAILED", "The process that checks the job gave no answer. It will be tried again.");
    await this.#events.checked(file, checked ?? { stamps, fault: broken });
  }
}

/** A process of its own keeps the parsers out of the daemon's memory, and a file that defeats them out of its way. */
function check(file: string, signal: AbortSignal): Promise<Checked | undefined> {
  return new Promise((resolve) => {
    fork(new URL("check-job.js", import.meta.url), [file], {
      env: childEnvironment(),
      execArgv: [],
      stdio: ["ignore", "ignore", "ignore", "ipc"],
      timeout: CHECK_TIMEOUT_MS,
      killSignal: "SIGKILL",
      signal,
    })
      .once("message", (checked) => resolve(checked as Checked))
      .on("error", () => resolve(undefined))
      .once("close", () => resolve(undefined));
  });
}
