// The process in which the daemon runs one job.
import { once } from "node:events";
import fs from "node:fs";
import path from "node:path";
import { Worker } from "node:worker_threads";
import { faultOf } from "../daemon/faults.js";
import { checkpointsByName } from "../daemon/job/daemon-policy.js";
import { manageSessions } from "../daemon/job/manage-sessions.js";
import { ManagedQueries } from "../daemon/job/managed-queries.js";
import type { WatchdogData } from "../daemon/job/watchdog.js";
import { type Briefing, type FromJob, HEARTBEAT_MS, LIFELINE_FD, type QueryOrder } from "../daemon/job-messages.js";
import { monitoring } from "../monitor/monitoring.js";
import { runJobFile } from "./job-file.js";

/** How long a job has to start a failed query again by itself, before the daemon starts the whole job again. */
const OWN_RECOVERY_MS = 1000;
/** With this much more of the kernel's 1,000 points, a machine that is out of memory loses a job and not the daemon. */
const OOM_SCORE = "500";

function send(message: FromJob): void {
  process.send?.(message, undefined, undefined, () => {});
}

/** The daemon answers with SIGTERM, so that the job's other queries stop cleanly. */
function fail(error: unknown): void {
  process.exitCode = 1;
  send({ kind: "failed", fault: faultOf(error) });
}

function beat(): void {
  const { user, system } = process.cpuUsage();
  send({ kind: "heartbeat", memoryBytes: process.memoryUsage.rss(), cpuSeconds: (user + system) / 1e6 });
}

async function startWatchdog(workerData: WatchdogData): Promise<void> {
  const watchdog = new Worker(new URL("watchdog.js", import.meta.url), { workerData, execArgv: [] });
  await once(watchdog, "message");
  watchdog.unref();
}

async function runBriefed(briefing: Briefing): Promise<void> {
  const { file, memoryLimit } = briefing;
  const queries = new ManagedQueries(
    {
      ...checkpointsByName(briefing.checkpoints),
      tell: send,
      onFailure: (failure, replaced) => void setTimeout(() => replaced() || fail(failure), OWN_RECOVERY_MS),
    },
    briefing.stopped,
  );
  process.on("message", async ({ id, action, query }: QueryOrder) => {
    await queries.order(action, query);
    send({ kind: "done", id });
  });
  for (const signal of ["SIGINT", "SIGTERM"] as const) process.on(signal, () => send({ kind: "signalled" }));
  process.on("uncaughtException", (error) => process.listenerCount("uncaughtException") > 1 || fail(error));

  if (process.platform === "linux") fs.writeFile("/proc/self/oom_score_adj", OOM_SCORE, () => {});
  await startWatchdog({ lifeline: LIFELINE_FD, memoryLimit });
  // A job whose work is done should end, though the daemon could still talk to it.
  process.channel?.unref();
  beat();
  setInterval(beat, HEARTBEAT_MS).unref();

  // DuckDB should spill to disk well before the job is killed for its size.
  manageSessions(queries, { "millrace.memoryLimit": String(Math.floor(memoryLimit / 2)) });
  monitoring.history = { folder: briefing.history, program: path.basename(file) };
  await runJobFile(file, [], briefing);
}

process.once("message", (briefing: Briefing) => void runBriefed(briefing).catch(fail));
