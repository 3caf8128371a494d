import fs from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { LevelCheckpoint } from "../../checkpoints/level-checkpoint.js";
import { tempFolder } from "../support/folders.js";
import { runJob } from "../support/jobs.js";
import { drop, streamSetUp } from "../support/streams.js";

const logFiles = (folder, ending) =>
  fs
    .readdirSync(`${folder}/log`)
    .filter((name) => name.endsWith(ending))
    .map((name) => `${folder}/log/${name}`);

function flipBitIn(file, text) {
  const bytes = fs.readFileSync(file);
  bytes[bytes.lastIndexOf(text) + 1] ^= 1;
  fs.writeFileSync(file, bytes);
}

test("a checkpoint in use is refused, under any spelling and from any process", async () => {
  const { spark, input, root, checkpoint, toFiles } = streamSetUp();
  await toFiles(spark.readStream.text(input)).start();
  fs.symlinkSync(checkpoint, `${root}/link`);
  for (const spelling of [`${root}/./checkpoint`, `${root}/link`])
    await expect(LevelCheckpoint.open(spelling)).rejects.toThrow("Stop that query first");

  const program = `import { Session } from "millrace";
    await Session.create().readStream.text("input").writeStream.format("console").option("checkpointLocation", "checkpoint").start();`;
  fs.writeFileSync(`${root}/job.mjs`, program);
  const job = runJob("job.mjs", [], { cwd: root });
  expect([await job.exit, job.logged]).toEqual([1, expect.stringContaining("is in use by a running query")]);
});

const DAMAGE = {
  "a flipped bit in the log": (folder) => flipBitIn(logFiles(folder, ".log")[0], "offsets"),
  "a log cut short": (folder) => fs.truncateSync(logFiles(folder, ".log")[0], 200),
  "no CURRENT file": (folder) => fs.rmSync(`${folder}/log/CURRENT`),
  "no log": (folder) => fs.rmSync(`${folder}/log`, { recursive: true }),
  "no metadata": (folder) => fs.rmSync(`${folder}/metadata.json`),
  "metadata that is not JSON": (folder) => fs.writeFileSync(`${folder}/metadata.json`, "{"),
  "a flipped bit in a table": async (folder) => {
    await (await LevelCheckpoint.open(folder)).close();
    flipBitIn(logFiles(folder, ".ldb")[0], "offsets");
  },
};

test.each(Object.keys(DAMAGE))("a checkpoint with %s is refused, again and again", async (title) => {
  const { spark, input, checkpoint, runOnce, written } = streamSetUp();
  const lines = spark.readStream.text(input);
  drop(input, "a", "one\n");
  await runOnce(lines);
  await DAMAGE[title](checkpoint);
  for (const _ of [1, 2]) await expect(runOnce(lines)).rejects.toMatchObject({ code: "CHECKPOINT_DAMAGED" });
  expect(written()).toEqual(["one"]);
});

test("a newer format, and Spark's own, are refused", async () => {
  const newer = tempFolder({ "metadata.json": '{"version":3,"id":"x"}' });
  await expect(LevelCheckpoint.open(newer)).rejects.toThrow("Upgrade Millrace");
  await expect(LevelCheckpoint.open(tempFolder({ metadata: "{}", "offsets/0": "v1" }))).rejects.toThrow("Apache Spark");
});

test("disk use follows what is kept, not what was written", async () => {
  const folder = tempFolder();
  const checkpoint = await LevelCheckpoint.open(folder);
  const key = (number) => `block/${String(number).padStart(5, "0")}`;
  for (let number = 1; number <= 130; number++)
    await checkpoint.write([{ key: key(number), value: Buffer.alloc(2 ** 20, number) }, { key: key(number - 1) }]);
  expect(await checkpoint.keys("block/")).toEqual([key(130)]);
  await checkpoint.close();
  const bytes = logFiles(folder, "").reduce((total, file) => total + fs.statSync(path.resolve(file)).size, 0);
  expect(bytes).toBeLessThan(45 * 2 ** 20);
});
