import fs from "node:fs";
import { expect, test } from "vitest";
import { tempFolder } from "../support/folders.js";
import { PRELUDE, runJob } from "../support/jobs.js";
import { eventually } from "../support/streams.js";

/** The folder has no install of Millrace, and its package.json is the one that `npm init` writes. */
function job(program, args = [], name = "job.ts") {
  const cwd = tempFolder({
    [name]: PRELUDE + program,
    "package.json": '{"type":"commonjs"}',
    "input/a": "one\n",
    "helper.ts": "export const n: number = await 2;",
  });
  return Object.assign(runJob(name, args, { cwd }), { cwd });
}

test("a TypeScript job runs anywhere, with its imports and its arguments", async () => {
  const run = job(
    'import { n } from "./helper.js";\nconst count: number = await spark.range(n).count();\nconsole.log(count, process.argv.slice(2));',
    ["--", "--help", "x"],
  );
  expect([await run.exit, run.printed, run.logged]).toEqual([0, "2 [ '--help', 'x' ]\n", ""]);
});

test("an error points at the job's line", async () => {
  const run = job('type Unused = number;\nconst frame = spark.range(1).select("idd");\nawait frame.show();');
  expect([await run.exit, run.logged]).toEqual([
    1,
    expect.stringMatching(/Did you mean `id`\?\nAt .*job\.ts:4:\d+\n$/),
  ]);
});

test("a job that does not parse is refused, with the place", async () => {
  const run = job("const n: = 1;");
  expect([await run.exit, run.logged]).toEqual([1, expect.stringMatching(/^\[JOB_SYNTAX_ERROR\].*job\.ts:3:9/s)]);
});

const SLOW_BATCH = `const query = await spark.readStream.text("input").writeStream.option("checkpointLocation", "state").foreachBatch(async () => {
  console.log("began");
  await new Promise((resolve) => setTimeout(resolve, Number(process.argv[2])));
}).start();
await query.awaitTermination();
console.log("committed", query.lastProgress.batchId);`;

test.each(["SIGINT", "SIGTERM"])("%s lets the batch commit, and exits with 0", async (signal) => {
  const run = job(SLOW_BATCH, ["--", "1000"], "job.js");
  await eventually(() => expect(run.printed).toContain("began"));
  run.child.kill(signal);
  expect([await run.exit, run.printed]).toEqual([0, "began\ncommitted 0\n"]);
});

test("a second signal ends a batch that hangs", async () => {
  const run = job(SLOW_BATCH, ["--", "1e8"], "job.mjs");
  await eventually(() => expect(run.printed).toContain("began"));
  const insisting = setInterval(() => run.child.kill("SIGINT"), 700);
  expect(await run.exit.finally(() => clearInterval(insisting))).toBe(130);
});

test("a signal cuts a long batch query short, and the exit code says so", async () => {
  const run = job(
    `await spark.range(1).count();
    setTimeout(() => console.log("began"), 300);
    await spark.sql("SELECT sum(a.id * b.id % 7) FROM range(10000000) a, range(10000000) b").show();`,
    [],
    "job.mjs",
  );
  await eventually(() => expect(run.printed).toContain("began"));
  run.child.kill("SIGTERM");
  expect(await run.exit).toBe(143);
});

test("--available-now ends a job that would run for ever", async () => {
  const run = job(
    'await spark.readStream.text("input").writeStream.format("text").option("checkpointLocation", "state").start("output");',
    ["--available-now"],
  );
  expect(await run.exit).toBe(0);
  expect(fs.readdirSync(`${run.cwd}/output`)).toHaveLength(1);
});

test("a query that fails with nobody waiting makes the exit code 1", async () => {
  const run = job(
    'await spark.readStream.text("input").selectExpr("CAST(value AS INT)").writeStream.format("console").start();',
    [],
    "job.mjs",
  );
  expect([await run.exit, run.logged]).toEqual([1, expect.stringContaining("CAST_INVALID_INPUT")]);
});
