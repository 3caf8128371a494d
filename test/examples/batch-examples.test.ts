import fs from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { recorded } from "../support/answers.js";
import { tempFolder } from "../support/folders.js";
import { ROOT, runJob } from "../support/jobs.js";
import { inAnyOrder } from "../support/printing.js";

const PLAN_SECTION = /^== .* ==\n(?:.+\n)*\n/gm;

async function run(name, cwd) {
  const job = runJob(path.join(ROOT, `examples/${name}.ts`), [], { cwd });
  expect(await job.exit, job.logged).toBe(0);
  return job.printed;
}

function expectSparksOutput(output, topic) {
  const lines = output.replace(PLAN_SECTION, "").split(/(?<=\n)/);
  for (const { printed, ordered } of recorded(`example_${topic}`)) {
    const piece = lines.splice(0, printed.split("\n").length - 1).join("");
    expect(ordered ? piece : inAnyOrder(piece)).toBe(ordered ? printed : inAnyOrder(printed));
  }
  expect(lines).toEqual([]);
}

test.each(["songs", "tweets", "crime", "employees-rdd"])("%s prints what Spark does", async (name) => {
  expectSparksOutput(await run(name, tempFolder()), name.replace("-", "_"));
});

test("employees prints what Spark does, and writes one file", async () => {
  const folder = tempFolder();
  expectSparksOutput(await run("employees", folder), "employees");
  expect(fs.readdirSync(path.join(folder, "output/salaries")).filter((name) => name.endsWith(".csv"))).toHaveLength(1);
});

test("numbers prints what Spark does, and its plans", async () => {
  const output = await run("numbers", tempFolder());
  expectSparksOutput(output, "numbers");
  expect(output).toMatch(/Parsed Logical.*Analyzed Logical.*Optimized Logical.*Physical Plan.*InMemoryTableScan/s);
});

test("the tables that one run saves are joined by the next", async () => {
  const folder = tempFolder();
  expectSparksOutput((await run("exams-save", folder)) + (await run("exams-report", folder)), "exams");
});
