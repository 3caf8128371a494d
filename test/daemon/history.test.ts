import { randomUUID } from "node:crypto";
import fs from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { HistoryReader } from "../../src/daemon/history/reader.js";
import { HISTORY_LIMITS, historyWriter } from "../../src/daemon/history/writer.js";
import { filesIn, tempFolder } from "../support/folders.js";
import { planLines, recording } from "../support/history.js";
import { launch, ROOT } from "../support/jobs.js";
import { eventually } from "../support/streams.js";

const FIXTURE = path.join(ROOT, "test/fixtures/history-v1");

function runOf(kind, fields = {}) {
  const program = { id: "p", name: "program" };
  const figures = { startedAt: 0, durationMs: 1, outputRows: 0, plan: [], phases: [], points: [] };
  return { id: randomUUID(), kind, name: "run", program, outcome: "succeeded", ...figures, ...fields };
}

const writerOf = (folder) => historyWriter(folder, { warn: (message) => expect.fail(message) });

test("history of format 1 opens", async () => {
  const reader = new HistoryReader(FIXTURE);
  const { runs, skipped } = await reader.list();
  expect(skipped).toEqual([]);
  expect(runs.map(({ kind, outcome, outputRows }) => [kind, outcome, outputRows])).toEqual([
    ["streaming", "succeeded", 4],
    ["batch", "failed", null],
    ["batch", "succeeded", 2],
  ]);
  const [stream, failed, action] = await Promise.all(runs.map(({ id }) => reader.get(id)));
  expect(stream.points.map(({ inputRows, stateRows }) => [inputRows, stateRows])).toEqual([
    [3, 2],
    [2, 3],
  ]);
  expect(failed.fault.code).toBe("DIVIDE_BY_ZERO");
  expect(planLines(action.plan)).toEqual([
    "Range [0 to 10] 10",
    "Aggregate [count(1) AS count by (id % 2)] 2",
    "Result [(id % 2), count] 2",
  ]);
});

test("the oldest runs of each kind make room, and other files are left alone", () => {
  const folder = tempFolder({ "notes.json": "mine" });
  const writer = writerOf(folder);
  const [stream, first] = [runOf("streaming"), runOf("batch")];
  for (const run of [stream, first]) writer.save(run);
  for (const name of filesIn(folder)) fs.utimesSync(path.join(folder, name), 1, 1);
  for (let count = 0; count < 600; count++) writer.save(runOf("batch"));
  const names = filesIn(folder);
  expect(names.length).toBeGreaterThan(HISTORY_LIMITS.runs);
  expect(names.length).toBeLessThanOrEqual(HISTORY_LIMITS.runs + 27);
  expect(names).toEqual(expect.arrayContaining(["notes.json", `streaming-${stream.id}.json`]));
  expect(names).not.toContain(`batch-${first.id}.json`);
});

test("large runs are held to the limit in bytes", () => {
  const folder = tempFolder();
  for (let count = 0; count < 40; count++) {
    const file = path.join(folder, `batch-${randomUUID()}.json`);
    fs.writeFileSync(file, "");
    fs.truncateSync(file, 2 ** 20);
  }
  writerOf(folder).save(runOf("batch"));
  const sizes = filesIn(folder).map((name) => fs.statSync(path.join(folder, name)).size);
  expect(sizes.reduce((a, b) => a + b)).toBeLessThanOrEqual(HISTORY_LIMITS.bytes);
  expect(sizes.length).toBeGreaterThan(30);
});

test("files that are damaged or of a later format are named and passed over, and an id is no path", async () => {
  const texts = ['{"format":1,"run":{"na', "null", '{"format":1,"run":{}}', '{"format":2}'];
  const folder = tempFolder(Object.fromEntries(texts.map((text) => [`batch-${randomUUID()}.json`, text])));
  const good = runOf("batch");
  writerOf(folder).save(good);
  const reader = new HistoryReader(folder);
  const { runs, skipped } = await reader.list();
  expect(runs.map(({ id }) => id)).toEqual([good.id]);
  expect(skipped.map((line) => line.split(": ")[1]).sort()).toEqual([
    "it has format 2, from a later Millrace",
    ...Array(3).fill("it is damaged"),
  ]);
  expect(await reader.get(`x/../batch-${good.id}`)).toBeUndefined();
  expect(await new HistoryReader(path.join(folder, "absent")).list()).toEqual({ runs: [], skipped: [] });
});

test("after kill -9 a program's finished runs are there, and the one that was running is interrupted", async () => {
  const { config, runs } = recording();
  const program = `
    import { Session } from "millrace";
    const spark = Session.create({ appName: "doomed", config: ${JSON.stringify(config)} });
    await spark.range(3).collect();
    await spark.readStream.text(${JSON.stringify(tempFolder())}).writeStream.format("console").start();`;
  const job = launch(process.execPath, ["--input-type=module", "-e", program]);
  const outcomes = async () => (await runs()).map(({ program, outcome }) => `${program.name} ${outcome}`);
  await eventually(async () => expect(await outcomes(), job.logged).toEqual(["doomed succeeded", "doomed running"]));
  job.child.kill("SIGKILL");
  await job.exit;
  expect(await outcomes()).toEqual(["doomed succeeded", "doomed interrupted"]);
});
