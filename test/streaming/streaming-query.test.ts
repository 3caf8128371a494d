import fs from "node:fs";
import { lastValueFrom, toArray } from "rxjs";
import { expect, test } from "vitest";
import { functions as F } from "../../src/index.js";
import { recorded } from "../support/answers.js";
import { tempFolder } from "../support/folders.js";
import { drop, eventually, lineServer, streamSetUp } from "../support/streams.js";

function keysOf(value) {
  if (Array.isArray(value)) return value.map(keysOf);
  return value !== null && typeof value === "object"
    ? Object.fromEntries(Object.entries(value).map(([key, part]) => [key, keysOf(part)]))
    : null;
}

test("progress and status have Spark's fields", async () => {
  const { spark } = streamSetUp();
  const server = await lineServer();
  const counts = spark.readStream.format("socket").option("port", server.port).load().groupBy("value").count();
  const query = await counts.writeStream.outputMode("update").format("memory").queryName("counts").start();
  expect(query.lastProgress).toBeNull();
  (await server.peer()).write("a\nb\na\n");
  await eventually(() => expect(query.lastProgress?.batchId).toBe(1));
  await query.processAllAvailable();

  const { progress, status } = recorded("word_count");
  expect(keysOf(query.lastProgress)).toMatchObject(progress);
  expect(Object.keys(query.status).sort()).toEqual(status);
  expect(query.status).toEqual({
    message: "Waiting for data to arrive",
    isDataAvailable: false,
    isTriggerActive: false,
  });
  expect(query.lastProgress).toMatchObject({
    id: query.id,
    name: "counts",
    batchId: 1,
    numInputRows: 3,
    sources: [{ startOffset: -1, endOffset: 2 }],
    stateOperators: [{ numRowsTotal: 2, numRowsUpdated: 2 }],
    sink: { numOutputRows: 2 },
  });
  await query.stop();
  expect([query.isActive, query.status.message, await query.awaitTermination()]).toEqual([false, "Stopped", true]);
});

test("progress$ emits every batch, recentProgress keeps the last few, and a restart keeps the id", async () => {
  const { spark, input, toFiles, runOnce } = streamSetUp({ "spark.sql.streaming.numRecentProgressUpdates": 2 });
  for (const name of "abc") drop(input, name, `${name}\n`);
  const lines = spark.readStream.text(input, { maxFilesPerTrigger: 1 });
  const query = await toFiles(lines).trigger({ availableNow: true }).start();
  expect((await lastValueFrom(query.progress$.pipe(toArray()))).map(({ batchId }) => batchId)).toEqual([0, 1, 2]);
  expect(query.recentProgress.map(({ batchId }) => batchId)).toEqual([1, 2]);

  drop(input, "d", "d\n");
  const again = await runOnce(lines);
  expect([again.id === query.id, again.runId === query.runId]).toEqual([true, false]);
  expect(again.lastProgress).toMatchObject({
    batchId: 3,
    sources: [{ startOffset: { logOffset: 2 }, endOffset: { logOffset: 3 } }],
  });
});

test("input rows are counted for each source, before any filter or join", async () => {
  const { spark, input, root, runOnce, written } = streamSetUp();
  fs.mkdirSync(`${root}/other`);
  drop(input, "a.csv", "1,x\n2,y\n3,z\n");
  drop(`${root}/other`, "b.csv", "1,p\nbad,q\n5,r\n6,s\n7,t\n");
  const [first, second] = [input, `${root}/other`].map((folder) =>
    spark.readStream.schema("id bigint, v string").csv(folder),
  );
  const query = await runOnce(first.union(second).filter("id < 3").join(spark.range(2), "id"));
  expect(written()).toEqual(["1,p", "1,x"]);
  expect(query.lastProgress.sources.map((source) => [source.numInputRows, source.numMalformedRows])).toEqual([
    [3, 0],
    [5, 1],
  ]);
});

test("the default trigger is woken by a file, with no listing", async () => {
  const { spark, input, toFiles, written } = streamSetUp();
  await toFiles(spark.readStream.text(input, { listIntervalMs: 1e9 })).start();
  drop(input, "a", "one\n");
  await eventually(() => expect(written()).toEqual(["one"]));
});

