import fs from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { isAlive, startDaemon } from "../support/daemon.js";
import { millrace } from "../support/jobs.js";
import { drop, eventually, freePort } from "../support/streams.js";
import { copyJob, rowsIn, send, socketJob } from "./jobs.js";

test("files start, change, are refused and stop, and no row is lost or repeated", async () => {
  const daemon = await startDaemon({ "input/.keep": "", "_helper.ts": "not a job", "notes.txt": "" });
  const { folder } = daemon;
  const add = (line) => drop(path.join(folder, "input"), line, `${line}\n`);
  const expectRows = (rows) => eventually(() => expect(rowsIn(folder, "output")).toEqual(rows));

  daemon.write("copy.sql", copyJob("value"));
  add("a");
  await expectRows(["a"]);
  const { pid } = await daemon.until("copy.sql", { state: "running", queries: [{ name: "copied", state: "running" }] });
  expect(fs.existsSync(path.join(folder, ".millrace/checkpoints/copy.sql/copied/metadata.json"))).toBe(true);
  if (process.platform === "linux")
    expect(fs.readFileSync(`/proc/${daemon.child.pid}/maps`, "utf8")).not.toMatch(/duckdb/);

  daemon.write("copy.sql", copyJob("value,, (password 'hunter2')"));
  await daemon.until("copy.sql", { pid, state: "running", editError: { code: "PARSE_SYNTAX_ERROR" } });
  // The version that passed is also the one that a crash brings back.
  process.kill(pid, "SIGKILL");
  await daemon.until("copy.sql", { state: "running", restarts: 1, error: { code: "JOB_CRASHED" } });
  add("b");
  await expectRows(["a", "b"]);

  daemon.write("copy.sql", copyJob("upper(value)"));
  await eventually(() => expect(daemon.logs().filter(({ event }) => event === "job.started")).toHaveLength(3));
  add("c");
  await expectRows(["C", "a", "b"]);
  const last = await daemon.until("copy.sql", { state: "running" });
  expect([last.editError, last.error]).toEqual([undefined, undefined]);

  fs.rmSync(path.join(folder, "copy.sql"));
  await eventually(async () => expect(await daemon.api("/api/jobs")).toEqual([]));
  expect(isAlive(last.pid)).toBe(false);
  expect(daemon.logged).not.toContain("hunter2");
});

test("SIGTERM commits what was received and exits with 0, and a second daemon is refused", async () => {
  const port = await freePort();
  const daemon = await startDaemon({ "lines.ts": socketJob(port, '.trigger({ processingTime: "10 weeks" })') });
  await daemon.until("lines.ts", { queries: [{ name: "default", state: "running" }] });
  const second = millrace(["daemon", daemon.folder, "--port", "0"]);
  expect([await second.exit, second.logged]).toEqual([1, expect.stringContaining("DAEMON_ALREADY_RUNNING")]);

  await send(port, "last words\n");
  daemon.child.kill("SIGTERM");
  expect([await daemon.exit, rowsIn(daemon.folder, "output"), daemon.printed]).toEqual([0, ["last words"], ""]);
  expect(daemon.logs().map(({ event }) => event)).toEqual([
    "daemon.started",
    "job.started",
    "query.running",
    "daemon.stopping",
    "query.interrupted",
    "job.stopped",
    "daemon.stopped",
  ]);
});

test("a killed daemon takes with it a job in an endless loop, and that job's children", async () => {
  const daemon = await startDaemon({
    "spin.js": `import { spawn } from "node:child_process";
      console.log(spawn(process.execPath, ["-e", "setTimeout(() => {}, 120000)"], { stdio: "ignore" }).pid);
      for (;;);`,
  });
  const { pid } = await daemon.until("spin.js", { state: "running" });
  const printed = () => daemon.logs().find(({ event }) => event === "job.output");
  await eventually(() => expect(printed()).toMatchObject({ job: "spin.js", stream: "stdout" }));
  const pids = [pid, Number(printed().message)];
  expect(pids.map(isAlive)).toEqual([true, true]);
  daemon.child.kill("SIGKILL");
  await eventually(() => expect(pids.map(isAlive)).toEqual([false, false]));
});

test("a job that uses CommonJS stays down and says why, and such an edit leaves the running job alone", async () => {
  const waiting = "setInterval(() => {}, 1000);";
  const daemon = await startDaemon({
    "requires.js": 'require("node:fs");',
    "mixed.ts": 'import "node:os";\nconsole.log(__dirname);',
    "own-require.js": `import { createRequire } from "node:module";
      const require = createRequire(import.meta.url);
      console.log(require("./_shared.cjs").word);
      ${waiting}`,
    "_shared.cjs": 'exports.word = require("node:path").basename("/shared");',
  });
  const refusal = (place) => ({ code: "JOB_USES_COMMONJS", message: expect.stringMatching(place) });
  await daemon.until("requires.js", { state: "failed", restarts: 0, editError: refusal(/`import`.*requires\.js/s) });
  await daemon.until("mixed.ts", { state: "failed", restarts: 0, error: refusal(/mixed\.ts:2:/) });

  const { pid } = await daemon.until("own-require.js", { state: "running" });
  await eventually(() => expect(daemon.logs()).toContainEqual(expect.objectContaining({ message: "shared" })));
  daemon.write("own-require.js", `module.exports = 1;\n${waiting}`);
  await daemon.until("own-require.js", { pid, state: "running", editError: refusal(/own-require\.js/) });
});
