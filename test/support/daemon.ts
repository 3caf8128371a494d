import fs from "node:fs";
import path from "node:path";
import { expect, onTestFinished } from "vitest";
import { tempFolder } from "./folders.js";
import { millrace } from "./jobs.js";
import { eventually } from "./streams.js";

/** Waits for the command to name its page, and adds `url` and `api(path, method)`, which gives the JSON answer. */
export async function serving(command) {
  const found = () => /http:\/\/[\w.]+:\d+/.exec(command.logged)?.[0];
  await eventually(() => expect(found() ?? command.child.exitCode, command.logged).not.toBeNull());
  const url = found();
  if (!url) throw new Error(command.logged);
  return Object.assign(command, { url, api: async (at, method = "GET") => (await fetch(url + at, { method })).json() });
}

/** A daemon on a free port, over a folder that is given or that holds the files. */
export async function startDaemon(filesOrFolder, args = [], options = {}) {
  const folder = typeof filesOrFolder === "string" ? filesOrFolder : tempFolder(filesOrFolder);
  const daemon = await serving(millrace(["daemon", folder, "--port", "0", ...args], options));
  const logs = () =>
    daemon.logged
      .split("\n")
      .slice(0, -1)
      .map((line) => JSON.parse(line));
  const started = () => logs().filter(({ event }) => event === "job.started");
  // The jobs must be gone before their folder is.
  onTestFinished(async () => {
    daemon.child.kill("SIGKILL");
    await eventually(() => expect(started().filter(({ pid }) => isAlive(pid))).toEqual([]));
  });
  return Object.assign(daemon, {
    folder,
    logs,
    write: (name, text) => fs.writeFileSync(path.join(folder, name), text),
    /** Waits until the job's status has these fields, and gives it. */
    until: (job, fields) =>
      eventually(async () => {
        const status = await daemon.api(`/api/jobs/${encodeURIComponent(job)}`);
        expect(status, daemon.logged).toMatchObject(fields);
        return status;
      }),
  });
}

/** A process that has ended, and that nothing has waited for yet, counts as gone. */
export function isAlive(pid) {
  try {
    process.kill(pid, 0);
    return process.platform !== "linux" || !/\) Z /.test(fs.readFileSync(`/proc/${pid}/stat`, "utf8"));
  } catch {
    return false;
  }
}