test("a processingTime trigger runs at most one batch in each interval", async () => {
  const { spark, input, toFiles } = streamSetUp();
  for (const name of "abcd") drop(input, name, `${name}\n`);
  const query = await toFiles(spark.readStream.text(input, { maxFilesPerTrigger: 1 }))
    .trigger({ processingTime: "200 milliseconds" })
    .start();
  await query.processAllAvailable();
  expect(new Set(query.recentProgress.map(({ timestamp }) => Math.floor(Date.parse(timestamp) / 200))).size).toBe(4);
});

test("stop does not wait for the next trigger, and awaitTermination can time out", async () => {
  const { spark, input, toFiles } = streamSetUp();
  const query = await toFiles(spark.readStream.text(input)).trigger({ processingTime: "10 weeks" }).start();
  expect(await query.awaitTermination(0.05)).toBe(false);
  await spark.stop();
  expect(query.isActive).toBe(false);
});

test("a batch that is run again has the same id, rows and time", async () => {
  const { spark, input, checkpoint } = streamSetUp();
  drop(input, "a", "one\n");
  const calls = [];
  const start = () =>
    spark.readStream
      .text(input)
      .select("value", F.current_timestamp().alias("at"), F.rand().alias("chance"))
      .writeStream.foreachBatch(async (batch, id) => {
        if (calls.push([id, await batch.collect()]) === 1) throw new Error("the database is down");
      })
      .option("checkpointLocation", checkpoint)
      .start();

  const failing = await start();
  await expect(failing.processAllAvailable()).rejects.toMatchObject({
    code: "FOREACH_BATCH_USER_FUNCTION_ERROR",
    cause: { message: "the database is down" },
  });
  expect([failing.isActive, failing.exception().message]).toEqual([
    false,
    expect.stringContaining("streaming-query.test.ts"),
  ]);
  drop(input, "b", "two\n");
  await (await start()).processAllAvailable();
  expect(calls[1]).toEqual(calls[0]);
  expect(calls[2]).toMatchObject([1, [{ value: "two" }]]);
});

test("a foreachBatch function can stop its query, cannot wait for it, and loses its batch afterwards", async () => {
  const { spark, input } = streamSetUp();
  for (const name of "ab") drop(input, name, `${name}\n`);
  let kept;
  const query = await spark.readStream
    .text(input, { maxFilesPerTrigger: 1 })
    .writeStream.foreachBatch(async (batch) => {
      kept = batch;
      await expect(query.processAllAvailable()).rejects.toMatchObject({ code: "WAIT_INSIDE_BATCH" });
      await query.stop();
    })
    .start();
  await query.awaitTermination();
  expect(query.recentProgress).toHaveLength(1);
  await expect(kept.count()).rejects.toMatchObject({ code: "BATCH_NO_LONGER_AVAILABLE" });
});

test("a failure in the query's own expressions has their code, and commits nothing", async () => {
  const { spark, input, runOnce, written } = streamSetUp();
  drop(input, "a", "1\nx\n");
  await expect(runOnce(spark.readStream.text(input).selectExpr("CAST(value AS INT)"))).rejects.toMatchObject({
    code: "CAST_INVALID_INPUT",
  });
  await runOnce(spark.readStream.text(input).selectExpr("value", "TRY_CAST(value AS INT) AS n"));
  expect(written()).toEqual(["1,1", "x,"]);
});

test("a query outlives the clearing of the temporary folder", async () => {
  const temporary = tempFolder();
  const { spark, input, toFiles, written } = streamSetUp({ "millrace.tempDirectory": temporary });
  const query = await toFiles(spark.readStream.text(input)).start();
  for (const name of fs.readdirSync(temporary)) fs.rmSync(`${temporary}/${name}`, { recursive: true });
  drop(input, "a", "one\n");
  await query.processAllAvailable();
  expect(written()).toEqual(["one"]);
});

