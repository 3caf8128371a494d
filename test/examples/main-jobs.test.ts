import fs from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { recorded } from "../support/answers.js";
import { tempFolder } from "../support/folders.js";
import { ROOT, runJob } from "../support/jobs.js";
import { inAnyOrder } from "../support/printing.js";
import { batchesIn, eventually } from "../support/streams.js";
import { expectSparksWordCounts } from "../support/word-count.js";

test("the word count prints what Spark prints, batch by batch", () => expectSparksWordCounts("localhost"));

test("the holdings joins print what Spark prints", async () => {
  const job = runJob("examples/holdings.ts");
  expect([await job.exit, job.logged]).toEqual([0, ""]);
  const [ours, sparks] = [job.printed.split("\n"), recorded("holdings").printed];
  expect(inAnyOrder(job.printed)).toBe(inAnyOrder(sparks.join("\n")));
  expect(ours.slice(-12), "the last table is sorted").toEqual(sparks.slice(-12));
});

test("the holdings stream writes what Spark writes, batch by batch", async () => {
  const folder = tempFolder({ "input/.keep": "" });
  const job = runJob("examples/holdings-stream.ts", ["--", folder]);
  for (const [id, { file, lines }] of recorded("holdings").batches.entries()) {
    fs.copyFileSync(path.join(ROOT, "examples/data/holdings/updates", file), path.join(folder, "input", file));
    await eventually(() => expect(job.printed).toContain(`Batch ${id}:`));
    expect(batchesIn(path.join(folder, "output"))[id] ?? []).toEqual(lines);
  }
  job.child.kill("SIGTERM");
  expect([await job.exit, job.logged]).toEqual([0, ""]);
});

test("the tour loses no word and no flight across its restart", async () => {
  const job = runJob("examples/tour.ts");
  expect([await job.exit, job.logged]).toEqual([0, ""]);
  expect(job.printed).toMatch(/Counted (\d{4}) words of the \1 sent/);
  expect(job.printed).toContain("Joined 20000 flights of the 20000 dropped");
});
