import fs from "node:fs";
import { expect, onTestFinished, test, vi } from "vitest";
import { LevelCheckpoint } from "../../checkpoints/level-checkpoint.js";
import { functions as F, MillraceError } from "../../src/index.js";
import { filesIn } from "../support/folders.js";
import { batchesIn, crashAt, drop, streamSetUp } from "../support/streams.js";

const THROWN = [new Error("not today"), "not today", undefined];

test.each(THROWN)("a UDF that throws %s ends the query, and a restart counts the batch once", async (thrown) => {
  const { spark, input, output, runOnce } = streamSetUp();
  let isBroken = true;
  const picky = F.udf((value) => {
    if (isBroken && value === "b") throw thrown;
    return value;
  }, "string");
  const lines = spark.readStream.text(input, { maxFilesPerTrigger: 1 });
  const counts = lines.select(picky("value").alias("word")).groupBy("word").count();
  drop(input, "0", "a\n");
  drop(input, "1", "a\nb\n");
  const error = await runOnce(counts, "update").catch((caught) => caught);
  expect([error instanceof MillraceError, error.code, error.cause]).toEqual([true, "FAILED_EXECUTE_UDF", thrown]);
  expect(batchesIn(output)).toEqual({ 0: ["a,1"] });
  isBroken = false;
  await runOnce(counts, "update");
  expect([batchesIn(output), filesIn(output).length]).toEqual([{ 0: ["a,1"], 1: ["a,2", "b,1"] }, 2]);
});

test.each(THROWN)("a sink that throws %s gets the same batch again, and its input stays until then", async (thrown) => {
  const { spark, input, checkpoint } = streamSetUp();
  const calls = [];
  const counts = spark.readStream.text(input, { cleanSource: "delete" }).groupBy("value").count();
  const writer = counts.writeStream.outputMode("complete").foreachBatch(async (batch, id) => {
    if (calls.push(`${id}: ${await batch.collectArrays()}`) === 1) throw thrown;
  });
  const run = async () =>
    (await writer.option("checkpointLocation", checkpoint).trigger({ availableNow: true }).start()).awaitTermination();
  drop(input, "0", "a\n");
  const error = await run().catch((caught) => caught);
  expect([error.code, error.cause, filesIn(input)]).toEqual(["FOREACH_BATCH_USER_FUNCTION_ERROR", thrown, ["0"]]);
  await run();
  expect([calls, filesIn(input)]).toEqual([["0: a,1", "0: a,1"], []]);
});

test.each([
  ["a sink of another kind", (writer) => writer.format("memory").queryName("rows")],
  ["another output folder", (writer, root) => writer.format("json").option("path", `${root}/elsewhere`)],
])("a batch that was committed and not published appears, though the query now has %s", async (_, change) => {
  const { spark, root, input, output, checkpoint, runOnce, written } = streamSetUp();
  const lines = spark.readStream.text(input);
  drop(input, "0", "a\n");
  crashAt("after commit");
  await expect(runOnce(lines)).rejects.toThrow("crash");
  expect(written()).toEqual([]);
  await change(lines.writeStream, root).option("checkpointLocation", checkpoint).start();
  expect([written(), filesIn(output).length]).toEqual([["a"], 1]);
});

/** A job whose output folder was moved away just after its first batch was committed. */
async function withVanishedOutput() {
  const job = streamSetUp();
  const lines = job.spark.readStream.text(job.input);
  const { write } = LevelCheckpoint.prototype;
  const spy = vi.spyOn(LevelCheckpoint.prototype, "write").mockImplementation(async function (changes) {
    await write.call(this, changes);
    if (changes.some(({ key }) => key === "commit")) fs.renameSync(job.output, `${job.root}/away`);
  });
  onTestFinished(() => spy.mockRestore());
  drop(job.input, "0", "a\n");
  await expect(job.runOnce(lines)).rejects.toMatchObject({ code: "OUTPUT_VANISHED" });
  spy.mockRestore();
  const bringBack = () => {
    fs.rmSync(job.output, { recursive: true, force: true });
    fs.renameSync(`${job.root}/away`, job.output);
  };
  return { ...job, run: () => job.runOnce(lines), bringBack };
}

test("an output folder that vanishes with a committed batch gets it when it returns", async () => {
  const { run, bringBack, written } = await withVanishedOutput();
  bringBack();
  await run();
  expect(written()).toEqual(["a"]);
});

test("if the query went on without that folder, the batch is named when it returns, and is not deleted", async () => {
  const { input, output, run, bringBack, warnings } = await withVanishedOutput();
  drop(input, "1", "b\n");
  await run();
  bringBack();
  await run();
  expect(warnings).toEqual([expect.stringContaining("is gone"), expect.stringContaining("has rows of batch 0")]);
  expect(filesIn(output).map((name) => fs.readFileSync(`${output}/${name}`, "utf8"))).toEqual(["a\n"]);
});

test("an output folder that vanishes between batches is made again, with a warning", async () => {
  const { spark, input, output, toFiles, written, warnings } = streamSetUp();
  const query = await toFiles(spark.readStream.text(input)).start();
  fs.rmdirSync(output);
  drop(input, "0", "a\n");
  await query.processAllAvailable();
  expect([written(), warnings]).toEqual([["a"], [expect.stringContaining("is gone")]]);
});