const MISTAKES = {
  "a wrong column": [
    ({ lines }) => lines.select("valeu").writeStream.format("console"),
    "UNRESOLVED_COLUMN.WITH_SUGGESTION",
    "`value`",
  ],
  "a wrong type": [
    ({ spark, input }) => spark.readStream.schema("a integr").csv(input).writeStream,
    "UNSUPPORTED_DATATYPE",
    /integer/i,
  ],
  "a wrong source option": [
    ({ spark, input }) => spark.readStream.text(input, { maxFilesPerTriger: 1 }).writeStream,
    "UNKNOWN_OPTION",
    "`maxFilesPerTrigger`",
  ],
  "a wrong value": [
    ({ spark, input }) => spark.readStream.text(input, { maxFilesPerTrigger: 0 }).writeStream,
    "INVALID_OPTION_VALUE",
    "1 or more",
  ],
  "a wrong sink option": [
    ({ lines }) => lines.writeStream.format("console").option("checkpointLocaton", "x"),
    "UNKNOWN_OPTION",
    "`checkpointLocation`",
  ],
  "a wrong source": [
    ({ spark }) => spark.readStream.format("sockt").load().writeStream,
    "DATA_SOURCE_NOT_FOUND",
    "`socket`",
  ],
  "a wrong sink": [({ lines }) => lines.writeStream.format("consol"), "DATA_SOURCE_NOT_FOUND", "`console`"],
  "a wrong mode": [
    ({ lines }) => lines.writeStream.outputMode("compleet"),
    "STREAMING_OUTPUT_MODE.INVALID",
    "`complete`",
  ],
  "a wrong trigger": [
    ({ lines }) => lines.writeStream.trigger({ processingTime: "5 secs" }),
    "INVALID_TRIGGER",
    "5 seconds",
  ],
  "a missing folder": [
    ({ spark, input }) => spark.readStream.text(`${input}/no`).writeStream,
    "PATH_NOT_FOUND",
    "Create it",
  ],
  "a missing table": [
    ({ spark, lines, root }) => lines.join(spark.read.text(`${root}/no`), "value").writeStream,
    "PATH_NOT_FOUND",
    "/no",
  ],
  "no schema": [({ spark, input }) => spark.readStream.csv(input).writeStream, "STREAMING_SCHEMA_REQUIRED", "schema("],
  "no port": [({ spark }) => spark.readStream.format("socket").load().writeStream, "MISSING_OPTION", "port"],
  "no checkpoint": [
    ({ lines, output }) => lines.writeStream.format("csv").option("path", output),
    "CHECKPOINT_LOCATION_NOT_SPECIFIED",
    "checkpointLocation",
  ],
  "no name": [({ lines }) => lines.writeStream.format("memory"), "MISSING_QUERY_NAME", "queryName"],
  "no stream": [({ spark }) => spark.range(1).writeStream.format("console"), "WRITE_STREAM_NOT_ALLOWED", "readStream"],
  "output into the input": [
    ({ lines, input, toFiles }) => toFiles(lines).option("path", `${input}/.`),
    "FOLDERS_OVERLAP",
    "the output",
  ],
  "output below an input that is read at every depth": [
    ({ spark, input, toFiles }) =>
      toFiles(spark.readStream.text(input, { recursiveFileLookup: true })).option("path", `${input}/out`),
    "FOLDERS_OVERLAP",
    "the output",
  ],
  "a checkpoint that is the output": [
    ({ lines, output, toFiles }) => toFiles(lines).option("checkpointLocation", output),
    "FOLDERS_OVERLAP",
    "the checkpoint",
  ],
  "partitions for the console": [
    ({ lines }) => lines.writeStream.format("console").partitionBy("value"),
    "UNSUPPORTED_FEATURE",
    "partitionBy",
  ],
  "a calendar interval in the state": [
    ({ lines, toFiles }) =>
      toFiles(lines.groupBy(F.expr("make_interval(length(value))")).count().select("count"), "update"),
    "UNSUPPORTED_FEATURE",
    "calendar interval",
  ],
  "twin columns": [
    ({ lines, toFiles }) => toFiles(lines.select("value", "value")).option("header", true),
    "COLUMN_ALREADY_EXISTS",
    "`value`",
  ],
};

test.each(Object.keys(MISTAKES))("%s is an error before the query starts", async (title) => {
  const [writer, code, words] = MISTAKES[title];
  const job = streamSetUp();
  const error = await (async () => writer({ ...job, lines: job.spark.readStream.text(job.input) }).start())().catch(
    (thrown) => thrown,
  );
  expect(error.code).toBe(code);
  expect(error.message).toMatch(words);
  expect(fs.readdirSync(job.root)).toEqual(["input"]);
});

test("a stream cannot be collected, and two running queries cannot share a name", async () => {
  const { spark, input } = streamSetUp();
  const lines = spark.readStream.text(input);
  await expect(lines.collect()).rejects.toThrow("writeStream");
  const start = () => lines.writeStream.format("memory").queryName("q").start();
  const first = await start();
  await expect(start()).rejects.toMatchObject({ code: "QUERY_NAME_IN_USE" });
  await first.stop();
  expect((await start()).isActive).toBe(true);
});
