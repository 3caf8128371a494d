import fs from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { tempFolder } from "../support/folders.js";
import { launch, ROOT } from "../support/jobs.js";

const JOB = `
  import { Session, functions as F } from "millrace";
  const pause = F.udf((id) => {
    if (id % 2048 === 0) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 25);
    return true;
  }, "boolean");
  console.log(await Session.create().range(100 * 2048).filter(pause("id")).count());`;

test("in a real terminal a long job shows its progress, and its stdout has only its result", async () => {
  const folder = tempFolder({ "slow.ts": JOB });
  const env = { ...process.env, TERM: "xterm", NODE: process.execPath, CLI: path.join(ROOT, "dist/cli.js") };
  const terminal = launch("script", ["-qec", '"$NODE" "$CLI" run slow.ts > result', "/dev/null"], { cwd: folder, env });
  expect(await terminal.exit).toBe(0);
  expect(terminal.printed).toMatch(/\d+ s {2}count at slow\.ts:7/);
  expect(terminal.printed.endsWith("\r\u001b[K")).toBe(true);
  expect(fs.readFileSync(path.join(folder, "result"), "utf8")).toBe("204800\n");
});
