import { inspect } from "node:util";
import { gzipSync } from "node:zlib";
import {
  CreateBucketCommand,
  HeadObjectCommand,
  ListMultipartUploadsCommand,
  ListObjectsV2Command,
  PutObjectCommand,
  S3Client,
} from "@aws-sdk/client-s3";
import { afterAll, beforeAll, expect, onTestFinished, test, vi } from "vitest";
import { tempFolder } from "../../support/folders.js";
import { startS3 } from "../../support/servers/s3.mjs";
import { freePorts } from "../../support/servers/server.mjs";
import { testSession } from "../../support/sessions.js";
import { drop } from "../../support/streams.js";

const Bucket = "data";
let s3;
beforeAll(async () => {
  s3 = await startS3();
  await s3.client.send(new CreateBucketCommand({ Bucket }));
}, 300_000);
afterAll(() => s3?.remove());

/** Every session here has the test server's endpoint and keys. */
const session = (more) => testSession({ ...s3.config, ...more });
const put = (objects) =>
  Promise.all(
    Object.entries(objects).map(([Key, Body]) =>
      s3.client.send(new PutObjectCommand({ Bucket, Key, Body: Buffer.from(Body) })),
    ),
  );
const values = async (frame) => (await frame.collectArrays()).map(String);

async function keysUnder(Prefix) {
  const { Contents = [] } = await s3.client.send(new ListObjectsV2Command({ Bucket, Prefix }));
  return Contents.map(({ Key }) => Key.slice(Prefix.length).replace(/part-.*\./, "part."));
}

/** The requests from now on, as in "GetObject key". `before` may throw in a request's place. */
function watchRequests(before = () => {}) {
  const requests = [];
  const { send } = S3Client.prototype;
  const spy = vi.spyOn(S3Client.prototype, "send").mockImplementation(async function (command, ...rest) {
    const request = `${command.constructor.name.replace("Command", "")} ${command.input.Key ?? command.input.Prefix}`;
    requests.push(request);
    await before(request);
    return send.call(this, command, ...rest);
  });
  onTestFinished(() => spy.mockRestore());
  return (kind) => requests.filter((request) => request.startsWith(kind));
}

test.each(["csv", "json", "parquet"])("%s is written and read back, with partitions", async (format) => {
  const spark = session();
  const rows = spark.range(6).selectExpr("id", "concat('a/b ', id % 2, '%é') AS p");
  await rows.write.format(format).partitionBy("p").save(`s3a://data/round/${format}/`);
  expect(await keysUnder(`round/${format}/`)).toEqual(
    ["_SUCCESS", `p=a%2Fb 0%25é/part.${format}`, `p=a%2Fb 1%25é/part.${format}`].map((key) =>
      expect.stringContaining(key.split(".")[0]),
    ),
  );
  expect((await values(spark.read.format(format).load(`s3://data/round/${format}`))).sort()).toEqual(
    await values(rows),
  );
});

test("a listing has many pages, and follows the rules for files", async () => {
  const spark = session({ "spark.hadoop.fs.s3a.paging.maximum": "7" });
  const names = Array.from({ length: 30 }, (_, index) => String(index).padStart(2, "0"));
  await put(Object.fromEntries(names.map((name) => [`many/${name}.txt`, `${name}\n`])));
  await put({
    "many/_hidden": "x\n",
    "many/empty": "",
    "many/sub/deep.txt": "deep\n",
    "many/_tmp/x": "x\n",
    "many2/x": "x\n",
  });
  await put({ "odd/r[1] +&%.txt": "odd\n", "odd/z.txt.gz": gzipSync("zipped\n") });
  const requests = watchRequests();
  expect(await values(spark.read.text("s3://data/many"))).toEqual(names);
  expect(requests("ListObjectsV2").length).toBeGreaterThanOrEqual(5);
  expect(await spark.read.text("s3://data/many", { recursiveFileLookup: true }).count()).toBe(31);
  expect(await values(spark.read.text("s3://data/m*y/{0[12],2?}.txt", { pathGlobFilter: "?1*" }))).toEqual([
    "01",
    "21",
  ]);
  expect(await values(spark.read.text("s3://data/odd"))).toEqual(["odd", "zipped"]);
  const odd = spark.read.text("s3://data/odd/r[1] +&%.txt");
  expect(await values(odd.selectExpr("input_file_name()"))).toEqual(["s3://data/odd/r[1] +&%.txt"]);
  expect(await odd.inputFiles()).toEqual(["s3://data/odd/r[1] +&%.txt"]);
  await expect(spark.read.text("s3://data/man").count()).rejects.toMatchObject({ code: "PATH_NOT_FOUND" });
});

