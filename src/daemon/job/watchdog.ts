// Runs on a thread of its own in each job's process, so it acts even while the job's code is in an endless loop.
import fs from "node:fs";
import net from "node:net";
import { parentPort, workerData } from "node:worker_threads";

const LOOK_MS = 1000;

export interface WatchdogData {
  readonly lifeline: number;
  readonly memoryLimit: number;
}

const { lifeline, memoryLimit } = workerData as WatchdogData;

/** A checkpoint survives this at any moment. The job leads a group, which holds whatever it has started. */
function die(): void {
  process.kill(process.platform === "win32" ? process.pid : -process.pid, "SIGKILL");
}

new net.Socket({ fd: lifeline }).on("error", die).on("end", die).resume();

setInterval(() => {
  if (process.memoryUsage.rss() <= memoryLimit) return;
  try {
    // Any byte on the lifeline tells the daemon that this was the reason.
    fs.writeSync(lifeline, "!");
  } finally {
    die();
  }
}, LOOK_MS);

parentPort?.postMessage("watching");
