import path from "node:path";
import type { AccessRules } from "../contracts/access.js";
import type { Address } from "../contracts/listening.js";
import { JobFolder } from "./job-folder.js";
import type { Limits } from "./job-process.js";
import type { Log } from "./log.js";
import { serveJobs } from "./server/serve-jobs.js";
import { StateFolder } from "./state-folder.js";
import { SupervisedJob, type Surroundings } from "./supervised-job.js";
import { Board } from "./web/board.js";

export interface DaemonOptions {
  readonly folder: string;
  readonly state: string;
  readonly address: Address & AccessRules;
  readonly limits: Limits;
  readonly log: Log;
}

/** Runs the folder's jobs until the signal, and resolves once they have all stopped. */
export async function runDaemon(options: DaemonOptions, signal: AbortSignal): Promise<void> {
  const { folder, address, limits, log } = options;
  const state = await StateFolder.open(options.state);
  try {
    const jobs = new Map<string, SupervisedJob>();
    const board = new Board("daemon", folder);
    const server = await serveJobs(address, {
      board,
      jobs: () => [...jobs.values()],
      history: StateFolder.historyIn(state.path),
      isStopping: () => signal.aborted,
    });
    const { url } = server;
    log({
      level: "info",
      event: "daemon.started",
      message: `Running the jobs in ${folder}. The page is at ${url}`,
      url,
    });
    try {
      await followFolder(folder, jobs, { state, limits, board, log }, signal);
    } finally {
      log({ level: "info", event: "daemon.stopping", message: "Stopping each job after its current batch." });
      await Promise.all([...jobs.values()].map((job) => job.close()));
      await server.close();
    }
  } finally {
    await state.close();
  }
  log({ level: "info", event: "daemon.stopped", message: "Stopped." });
}

function followFolder(
  folder: string,
  jobs: Map<string, SupervisedJob>,
  around: Surroundings,
  signal: AbortSignal,
): Promise<void> {
  const followed = new JobFolder(
    folder,
    {
      async checked(file, checked) {
        const stops = await around.state.stopsOf(path.basename(file));
        const job = jobs.get(file) ?? new SupervisedJob(file, stops, around);
        jobs.set(file, job);
        job.offer(checked);
      },
      async removed(file) {
        if (!(await jobs.get(file)?.remove())) return;
        jobs.delete(file);
        around.board.removeJob(path.basename(file));
      },
    },
    around.log,
  );
  return followed.follow(signal);
}
