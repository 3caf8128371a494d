import fs from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { expect, test } from "vitest";
import { LevelCheckpoint } from "../../checkpoints/level-checkpoint.js";
import { functions as F } from "../../src/index.js";
import { batchesIn, drop, eventually, streamSetUp } from "../support/streams.js";

async function startCsv(options = {}, shape = (rows) => rows) {
  const job = streamSetUp();
  const rows = job.spark.readStream
    .schema("id int, name string")
    .csv(job.input, { header: true, settleMs: 20, ...options });
  const query = await job.toFiles(shape(rows)).start();
  const caughtUp = () => query.processAllAvailable().then(job.written);
  return { ...job, query, caughtUp };
}

test("a backlog is taken oldest first, in bounded batches", async () => {
  const { spark, input, output, runOnce } = streamSetUp();
  for (const name of ["z", "y", "x", "big", "a"]) drop(input, name, name === "big" ? "big\n".repeat(5) : `${name}\n`);
  await runOnce(spark.readStream.text(input, { maxFilesPerTrigger: 2, maxBytesPerTrigger: 10 }));
  expect(batchesIn(output)).toEqual({ 0: ["y", "z"], 1: ["x"], 2: Array(5).fill("big"), 3: ["a"] });
});

test("a batch keeps the order of its files and their rows", async () => {
  const { spark, input, output, runOnce } = streamSetUp();
  drop(input, "b", "3\n1\n");
  drop(input, "a", "2\r\n0\n");
  await runOnce(spark.readStream.text(input));
  expect(fs.readFileSync(`${output}/${fs.readdirSync(output)[0]}`, "utf8")).toBe("3\n1\n2\n0\n");
});

test("a file that is still being written is read once it settles, at the start too", async () => {
  const { spark, input, toFiles, output } = streamSetUp();
  fs.writeFileSync(`${input}/slow`, "fir");
  const query = await toFiles(spark.readStream.text(input, { settleMs: 1000 })).start();
  await sleep(1200);
  fs.appendFileSync(`${input}/slow`, "st\nsecond\n");
  await query.processAllAvailable();
  expect(batchesIn(output)).toEqual({ 0: ["first", "second"] });
});

test("a file that is renamed into place does not wait, and unfinished names are skipped", async () => {
  const { input, caughtUp } = await startCsv({ settleMs: 1e9 });
  for (const name of [".x", "_x", "~$x.csv", "x.tmp", "x.part", "x.crdownload"])
    fs.writeFileSync(`${input}/${name}`, "id,name\n1,a\n");
  await sleep(30);
  fs.renameSync(`${input}/x.part`, `${input}/x.csv`);
  expect(await caughtUp()).toEqual(["1,a"]);
});

test("a file that grows gives only its new records, under its own header", async () => {
  const { input, caughtUp, query } = await startCsv();
  drop(input, "a.csv", "name,id\na,1");
  expect(await caughtUp()).toEqual(["1,a"]);
  fs.appendFileSync(`${input}/a.csv`, "\r\nb,2\r\n");
  expect(await caughtUp()).toEqual(["1,a", "2,b"]);
  drop(input, "a.csv", "name,id\na,1\r\nb,2\r\nc,3\n");
  expect(await caughtUp()).toEqual(["1,a", "2,b", "3,c"]);
  expect(query.recentProgress.map(({ numInputRows }) => numInputRows)).toEqual([1, 1, 1]);
});

test("growth that continues the last record is reported with both halves", async () => {
  const { input, caughtUp, query, warnings } = await startCsv();
  drop(input, "a.csv", "id,name\n1,Ann");
  await caughtUp();
  fs.appendFileSync(`${input}/a.csv`, "abel\n2,Bo\n");
  expect(await caughtUp()).toEqual(["1,Ann", "2,Bo"]);
  expect(warnings).toEqual([expect.stringMatching(/a\.csv, "1,Ann" was read .* grown by "abel"/)]);
  expect(query.lastProgress.sources[0].numMalformedRows).toBe(1);
});

test("a file that grows while its batch reads it loses and repeats nothing", async () => {
  let file;
  const growOnce = F.udf((name) => {
    if (file) fs.appendFileSync(file, "2,b\n");
    file = undefined;
    return name;
  }, "string");
  const { input, caughtUp } = await startCsv({}, (rows) => rows.withColumn("name", growOnce("name")));
  file = `${input}/a.csv`;
  drop(input, "a.csv", "id,name\n1,a\n");
  await caughtUp();
  expect(await caughtUp()).toEqual(["1,a", "2,b"]);
});

test("a replaced file is new input, and a touched one is not", async () => {
  const { input, caughtUp, warnings, query } = await startCsv();
  drop(input, "a.csv", "id,name\n1,a\n");
  await caughtUp();
  fs.utimesSync(`${input}/a.csv`, new Date(), new Date());
  expect([await caughtUp(), warnings]).toEqual([["1,a"], []]);
  const { atime, mtime } = fs.statSync(`${input}/a.csv`);
  await sleep(20);
  fs.writeFileSync(`${input}/a.csv`, "id,name\n2,b\n");
  fs.utimesSync(`${input}/a.csv`, atime, mtime);
  expect([await caughtUp(), warnings]).toEqual([["1,a", "2,b"], [expect.stringContaining("a.csv was replaced")]]);
  expect(query.recentProgress).toHaveLength(2);
});