test("only the partitions that are needed are fetched, and each version once", async () => {
  const spark = session();
  await put({ "days/d=1/a.csv": "1\n", "days/d=2/a.csv": "2\n", "days/d=3/a.csv": "3\n" });
  const requests = watchRequests();
  const second = spark.read.schema("n int").csv("s3://data/days").where("d = 2");
  expect([await values(second), await values(second)]).toEqual([["2,2"], ["2,2"]]);
  expect(requests("GetObject")).toEqual(["GetObject days/d=2/a.csv"]);
  await put({ "days/d=2/a.csv": "5\n" });
  expect(await values(second)).toEqual(["5,2"]);
  expect(await values(spark.read.schema("n int").csv("s3://data/days/d=3", { basePath: "s3://data/days/" }))).toEqual([
    "3,3",
  ]);
});

test("copies beyond the cache's size are dropped", async () => {
  const spark = session({ "millrace.objectCacheSize": "5" });
  await put({ "lru/a": "aaa\n", "lru/b": "bbb\n" });
  const requests = watchRequests();
  for (const name of "aaba") expect(await values(spark.read.text(`s3://data/lru/${name}`))).toEqual([name.repeat(3)]);
  expect(requests("GetObject")).toEqual(["GetObject lru/a", "GetObject lru/b", "GetObject lru/a"]);
});

test("an error names the object, and one that changes after it is listed is not read", async () => {
  const spark = session();
  await put({ "bad/a.parquet": "not parquet", "moving/a": "old\n" });
  await expect(spark.read.parquet("s3://data/bad").count()).rejects.toThrow("s3://data/bad/a.parquet");
  await spark.range(1).write.parquet("s3://data/bad", { mode: "append" });
  const logged = vi.spyOn(process.stderr, "write").mockReturnValue(true);
  expect(await spark.read.schema("id long").parquet("s3://data/bad").count()).toBe(1);
  expect(logged.mock.calls.join()).toMatch(/set aside.*s3:\/\/data\/bad\/a.parquet/);
  logged.mockRestore();
  watchRequests((request) => request === "GetObject moving/a" && put({ "moving/a": "new\n" }));
  await expect(spark.read.text("s3://data/moving").count()).rejects.toThrow(/moving\/a was replaced/);
});

test("the save modes", async () => {
  const spark = session();
  const path = "s3://data/modes";
  await put({ "modes2/kept": "x" });
  const save = (id, p, mode, more) =>
    spark.sql(`SELECT ${id} id, '${p}' p`).write.parquet(path, { mode, partitionBy: "p", ...more });
  const stored = spark.read.schema("id int, p string").parquet(path).cache();
  await save(1, "a");
  await expect(save(2, "a")).rejects.toMatchObject({ code: "PATH_ALREADY_EXISTS" });
  await save(2, "a", "ignore");
  expect(await values(stored)).toEqual(["1,a"]);
  await save(3, "b", "append");
  await save(4, "a", "overwrite", { partitionOverwriteMode: "dynamic" });
  expect(await values(stored)).toEqual(["4,a", "3,b"]);
  await spark.read.parquet(path).where("id = 3").write.parquet(path, { mode: "overwrite" });
  expect(await keysUnder("modes")).toEqual(["/_SUCCESS", "/part.parquet", "2/kept"]);
  expect(await values(stored)).toEqual(["3,b"]);
  await expect(spark.range(1).write.csv("s3://data/", { mode: "overwrite" })).rejects.toMatchObject({
    code: "UNSAFE_OVERWRITE",
  });
});

