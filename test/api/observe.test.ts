import { filter, firstValueFrom } from "rxjs";
import { expect, onTestFinished, test } from "vitest";
import { functions as F, Observation } from "../../src/index.js";
import { StreamTester } from "../../src/testing/index.js";
import fromSpark from "../oracle/recorded/rates_and_metrics.json" with { type: "json" };
import { tempFolder } from "../support/folders.js";
import { testSession } from "../support/sessions.js";

test.each(fromSpark.observe)("$metrics give what they do in Spark", async ({ metrics, result }) => {
  const observation = new Observation();
  const frame = testSession().range(5).observe(observation, metrics.map(F.expr)).filter("id > 2");
  const outcome = await frame.collect().then(
    () => observation.get(),
    ({ code }) => ({ error: code }),
  );
  expect(outcome).toEqual(result);
});

test("a name is taken once in a query, though its DataFrame may be used twice", async () => {
  const once = testSession().range(3).observe("same", F.count("*"));
  await expect(once.observe("same", F.max("id")).count()).rejects.toMatchObject({ code: fromSpark.observeTwice.error });
  expect(await once.union(once).count()).toBe(6);
});

test("the metrics are those of the very rows that are written, and only the first action counts", async () => {
  const spark = testSession();
  const [before, after, folder] = [new Observation(), new Observation("after"), `${tempFolder()}/out`];
  let calls = 0;
  const frame = spark
    .range(100)
    .repartition(3)
    .select(
      F.udf(() => ++calls, "int")
        .asNondeterministic()()
        .alias("n"),
    )
    .observe(before, F.sum("n").alias("total"))
    .filter("n > 90")
    .observe(after, F.count("*").alias("rows"));
  await frame.write.parquet(folder);
  const written = spark.read.parquet(folder);
  expect([calls, await written.count(), (await written.inputFiles()).length]).toEqual([100, 10, 3]);
  await frame.count();
  expect([await before.get(), await after.get()]).toEqual([{ total: 5050 }, { rows: 10 }]);
});

test("order holds through it, and a failed action fails the observation", async () => {
  const spark = testSession();
  const sorted = spark.range(200_000).orderBy(F.desc("id")).observe("m", F.count("*"));
  expect(await sorted.take(2)).toEqual([{ id: 199_999 }, { id: 199_998 }]);
  const observation = new Observation();
  await expect(spark.range(2).selectExpr("1 div id AS n").observe(observation, F.max("n")).count()).rejects.toThrow();
  await expect(observation.get()).rejects.toThrow("DIVIDE_BY_ZERO");
});

test("each batch of a stream reports its metrics as Spark does", async () => {
  const rows = testSession().readStream.format("rate-micro-batch").option("rowsPerBatch", 3).load();
  const query = await rows
    .observe("seen", F.count("*").alias("n"), F.max("value"))
    .select("timestamp")
    .writeStream.foreachBatch(() => {})
    .start();
  await firstValueFrom(query.progress$.pipe(filter(({ batchId }) => batchId >= 2)));
  await query.stop();
  expect(query.recentProgress.slice(0, 3).map(({ observedMetrics }) => observedMetrics)).toEqual(
    fromSpark.observedMetrics,
  );
});

test.each([
  ["update", 1],
  ["complete", 2],
])("in %s mode, metrics before and after an aggregation see its input and its output", async (outputMode, groups) => {
  const tester = new StreamTester();
  onTestFinished(() => tester.close());
  const input = tester.input("k string, n int");
  const counts = input.stream
    .observe("in", F.sum("n"))
    .groupBy("k")
    .count()
    .observe("out", F.count("*").alias("groups"));
  await tester.start(counts.filter("count > 100"), { outputMode });
  input.add(["a", 1], ["b", 2]);
  input.add(["a", 5]);
  const [, { progress }] = await tester.process();
  expect(progress.observedMetrics).toEqual({ in: { "sum(n)": 5 }, out: { groups } });
});

test("an Observation serves one batch DataFrame", async () => {
  const spark = testSession();
  const observation = new Observation();
  await expect(observation.get()).rejects.toThrow("NO_OBSERVE_BEFORE_GET");
  expect(() => spark.readStream.format("rate").load().observe(observation, F.count("*"))).toThrow("observedMetrics");
  expect(() => spark.range(1).observe(observation)).toThrow("at least one metric");
  spark.range(1).observe(observation, F.count("*"));
  expect(() => spark.range(1).observe(observation, F.count("*"))).toThrow("REUSE_OBSERVATION");
});
