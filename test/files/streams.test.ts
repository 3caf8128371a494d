import fs from "node:fs";
import path from "node:path";
import { gzipSync } from "node:zlib";
import { expect, test, vi } from "vitest";
import { filesIn, tempFolder } from "../support/folders.js";
import { testSession } from "../support/sessions.js";

function setUp(files = {}) {
  const spark = testSession({ "millrace.logLevel": "off" });
  const [input, output, checkpointLocation] = [tempFolder(files), tempFolder(), tempFolder()];
  const drain = async (stream, options) => {
    const query = await stream.writeStream
      .trigger({ availableNow: true })
      .start(output, { checkpointLocation, ...options });
    await query.awaitTermination();
    return query.recentProgress;
  };
  const written = (format = "parquet") => spark.read.format(format).load(output).orderBy("id").collectArrays();
  return {
    spark,
    input,
    output,
    checkpointLocation,
    drain,
    written,
    from: () => spark.readStream.option("settleMs", 0),
  };
}

test.each([
  ["json", "none"],
  ["json", "gzip"],
  ["csv", "gzip"],
  ["parquet", "zstd"],
])("%s with compression %s streams in and out, once, across a restart", async (format, compression) => {
  const { spark, input, output, drain, from } = setUp();
  const schema = `id bigint, s ${format === "csv" ? "string" : "struct<a:array<bigint>>"}`;
  const rows = (start, end) =>
    spark.range(start, end).selectExpr("id", format === "csv" ? "'x' s" : "named_struct('a', array(id)) s");
  for (const start of [0, 3]) {
    await rows(start, start + 3).write.save(input, { format, compression, mode: "append" });
    const [progress] = await drain(from().load(input, { format, schema }).where("id != 1"), { format, compression });
    expect(progress.numInputRows).toBe(3);
  }
  expect(await spark.read.load(output, { format, schema }).collect()).toEqual(
    await rows(0, 6).where("id != 1").collect(),
  );
  expect(filesIn(output).map((name) => name.endsWith(".gz"))).toEqual(Array(2).fill(compression === "gzip"));
});

test("a broken JSON line is counted and costs no other", async () => {
  const { input, drain, written, from } = setUp({ "a.json": '{"id":1}\n{"id":\n[{"id":2},{"id":3}]\n' });
  const [progress] = await drain(from().json(input, { schema: "id int", mode: "DROPMALFORMED" }));
  expect(await written()).toEqual([[1], [2], [3]]);
  expect(JSON.stringify(progress)).toMatch(/"numMalformed\w*":1/);
});

test("a gzip file is left until it is whole, and a member added to it is read once", async () => {
  const whole = gzipSync('{"id":2}');
  const { input, drain, written, from } = setUp({ "a.json": '{"id":1}\n', "b.json.gz": whole.subarray(0, 15) });
  const run = () => drain(from().json(input, { schema: "id int" })).then(() => written());
  expect(await run()).toEqual([[1]]);
  fs.writeFileSync(path.join(input, "b.json.gz"), whole);
  expect(await run()).toEqual([[1], [2]]);
  fs.appendFileSync(path.join(input, "b.json.gz"), gzipSync('{"id":3}\n'));
  expect(await run()).toEqual([[1], [2], [3]]);
});

test("half of a Parquet file does not stop a stream", async () => {
  const { spark, input, drain, written, from } = setUp({ "half.parquet": "PAR1 and no more" });
  await spark.range(1).write.mode("append").parquet(input);
  await drain(from().parquet(input, { schema: "id bigint" }));
  expect(await written()).toEqual([[0]]);
});

test("partition folders become columns, and partitionBy makes them again", async () => {
  const { input, output, drain, written, from } = setUp({ "day=1/a.csv": "1,x\n2,a/b\n", "other/b.csv": "" });
  const run = (partitionBy) => drain(from().csv(input, { schema: "id int, kind string" }), { partitionBy });
  await run(["kind", "day"]);
  fs.mkdirSync(path.join(input, "day=2"));
  fs.writeFileSync(path.join(input, "day=2/a.csv"), "3,\n");
  await run(["kind", "day"]);
  expect(await written()).toEqual([
    [1, "x", 1],
    [2, "a/b", 1],
    [3, null, 2],
  ]);
  expect(filesIn(output).map(path.posix.dirname)).toEqual([
    "kind=__HIVE_DEFAULT_PARTITION__/day=2",
    "kind=a%2Fb/day=1",
    "kind=x/day=1",
  ]);
  await expect(run(["day"])).rejects.toThrow("CONFLICTING_PARTITION_COLUMN_NAMES");
});

test("a partitioned batch that was committed and not published appears at the restart", async () => {
  const { input, output, drain, written, from } = setUp({ "a.csv": "1,a\n2,b\n" });
  const run = () => drain(from().csv(input, { schema: "id int, p string" }), { partitionBy: "p" });
  fs.writeFileSync(path.join(output, "p=b"), "a file in the way");
  await expect(run()).rejects.toThrow("IO_ERROR");
  fs.rmSync(path.join(output, "p=b"));
  await run();
  expect(await written()).toEqual([
    [1, "a"],
    [2, "b"],
  ]);
  expect(filesIn(output)).toHaveLength(2);
});

test("a running stream notices a new partition folder", async () => {
  const { spark, input, from } = setUp();
  const stream = from().csv(input, { schema: "day int, id int, s string", listIntervalMs: 600_000 });
  await stream.writeStream.format("memory").queryName("seen").start();
  fs.mkdirSync(path.join(input, "day=7"));
  fs.renameSync(path.join(tempFolder({ a: "1,x\n" }), "a"), path.join(input, "day=7/a.csv"));
  await vi.waitFor(async () => expect(await spark.table("seen").collectArrays()).toEqual([[7, 1, "x"]]), 30_000);
});

test.each([
  ["*.csv", {}, [1]],
  ["*", {}, [1, 2, 3]],
  ["", { pathGlobFilter: "*.txt" }, [2]],
  ["", { recursiveFileLookup: true }, [1, 2, 3, 4]],
])("the path %j with %j chooses the files", async (glob, options, ids) => {
  const { input, drain, written, from } = setUp({
    "a.csv": "1",
    "b.txt": "2",
    "in/c.csv": "3",
    "in/deep/d.csv": "4",
    "_x/e.csv": "5",
  });
  await drain(from().csv(path.join(input, glob), { schema: "id int", ...options }));
  expect((await written()).flat()).toEqual(ids);
});

test("a stream can name each row's file", async () => {
  const { input, drain, written, from } = setUp({ "a.csv": "1", "b.csv": "2" });
  await drain(from().csv(input, { schema: "id int" }).selectExpr("*", "right(input_file_name(), 5) AS file"));
  expect(await written()).toEqual([
    [1, "a.csv"],
    [2, "b.csv"],
  ]);
});