test("old time stamps, odd names and a file that is filled later are all read", async () => {
  const { input, caughtUp } = await startCsv();
  const names = ["r1.csv", "r[1].csv", 'it\'s 100% "é" *?.csv', "id=9"];
  for (const [index, name] of names.entries()) drop(input, name, `id,name\n${index},x`);
  fs.utimesSync(`${input}/r1.csv`, 1, 1);
  fs.writeFileSync(`${input}/later.csv`, "");
  expect(await caughtUp()).toEqual(["0,x", "1,x", "2,x", "3,x"]);
  fs.writeFileSync(`${input}/later.csv`, "id,name\n4,x\n");
  expect(await caughtUp()).toHaveLength(5);
});

test("headers are bound by name, file by file, with one warning for each", async () => {
  const { input, caughtUp, warnings } = await startCsv();
  drop(input, "1.csv", "id,name\n1,a\n");
  drop(input, "2.csv", "NAME,extra,id\nb,?,2\n");
  drop(input, "3.csv", "name\nc\n");
  drop(input, "4.csv", "number,label\n4,d\n");
  await caughtUp();
  drop(input, "5.csv", "number,label\n5,e\n");
  expect(await caughtUp()).toEqual([",c", "1,a", "2,b", "4,d", "5,e"]);
  expect(warnings.map((text) => /^Detected in .*?(\d)\.csv/.exec(text)?.[1]).sort()).toEqual(["2", "3", "4"]);
});

const DIRTY = 'id,name\n1,a\n1.6,b\n3\n4,"open\n5,e,extra\n6,f\n';

test.each([
  ["PERMISSIVE", [",b", "1,a", "3,", "4,open", "5,e", "6,f", "7,g"]],
  ["DROPMALFORMED", ["1,a", "6,f", "7,g"]],
])("malformed rows follow the mode %s, are counted, and cost no good row", async (mode, rows) => {
  const { input, caughtUp, query } = await startCsv({ mode });
  drop(input, "dirty.csv", DIRTY);
  drop(input, "clean.csv", "id,name\n7,g\n");
  expect(await caughtUp()).toEqual(rows);
  const total = (field) => query.recentProgress.reduce((sum, { sources }) => sum + sources[0][field], 0);
  expect([total("numMalformedRows"), total("numInputRows")]).toEqual([4, 7]);
});

test("FAILFAST names the file and the line, and commits nothing", async () => {
  const { input, caughtUp, written } = await startCsv({ mode: "FAILFAST" });
  drop(input, "dirty.csv", DIRTY);
  await expect(caughtUp()).rejects.toThrow(/Line 3 of .*dirty\.csv is malformed: `id` is not a valid INT/);
  expect(written()).toEqual([]);
});

test("a filter never sees a value that only DuckDB would accept", async () => {
  const { input, caughtUp } = await startCsv({}, (rows) => rows.filter("id IS NULL OR id > 100").select("name"));
  drop(input, "a.csv", "id,name\n1.6,a\n0x10,b\n1_0,c\n+007,d\n");
  expect(await caughtUp()).toEqual(["a", "b", "c"]);
});

test("a file that its own batch archives can come again under its name", async () => {
  const { spark, input, root, warnings } = streamSetUp();
  const batches = [];
  const query = await spark.readStream
    .text(input, { listIntervalMs: 1e9 })
    .writeStream.foreachBatch(async (batch, id) => {
      fs.renameSync(`${input}/today`, `${root}/archived-${id}`);
      await sleep(500);
      batches.push((await batch.collect()).map(({ value }) => value));
    })
    .start();
  drop(input, "today", "apple\n");
  await eventually(() => expect(query.recentProgress).toHaveLength(1));
  await sleep(1500);
  drop(input, "today", "apple\npear\n");
  await eventually(() => expect(batches).toHaveLength(2));
  expect([batches, warnings]).toEqual([[["apple"], ["apple", "pear"]], []]);
});

test("files that are gone are forgotten, but not while the folder itself is away", async () => {
  const { input, root, checkpoint, caughtUp, query, warnings } = await startCsv({ listIntervalMs: 20 });
  for (const id of [1, 2]) drop(input, `${id}.csv`, `id,name\n${id},x\n`);
  await caughtUp();
  fs.renameSync(input, `${root}/away`);
  await caughtUp();
  fs.mkdirSync(input);
  await caughtUp();
  fs.rmdirSync(input);
  fs.renameSync(`${root}/away`, input);
  drop(input, "3.csv", "id,name\n3,x\n");
  await eventually(() => expect(query.recentProgress.reduce((sum, { numInputRows }) => sum + numInputRows, 0)).toBe(3));
  expect(await caughtUp()).toEqual(["1,x", "2,x", "3,x"]);
  expect(warnings[0]).toContain("Waiting for it to come back");

  fs.rmSync(`${input}/1.csv`);
  await caughtUp();
  await query.stop();
  const stored = await LevelCheckpoint.open(checkpoint);
  expect(await stored.keys("source/0/file/")).toEqual(["source/0/file/2.csv", "source/0/file/3.csv"]);
  await stored.close();
});
