// Queries in which a stage meets subqueries, or columns that nothing shows.
import path from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { functions as F } from "../../src/index.js";
import { StreamTester } from "../../src/testing/index.js";
import { drop, streamSetUp } from "../support/streams.js";

/** The streams `s` and `r`, and the table `d`, as views too. */
function setUp() {
  const tester = new StreamTester({ config: { "millrace.logLevel": "off" } });
  onTestFinished(() => tester.close());
  const { spark } = tester;
  const [left, right] = [tester.input("k string, t int, v int"), tester.input("k string, t int, v int")];
  const [s, r] = [left, right].map(({ stream }) =>
    stream.selectExpr("k", "timestamp_seconds(t) AS ts", "v").withWatermark("ts", "0 seconds"),
  );
  s.createOrReplaceTempView("s");
  r.createOrReplaceTempView("r");
  spark
    .createDataFrame(
      [
        ["a", 1],
        ["b", 2],
      ],
      "k string, w int",
    )
    .createOrReplaceTempView("d");
  return { tester, spark, left, right, s, r };
}

test("the condition of a join of two streams may have subqueries", async () => {
  const { tester, spark, left, right } = setUp();
  await tester.start(
    spark.sql(`SELECT s.v AS x, r.v AS y FROM s LEFT JOIN r ON s.k = r.k AND s.ts = r.ts AND s.v IN (SELECT w FROM d)
      AND r.v > (SELECT min(w) FROM d) AND s.v + r.v > (SELECT 2 * max(w) FROM d)`),
  );
  left.add(["b", 1, 2], ["b", 1, 3]);
  right.add(["b", 1, 1], ["b", 1, 2], ["b", 1, 3]);
  await tester.check({ x: 2, y: 3 }, { x: 3, y: null });
});

test("joins store the columns that their sides show, and none that were dropped", async () => {
  const { tester, left, right, s, r } = setUp();
  const dropped = s.withColumn("bad", F.expr("CAST(k AS INT)")).select("k", "ts");
  await tester.start(dropped.join(r.select("k", "ts"), ["k", "ts"]).join(r, ["k", "ts"]).select("v"));
  left.add(["a", 1, 1]);
  right.add(["a", 1, 7]);
  await tester.check({ v: 7 });
  expect(await tester.query.state(0).columns()).toEqual(["batch", "row in batch", "k", "ts", "matched"]);
});

test("a join resumes once late rows are kept", async () => {
  const { tester, left, right, s, r } = setUp();
  const joined = s.select("k", "ts").join(r, ["k", "ts"]).select("v");
  await tester.start(joined);
  left.add(["a", 1, 1]);
  await tester.process();
  await tester.stop();
  const rows = [];
  const sink = (writer) =>
    writer
      .option("lateRowsPath", path.join(tester.folder, "late"))
      .foreachBatch(async (batch) => rows.push(...(await batch.collect())));
  await tester.start(joined, { sink });
  right.add(["a", 1, 7]);
  await tester.process();
  expect(rows).toEqual([{ v: 7 }]);
});

test("dropDuplicatesWithinWatermark gets an event time that nothing else uses through a stage", async () => {
  const { tester, left, s } = setUp();
  await tester.start(s.limit(9).dropDuplicatesWithinWatermark("k").select("v"));
  left.add(["a", 1, 1], ["a", 2, 2]);
  await tester.check({ v: 1 });
});

test("an aggregate of a table that a subquery ties to a stream is computed afresh in each batch", async () => {
  const { tester, spark, left } = setUp();
  const query = `WITH a AS (SELECT k, count(*) AS n FROM s GROUP BY k)
    SELECT k, total FROM a, (SELECT sum(w) AS total FROM d WHERE w IN (SELECT n FROM a))`;
  await tester.start(spark.sql(query), { outputMode: "complete" });
  left.add(["a", 1, 1]);
  await tester.check({ k: "a", total: 1 });
  left.add(["a", 2, 1]);
  await tester.check({ k: "a", total: 2 });
});

test("a query may read its stream only in a subquery", async () => {
  const { tester, spark, left } = setUp();
  await tester.start(spark.sql("SELECT k FROM d WHERE w = (SELECT count(*) FROM s)"), { outputMode: "complete" });
  left.add(["x", 1, 1]);
  await tester.check({ k: "a" });
  left.add(["x", 2, 1]);
  await tester.check({ k: "b" });
});

test("a lateral join may filter a stream by the row on its left", async () => {
  const { tester, spark, left } = setUp();
  await tester.start(spark.sql("SELECT w, v FROM d, LATERAL (SELECT v FROM s WHERE s.k = d.k)"));
  left.add(["b", 1, 7], ["c", 1, 8]);
  await tester.check({ w: 2, v: 7 });
});

test.each([
  "SELECT * FROM d, LATERAL (SELECT count(*) FROM s WHERE s.k = d.k)",
  "SELECT (SELECT count(*) FROM r WHERE r.k = a.k) FROM (SELECT k FROM s GROUP BY k) AS a",
])("state that depends on an outer row is refused: %s", async (query) => {
  const { tester, spark } = setUp();
  await expect(tester.start(spark.sql(query), { outputMode: "complete" })).rejects.toMatchObject({
    code: "STREAMING_OPERATION_NOT_SUPPORTED",
    message: expect.stringContaining("a column of an outer query"),
  });
});

test("a row's file is known after a watermark", async () => {
  const { spark, input, runOnce, written } = streamSetUp();
  drop(input, "a.csv", "2025-01-01T00:00:00\n");
  const rows = spark.readStream.schema("ts timestamp").csv(input).withWatermark("ts", "1 second");
  await runOnce(rows.selectExpr("_metadata.file_name", "right(input_file_name(), 5)"), "append");
  expect(written()).toEqual(["a.csv,a.csv"]);
});
