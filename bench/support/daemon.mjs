// Starts a daemon and measures its processes. The measures come from /proc, so they need Linux.
import { spawn } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import net from "node:net";
import path from "node:path";
import readline from "node:readline";
import { setTimeout as sleep } from "node:timers/promises";

const CLI = path.resolve(import.meta.dirname, "../../dist/cli.js");
const PATIENCE_MS = 120_000;

// Exiting, unlike dying of the signal, removes the folder and ends the daemon.
for (const signal of ["SIGINT", "SIGTERM"]) process.on(signal, () => process.exit(1));

export async function freePort() {
  const server = net.createServer();
  await once(server.listen(0, "127.0.0.1"), "listening");
  const { port } = server.address();
  await once(server.close(), "close");
  return port;
}

/** Whether the condition came true in time. */
export async function until(condition) {
  for (const start = Date.now(); Date.now() - start < PATIENCE_MS; await sleep(200)) if (await condition()) return true;
  return false;
}

/** Resolves once so many queries are running. The daemon's warnings and errors are printed. */
export async function startDaemon(folder, queries, env = {}) {
  const port = await freePort();
  const child = spawn(process.execPath, [CLI, "daemon", folder, "--port", String(port)], {
    env: { ...process.env, ...env },
    stdio: ["ignore", "inherit", "pipe"],
  });
  process.prependListener("exit", () => child.kill("SIGKILL"));
  readline.createInterface(child.stderr).on("line", (line) => line.includes('"level":"info"') || console.error(line));
  const exit = once(child, "exit");
  const url = `http://127.0.0.1:${port}`;
  const api = async (at) => (await fetch(url + at)).json();
  const running = async () => (await api("/api/queries").catch(() => [])).filter(({ state }) => state === "running");
  if (!(await until(async () => (await running()).length === queries))) throw new Error("The jobs did not start.");
  return {
    url,
    api,
    /** The daemon's, then each job's. */
    processes: async () => [{ name: "daemon", pid: child.pid }, ...(await api("/api/jobs"))],
    /** Gives the exit code. */
    async stop() {
      child.kill("SIGTERM");
      return (await exit)[0];
    },
  };
}

/** In megabytes. The proportional size counts a page that n processes share as 1/n of a page. */
export function memoryOf(pid) {
  const text = fs.readFileSync(`/proc/${pid}/smaps_rollup`, "utf8");
  const megabytes = (field) => Number(new RegExp(`^${field}: +(\\d+)`, "m").exec(text)[1]) / 1024;
  return { resident: megabytes("Rss"), proportional: megabytes("Pss"), own: megabytes("Anonymous") };
}

export function handlesOf(pid) {
  return fs.readdirSync(`/proc/${pid}/fd`).length;
}

/** The CPU seconds of the threads that the process has now. These counts are finer than its ticks. */
export function cpuOf(pid) {
  const nanoseconds = (thread) => Number.parseInt(fs.readFileSync(`/proc/${pid}/task/${thread}/schedstat`, "utf8"), 10);
  return fs.readdirSync(`/proc/${pid}/task`).reduce((total, thread) => total + nanoseconds(thread), 0) / 1e9;
}
