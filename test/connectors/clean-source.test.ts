import fs from "node:fs";
import path from "node:path";
import { expect, onTestFinished, test, vi } from "vitest";
import { LevelCheckpoint } from "../../checkpoints/level-checkpoint.js";
import { filesIn } from "../support/folders.js";
import { CRASH_POINTS, crashAt, drop, streamSetUp } from "../support/streams.js";

function setUp(cleanSource, options = {}) {
  const job = streamSetUp();
  const sourceArchiveDir = `${job.root}/archive`;
  const lines = job.spark.readStream.text(job.input, { cleanSource, sourceArchiveDir, settleMs: 0, ...options });
  const archive = path.join(sourceArchiveDir, job.input);
  const archived = () => filesIn(archive).map((name) => fs.readFileSync(`${archive}/${name}`, "utf8"));
  return { ...job, lines, archive, archived };
}

async function seenKeys(checkpoint) {
  const stored = await LevelCheckpoint.open(checkpoint);
  return stored.keys("source/0/file/").finally(() => stored.close());
}

/** Runs `step` in the place of the next write that forgets a cleaned file. */
function atForgetting(step) {
  const { write } = LevelCheckpoint.prototype;
  const spy = vi.spyOn(LevelCheckpoint.prototype, "write").mockImplementation(function (changes) {
    if (!changes.every(({ key, value }) => key.includes("/file/") && !value)) return write.call(this, changes);
    spy.mockRestore();
    return step(() => write.call(this, changes));
  });
  onTestFinished(() => spy.mockRestore());
}

test("committed files are deleted and forgotten, so the same file can come again at once", async () => {
  const { input, checkpoint, lines, toFiles, written, warnings } = setUp("delete");
  const query = await toFiles(lines).start();
  for (let round = 0; round < 3; round++) {
    drop(input, "today", "a\n");
    await query.processAllAvailable();
    expect(fs.readdirSync(input)).toEqual([]);
  }
  await query.stop();
  expect([written(), warnings, await seenKeys(checkpoint)]).toEqual([["a", "a", "a"], [], []]);
});

test("the archive keeps each file under its whole path, and never replaces one", async () => {
  const { input, archive, archived, lines, runOnce } = setUp("archive", { recursiveFileLookup: true });
  fs.mkdirSync(`${input}/sub`);
  for (const text of ["first\n", "second\n"]) {
    drop(input, "sub/day.txt", text);
    await runOnce(lines);
  }
  expect(filesIn(archive)).toEqual([expect.stringMatching(/^sub\/day-\d{8}T\d{9}Z\.txt$/), "sub/day.txt"]);
  expect([archived(), fs.readdirSync(input, { recursive: true })]).toEqual([["second\n", "first\n"], ["sub"]]);
});

test("files that were not read stay", async () => {
  const { input, lines, runOnce } = setUp("delete", { pathGlobFilter: "*.{txt,gz}" });
  const left = { ".hidden.txt": "a\n", "cut.gz": Buffer.from("1f8b0800", "hex"), "empty.txt": "", "other.csv": "b\n" };
  for (const [name, content] of Object.entries({ ...left, "read.txt": "c\n" })) drop(input, name, content);
  await runOnce(lines);
  expect(filesIn(input)).toEqual(Object.keys(left));
});

test.each([
  ["grows", (input) => fs.appendFileSync(`${input}/a`, "new\n")],
  ["is replaced", (input) => drop(input, "a", "new\n")],
])("a file that %s between its read and its commit is removed only once that is read too", async (_, change) => {
  const { input, checkpoint, lines } = setUp("delete");
  const rows = [];
  const run = async () => {
    const writer = lines.writeStream.option("checkpointLocation", checkpoint).trigger({ availableNow: true });
    const query = await writer
      .foreachBatch(async (batch, id) => {
        rows.push(...(await batch.collectArrays()).flat());
        if (id === 0) change(input);
      })
      .start();
    await query.awaitTermination();
    return fs.readdirSync(input);
  };
  drop(input, "a", "old\n");
  expect([await run(), await run(), rows]).toEqual([["a"], [], ["old", "new"]]);
});

test.each(CRASH_POINTS)("after a crash %s the file is read once and archived once", async (point) => {
  const { input, lines, runOnce, written, archived } = setUp("archive");
  drop(input, "a", "one\n");
  crashAt(point);
  await expect(runOnce(lines)).rejects.toThrow("crash");
  if (point !== "after publish") expect(fs.readdirSync(input)).toEqual(["a"]);
  await runOnce(lines);
  expect([written(), archived(), fs.readdirSync(input)]).toEqual([["one"], ["one\n"], []]);
});

test.each(["before", "after"])("after a crash %s a file is forgotten, its twin is new input", async (when) => {
  const { input, lines, runOnce, written, archived } = setUp("archive");
  drop(input, "a", "same\n");
  atForgetting(async (write) => {
    if (when === "after") await write();
    throw new Error("crash");
  });
  await expect(runOnce(lines)).rejects.toThrow("crash");
  drop(input, "a", "same\n");
  await runOnce(lines);
  expect([written(), archived(), fs.readdirSync(input)]).toEqual([["same", "same"], ["same\n", "same\n"], []]);
});

test("a file that grows through an open descriptor as it is being taken away is put back", async () => {
  const { spark, input, lines, runOnce, written } = setUp("delete");
  drop(input, "a", "old\n");
  const descriptor = fs.openSync(`${input}/a`, "a");
  atForgetting(() => Promise.reject(new Error("crash")));
  await expect(runOnce(lines)).rejects.toThrow("crash");
  fs.writeSync(descriptor, "new\n");
  fs.closeSync(descriptor);
  await runOnce(spark.readStream.text(input, { settleMs: 0 }));
  expect([written(), fs.readdirSync(input)]).toEqual([["new", "old"], ["a"]]);
});

test("an archive that cannot take a file is named, and gets it at the next start", async () => {
  const { input, archive, archived, lines, runOnce, written, warnings } = setUp("archive", {
    recursiveFileLookup: true,
  });
  for (const folder of [`${input}/sub`, archive]) fs.mkdirSync(folder, { recursive: true });
  fs.writeFileSync(`${archive}/sub`, "in the way");
  drop(input, "sub/a", "one\n");
  await runOnce(lines);
  expect(warnings).toEqual([expect.stringMatching(/Cannot clean .*sub\/a away/)]);
  fs.rmSync(`${archive}/sub`);
  await runOnce(lines);
  expect([written(), archived(), filesIn(input)]).toEqual([["one"], ["one\n"], []]);
});

test("options that would lose or repeat rows are refused", async () => {
  const { spark, input, runOnce } = streamSetUp();
  const run = (options) => runOnce(spark.readStream.text(input, options));
  await expect(run({ cleanSource: "archive" })).rejects.toThrow("sourceArchiveDir");
  await expect(run({ cleanSource: "delete", tail: true })).rejects.toThrow("Set only one");
  await expect(
    run({ cleanSource: "archive", sourceArchiveDir: `${input}/done`, recursiveFileLookup: true }),
  ).rejects.toMatchObject({ code: "FOLDERS_OVERLAP" });
});
