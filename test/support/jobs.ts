import { spawn } from "node:child_process";
import path from "node:path";
import { onTestFinished } from "vitest";

export const ROOT = path.resolve(import.meta.dirname, "../..");
export const CLI = path.join(ROOT, "dist/cli.js");
export const PRELUDE = 'import { Session } from "millrace";\nconst spark = Session.create();\n';

/** Starts a process that ends with the test. `printed` and `logged` grow as it runs. */
export function launch(command, args, options = {}) {
  const child = spawn(command, args, { cwd: ROOT, ...options });
  const job = {
    child,
    printed: "",
    logged: "",
    exit: new Promise((resolve) => child.on("close", (code, signal) => resolve(code ?? signal))),
  };
  child.stdout.setEncoding("utf8").on("data", (text) => (job.printed += text));
  child.stderr.setEncoding("utf8").on("data", (text) => (job.logged += text));
  onTestFinished(() => void child.kill("SIGKILL"));
  return job;
}

/** `millrace …`, from the built package. */
export function millrace(args, options = {}) {
  return launch(process.execPath, [CLI, ...args], options);
}

export function runJob(file, args = [], options = {}) {
  return millrace(["run", file, ...args], options);
}
