import { expect, test } from "vitest";
import { functions as F } from "../../src/index.js";
import { tempFolder } from "../support/folders.js";
import { testSession } from "../support/sessions.js";

test("a UDF gets JavaScript values, nulls too, and is named after its function", async () => {
  const frame = testSession().createDataFrame(
    [
      [1, "2024-01-31", [{ k: "a" }]],
      [null, null, null],
    ],
    "n bigint, d date, xs array<struct<k: string>>",
  );
  const describe = (...values) => JSON.stringify(values);
  expect(await frame.select(F.udf(describe)("n", F.col("d"), "xs")).collect()).toEqual([
    { "describe(n, d, xs)": '[1,"2024-01-31",[{"k":"a"}]]' },
    { "describe(n, d, xs)": "[null,null,null]" },
  ]);
});

test("a UDF works in filters, groups, aggregates, sorts and joins", async () => {
  const spark = testSession();
  const half = F.udf((n) => Math.floor(n / 2), "int");
  const odd = F.udf((n) => n % 2 === 1, "boolean");
  const sums = spark
    .range(8)
    .filter(F.not(odd("id")).or(F.col("id").gt(4)))
    .groupBy(half("id").alias("half"))
    .agg(F.sum(half("id")).alias("sum"));
  const joined = sums.join(spark.range(4, 8, 2), half("id").equalTo(F.col("half"))).orderBy(half("id").desc());
  expect(await joined.collectArrays()).toEqual([
    [3, 6, 6],
    [2, 4, 4],
  ]);
});

test("a UDF runs once for each row, however its result is used", async () => {
  let calls = 0;
  const next = F.udf(() => ++calls, "int");
  const same = F.udf((n) => (++calls ? n : 0), "int");
  const frame = testSession().range(5000);
  await frame.select(next()).collect();
  await frame.select(F.lit(1).divide(same("id").plus(1)).cast("string")).collect();
  expect(calls).toBe(10_000);
});

test("a registered function can be called from SQL", async () => {
  const spark = testSession();
  spark.udf.register("Twice", (n) => n * 2, "int");
  const shout = spark.udf.register(
    "shout",
    F.udf((text) => text.toUpperCase()),
  );
  expect(await spark.sql("SELECT twice(2) AS n, 'a' AS s").select("n", shout("s")).collect()).toEqual([
    { n: 4, "shout(s)": "A" },
  ]);
});

test("map, flatMap, filter and reduce see whole rows and their closures", async () => {
  const articles = new Set(["the"]);
  const words = testSession()
    .createDataFrame(["the long road", "", "the end"], "string")
    .flatMap(function* ({ value }) {
      yield* value.split(" ");
    }, "string")
    .filter(({ value }) => value && !articles.has(value))
    .map(({ value }) => ({ word: value, size: { letters: value.length } }), {
      word: "string",
      size: { letters: "int" },
    });
  expect(await words.groupBy("size.letters").count().orderBy("letters").collectArrays()).toEqual([
    [3, 1],
    [4, 2],
  ]);
  expect(await words.reduce((a, b) => (b.word > a.word ? b : a))).toEqual({ word: "road", size: { letters: 4 } });
  await expect(words.limit(0).reduce((a) => a)).rejects.toThrow("EMPTY_COLLECTION");
});

test("map runs once for each row, whatever reads its columns", async () => {
  let calls = 0;
  const mapped = testSession()
    .range(3000)
    .map(({ id }) => [id, ++calls], "a int, b int");
  expect(await mapped.filter("a >= 0 AND b > 0").select("b", "a").collect()).toHaveLength(3000);
  expect(calls).toBe(3000);
});

test("an exception reaches the user with its own stack", async () => {
  const thrown = new RangeError("too big");
  const fail = () => {
    throw thrown;
  };
  const frame = testSession().range(3);
  for (const run of [
    () => frame.select(F.udf(fail)("id")).collect(),
    () => frame.filter(fail).count(),
    () => frame.reduce(fail),
  ]) {
    const error = await run().catch((caught) => caught);
    expect(error.code).toBe("FAILED_EXECUTE_UDF");
    expect(error.message).toMatch(/too big\nAt .*javascript-functions.test.ts:\d+/);
    expect(error.cause).toBe(thrown);
  }
  expect(await frame.count()).toBe(3);
});

test.each([
  [(df) => df.select(F.udf((n) => n / 2, "int")("id")), /is INT, which takes a whole number.*0\.5/],
  [(df) => df.select(F.udf((n) => n)("id")), /is STRING, which takes a string, but got 0/],
  [(df) => df.select(F.udf(async () => Promise.reject(new Error("late")))("id")), /must be synchronous/],
  [(df) => df.map(({ id }) => ({ year: `${id}` }), "year int"), /map\(\), in the field `year`, is INT/],
  [(df) => df.map((row) => row.missing, "year int"), /got undefined/],
  [(df) => df.flatMap(() => "abc", "string"), /must return an array/],
])("the result of %s is a clear error", async (query, message) => {
  await expect(query(testSession().range(2)).collect()).rejects.toThrow(message);
});

test("the same functions run in a stream, batch after batch", async () => {
  const spark = testSession();
  const input = tempFolder({ "1.txt": "a b\nthe a\n", "2.txt": "b a\n" });
  const counts = spark.readStream
    .text(input, { maxFilesPerTrigger: 1 })
    .flatMap(({ value }) => value.split(" "), "string")
    .filter(({ value }) => value !== "the")
    .map(({ value }) => ({ word: value }), "word string")
    .groupBy(F.udf((word) => word.toUpperCase())("word").alias("word"))
    .count();
  expect(counts.isStreaming).toBe(true);
  const writer = counts.writeStream.outputMode("complete").format("memory").queryName("counts");
  await (await writer.trigger({ availableNow: true }).start()).awaitTermination();
  expect(await spark.table("counts").orderBy("word").collectArrays()).toEqual([
    ["A", 3],
    ["B", 2],
  ]);
});
