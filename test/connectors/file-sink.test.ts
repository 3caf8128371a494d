import fs from "node:fs";
import { expect, test } from "vitest";
import { batchesIn, crashAt, drop, streamSetUp } from "../support/streams.js";

test("a batch with no rows makes no file, and a consumer may move files away", async () => {
  const { spark, input, output, runOnce } = streamSetUp();
  const kept = spark.readStream.text(input, { maxFilesPerTrigger: 1 }).filter("value != 'skip'");
  drop(input, "0", "skip\n");
  drop(input, "1", "one\n");
  await runOnce(kept);
  expect(fs.readdirSync(output)).toEqual([expect.stringMatching(/^part-0+1-0-[0-9a-f]{8}\.csv$/)]);
  fs.rmSync(`${output}/${fs.readdirSync(output)[0]}`);
  drop(input, "2", "two\n");
  await runOnce(kept);
  expect(batchesIn(output)).toEqual({ 2: ["two"] });
});

test("maxRecordsPerFile cuts each batch into files, in order", async () => {
  const { spark, input, output, toFiles } = streamSetUp();
  drop(input, "0", "a\nb\nc\nd\ne\n");
  const query = await toFiles(spark.readStream.text(input)).option("maxRecordsPerFile", 2).start();
  await query.processAllAvailable();
  const names = fs.readdirSync(output).sort();
  expect(names.map((name) => fs.readFileSync(`${output}/${name}`, "utf8"))).toEqual(["a\nb\n", "c\nd\n", "e\n"]);
});

test("complete mode keeps one snapshot, and a reader of the old one is not disturbed", async () => {
  const { spark, input, output, toFiles } = streamSetUp();
  const query = await toFiles(spark.readStream.text(input).groupBy("value").count().orderBy("value"), "complete")
    .option("header", true)
    .start();
  drop(input, "0", "b\n");
  await query.processAllAvailable();
  const old = fs.openSync(`${output}/snapshot.csv`);
  drop(input, "1", "b\na\n");
  await query.processAllAvailable();
  expect(fs.readdirSync(output)).toEqual(["snapshot.csv"]);
  expect([fs.readFileSync(old, "utf8"), fs.readFileSync(`${output}/snapshot.csv`, "utf8")]).toEqual([
    "value,count\nb,1\n",
    "value,count\na,1\nb,2\n",
  ]);
  fs.closeSync(old);
});

test("a large batch, written by several threads, is published whole after a crash", async () => {
  const { spark, input, output, runOnce, written } = streamSetUp({ "millrace.threads": 4 });
  const ids = Array.from({ length: 400_000 }, (_, id) => `${id},${id % 3}`);
  drop(input, "0.csv", `${ids.join("\n")}\n`);
  const joined = spark.readStream.schema("n int, id bigint").csv(input).join(spark.range(3), "id").select("n", "id");
  for (const point of ["before commit", "after commit"]) {
    crashAt(point);
    await expect(runOnce(joined)).rejects.toThrow("crash");
    expect(written()).toEqual([]);
  }
  await runOnce(joined);
  expect(written().join() === ids.sort().join()).toBe(true);
  expect(fs.readdirSync(output).filter((name) => !name.startsWith("part-"))).toEqual([]);
});

test.each(["update", "complete"])("in %s mode, a new checkpoint over old output is refused", async (mode) => {
  const { spark, input, checkpoint, runOnce } = streamSetUp();
  const counts = spark.readStream.text(input).groupBy("value").count();
  drop(input, "0", "a\n");
  await runOnce(counts, mode);
  fs.rmSync(checkpoint, { recursive: true });
  await expect(runOnce(counts, mode)).rejects.toMatchObject({ code: "OUTPUT_OF_ANOTHER_QUERY" });
});

test("an old checkpoint with no output goes on, and says so", async () => {
  const { spark, input, output, runOnce, written, warnings } = streamSetUp();
  drop(input, "0", "a\n");
  await runOnce(spark.readStream.text(input));
  fs.rmSync(output, { recursive: true });
  drop(input, "1", "b\n");
  await runOnce(spark.readStream.text(input));
  expect([written(), warnings]).toEqual([["b"], [expect.stringContaining("is gone")]]);
});

test("a checkpoint that is older than its output is refused", async () => {
  const { spark, input, root, checkpoint, runOnce } = streamSetUp();
  const lines = spark.readStream.text(input);
  drop(input, "0", "a\n");
  await runOnce(lines);
  fs.cpSync(checkpoint, `${root}/backup`, { recursive: true });
  drop(input, "1", "b\n");
  await runOnce(lines);
  fs.rmSync(checkpoint, { recursive: true });
  fs.renameSync(`${root}/backup`, checkpoint);
  await expect(runOnce(lines)).rejects.toThrow(/OUTPUT_AHEAD_OF_CHECKPOINT.*from batch 1 on/);
});

test("two running queries cannot share a snapshot", async () => {
  const { spark, input, root, toFiles } = streamSetUp();
  const writer = () => toFiles(spark.readStream.text(input).groupBy().count(), "complete");
  await writer().start();
  await expect(writer().option("checkpointLocation", `${root}/other`).start()).rejects.toThrow(
    "A running query writes",
  );
});
