import fs from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { isAlive, startDaemon } from "../support/daemon.js";
import { PRELUDE } from "../support/jobs.js";
import { drop, eventually } from "../support/streams.js";
import { copyJob, rowsIn } from "./jobs.js";

const START = 'spark.readStream.text("input").writeStream.format("memory")';

test("jobs that crash, hang, flood or eat memory leave the others and the server alone", async () => {
  const daemon = await startDaemon(
    {
      "input/.keep": "",
      "copy.sql": copyJob("value"),
      "throws.js": 'setTimeout(() => { throw new Error("postgres://ann:hunter2@db is away"); });',
      "exits.js": "process.exit(3);",
      "floods.js": 'for (;;) console.log("x".repeat(100));',
      "hog.js": "const kept = []; while (kept.length < 70) kept.push(Buffer.alloc(1e7, 1)); for (;;);",
      "batch.js": `${PRELUDE}console.log(await spark.range(3).count());`,
      "typo.sql": copyJob("valeu"),
      "unnamed.js": `${PRELUDE}await ${START}.format("console").start(); await ${START}.queryName("b").start();`,
    },
    ["--job-memory", "512m", "--hang-timeout", "10", "--stop-timeout", "10"],
  );
  const untilFailed = async (job, code) => {
    const { error } = await daemon.until(job, { error: { code } });
    await daemon.api(`/api/jobs/${job}/stop`, "POST");
    return error.message;
  };
  expect(await untilFailed("exits.js", "JOB_CRASHED")).toContain("exited with 3");
  await untilFailed("hog.js", "JOB_OUT_OF_MEMORY");
  await eventually(() => {
    const retries = daemon.logs().filter(({ job, event }) => job === "throws.js" && event === "job.restarting");
    expect(retries.slice(0, 3).map(({ delayMs }) => delayMs)).toEqual([500, 1000, 2000]);
  });
  expect(await untilFailed("throws.js", "JOB_ERROR")).toMatch(/is away.*throws\.js:1/s);
  await daemon.until("batch.js", { state: "finished", restarts: 0 });
  await daemon.until("typo.sql", {
    state: "failed",
    restarts: 0,
    error: { code: "UNRESOLVED_COLUMN.WITH_SUGGESTION" },
  });
  await daemon.until("unnamed.js", { state: "failed", error: { code: "QUERY_NAME_REQUIRED" } });

  drop(path.join(daemon.folder, "input"), "a", "still here\n");
  await eventually(() => expect(rowsIn(daemon.folder, "output")).toEqual(["still here"]));
  await daemon.until("floods.js", { error: { code: "JOB_UNRESPONSIVE" } });
  await daemon.until("copy.sql", { state: "running", restarts: 0 });
  expect(await daemon.api("/healthz")).toMatchObject({ status: "degraded", jobs: 8 });
  expect(daemon.logged).not.toContain("hunter2");
});

test("a job that will not stop is killed in time, and the daemon still exits with 0", async () => {
  const daemon = await startDaemon({ "spin.js": 'console.log("in"); for (;;);' }, ["--stop-timeout", "1"]);
  const { pid } = await daemon.until("spin.js", { state: "running" });
  await eventually(() => expect(daemon.logged).toContain('"message":"in"'));
  daemon.child.kill("SIGTERM");
  expect([await daemon.exit, isAlive(pid)]).toEqual([0, false]);
  expect(daemon.logs().at(-2)).toMatchObject({ event: "job.stopped", code: "JOB_STOP_TIMEOUT" });
});

test("a query that fails with nobody waiting for it restarts its job, which then goes on", async () => {
  const daemon = await startDaemon({
    "input/a": "one\n",
    "flaky.js": `import fs from "node:fs";\n${PRELUDE}
      await ${START}.queryName("steady").start();
      await ${START}.queryName("flaky").foreachBatch(async (batch) => {
        if (!fs.existsSync("tried")) throw new Error(fs.writeFileSync("tried", "") ?? "not yet");
        console.log("got", await batch.count());
      }).start();`,
  });
  await daemon.until("flaky.js", { restarts: 1, error: { code: "FOREACH_BATCH_USER_FUNCTION_ERROR" } });
  await eventually(() => expect(daemon.logged).toContain("got 1"));
});

test("a job follows its imports, and one that does not resolve leaves the old version running", async () => {
  const program = (imports) => `${imports}\nconsole.log("word", word); setInterval(() => {}, 1000);`;
  const daemon = await startDaemon({
    "job.ts": program('import { word } from "./lib/words.js";'),
    "lib/words.ts": 'export const word: string = "first";',
  });
  const printed = (word) => eventually(() => expect(daemon.logged).toContain(`word ${word}`));
  await printed("first");
  daemon.write("lib/words.ts", 'export const word: string = "second";');
  await printed("second");

  const { pid } = await daemon.until("job.ts", { state: "running" });
  for (const [imports, message] of [
    ['import { word } from "no-such-package";', 'Cannot find "no-such-package"'],
    ['import { Sesion as word } from "millrace";', '"Sesion"'],
    ['import { wrod as word } from "./lib/words.js";', '"wrod"'],
    ['import { word } from "./lib/later.js";', 'Cannot find "./lib/later.js"'],
  ]) {
    daemon.write("job.ts", program(imports));
    await daemon.until("job.ts", { pid, editError: { message: expect.stringContaining(message) } });
  }
  fs.writeFileSync(path.join(daemon.folder, "lib/later.ts"), 'export const word = "third";');
  await printed("third");
});
