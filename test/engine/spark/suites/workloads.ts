// The examples that test/examples runs on the embedded engine, against the same recordings.
import fs from "node:fs";
import { expect, test } from "vitest";
import { recorded } from "../../../support/answers.js";
import { tempFolder } from "../../../support/folders.js";
import { ROOT, runJob } from "../../../support/jobs.js";
import { inAnyOrder } from "../../../support/printing.js";
import { drop, eventually, linesIn } from "../../../support/streams.js";
import { expectSparksWordCounts } from "../../../support/word-count.js";

const PLAN_SECTION = /^== .* ==\n(?:.+\n)*\n/gm;

function start(name, ...args) {
  return runJob("test/engine/spark/jobs/without-javascript.mjs", ["--", `${ROOT}/examples/${name}.ts`, ...args]);
}

async function run(name, ...args) {
  const job = start(name, ...args);
  expect(await job.exit, job.logged).toBe(0);
  return job.printed;
}

/** Gives how many of the recorded pieces were refused. The output ends with the piece `last`, if that is given. */
function expectSparksOutput(output, topic, last = undefined) {
  const lines = output.replace(PLAN_SECTION, "").split(/(?<=\n)/);
  let refused = 0;
  for (const { printed, ordered } of recorded(`example_${topic}`)) {
    const skipped = lines[0].includes("(refused)");
    const piece = lines.splice(0, skipped ? 1 : printed.split("\n").length - 1).join("");
    if (skipped) refused++;
    else expect(ordered ? piece : inAnyOrder(piece)).toBe(ordered ? printed : inAnyOrder(printed));
    if (printed === last) break;
  }
  expect(lines).toEqual([]);
  return refused;
}

export function workloads() {
  test.each([
    ["employees", 0],
    ["songs", 3],
    ["numbers", 2],
    ["tweets", 0],
  ])("%s prints what Spark does, but for %i results of JavaScript functions", async (name, refused) => {
    const args = name === "employees" ? [`${tempFolder()}/salaries`] : [];
    expect(expectSparksOutput(await run(name, ...args), name)).toBe(refused);
  });

  test("crime prints what Spark does, up to the ST_ functions that a server with no Sedona lacks", async () => {
    const job = start("crime");
    expect(await job.exit).not.toBe(0);
    expect(job.logged).toMatch(/UNRESOLVED_ROUTINE.*`st_\w+`/is);
    expect(expectSparksOutput(job.printed, "crime", "Nearest stations\n")).toBe(1);
  });

  test("the tables that one run saves are joined by the next", async () => {
    expect(expectSparksOutput((await run("exams-save")) + (await run("exams-report")), "exams")).toBe(0);
  });

  test("the holdings joins", async () => {
    expect(inAnyOrder(await run("holdings"))).toBe(inAnyOrder(recorded("holdings").printed.join("\n")));
  });

  test("the word count prints on this side, batch by batch, and stops on Ctrl-C", () =>
    expectSparksWordCounts("127.0.0.1"));

  test("the holdings stream", async () => {
    const folder = tempFolder({ "input/.keep": "" });
    const job = runJob("examples/holdings-stream.ts", ["--", folder]);
    const expected = [];
    for (const [id, { file, lines }] of recorded("holdings").batches.entries()) {
      drop(`${folder}/input`, file, fs.readFileSync(`${ROOT}/examples/data/holdings/updates/${file}`));
      await eventually(() => expect(job.printed).toContain(`Batch ${id}:`));
      const parts = fs.readdirSync(`${folder}/output`).filter((name) => name.startsWith("part-"));
      expected.push(...lines);
      expect(parts.flatMap((name) => linesIn(`${folder}/output/${name}`)).sort()).toEqual(expected.sort());
    }
    job.child.kill("SIGTERM");
    expect([await job.exit, job.logged]).toEqual([0, ""]);
  });
}