test("a large file goes in parts, and a write that fails leaves the old rows and no parts", async () => {
  const spark = session({ "spark.hadoop.fs.s3a.multipart.size": "5M" });
  const rows = spark.range(11_000).selectExpr("rpad(id, 1000, 'x') AS value");
  await rows.write.text("s3://data/large");
  const [uri] = await spark.read.text("s3://data/large").inputFiles();
  expect((await s3.client.send(new HeadObjectCommand({ Bucket, Key: uri.replace("s3://data/", "") }))).ETag).toMatch(
    /-3"$/,
  );
  let parts = 0;
  watchRequests((request) => request.startsWith("UploadPart") && ++parts === 2 && Promise.reject(new Error("broken")));
  await expect(rows.write.text("s3://data/large", { mode: "overwrite" })).rejects.toThrow(/Cannot write s3:.*broken/);
  expect((await s3.client.send(new ListMultipartUploadsCommand({ Bucket }))).Uploads ?? []).toEqual([]);
  const back = spark.read.text("s3://data/large");
  expect([await back.count(), await back.exceptAll(rows).count()]).toEqual([11_000, 0]);
});

test("a static table follows its object", async () => {
  const spark = session();
  const input = tempFolder();
  await put({ "labels.csv": "value,label\na,old\n" });
  const labels = spark.read.csv("s3://data/labels.csv", { header: true });
  const query = await spark.readStream
    .text(input)
    .join(labels, "value")
    .writeStream.format("memory")
    .queryName("joined")
    .start();
  for (const [index, next] of ["new", "new", "new"].entries()) {
    await drop(input, `${index}`, "a\n");
    await query.processAllAvailable();
    await put({ "labels.csv": `value,label\na,${next}\n` });
  }
  expect(await values(spark.table("joined"))).toEqual(["a,old", "a,new", "a,new"]);
});

test("a wrong key, bucket or address is told, with no secret", async () => {
  await put({ guarded: "x\n" });
  const closed = `http://127.0.0.1:${(await freePorts(1))[0]}`;
  for (const [path, config, message] of [
    ["data/guarded", { "spark.hadoop.fs.s3a.secret.key": "not-the-word" }, /ACCESS_DENIED.*fs.s3a.secret.key/],
    ["data/guarded", { "fs.s3a.bucket.data.secret.key": "not-the-word" }, /ACCESS_DENIED/],
    ["absent/x", {}, /PATH_NOT_FOUND.*bucket/],
    [
      "data/guarded",
      { "spark.hadoop.fs.s3a.endpoint": closed, "fs.s3a.attempts.maximum": "1" },
      /IO_ERROR.*ECONNREFUSED/,
    ],
    ["id:not-the-word@data/guarded", {}, /INVALID_PATH/],
  ]) {
    const error = await session(config)
      .read.text(`s3a://${path}`)
      .count()
      .catch((thrown) => thrown);
    expect(error.message).toMatch(message);
    expect(inspect(error, { depth: 9 })).not.toMatch(/not-the-word|test-secret-word/);
  }
});

test("streams of objects are refused by name", async () => {
  const spark = session();
  await expect(spark.readStream.text("s3://data/many").writeStream.format("console").start()).rejects.toThrow(
    "`s3:` scheme",
  );
  const sink = spark.readStream
    .text(tempFolder())
    .writeStream.format("text")
    .option("checkpointLocation", tempFolder());
  await expect(sink.option("path", "s3://data/out").start()).rejects.toThrow("`s3:` scheme");
});
