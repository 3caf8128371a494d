import { expect, test } from "vitest";
import { valueAtSecond } from "../../connectors/rate/rate-source.js";
import fromSpark from "../oracle/recorded/rates_and_metrics.json" with { type: "json" };
import { CRASH_POINTS, crashAt, streamSetUp } from "../support/streams.js";

const START = 1_700_000_000_000;

/** Each run takes what is there at `seconds` after the start, and adds its rows to `batches` under their ids. */
function rateJob(format) {
  const { spark, checkpoint } = streamSetUp();
  const batches = [];
  const run = async (options, seconds = 0) => {
    spark.handle.state.clock = { now: () => START + 1000 * seconds, at: () => () => {} };
    const query = await spark.readStream
      .format(format)
      .options(options)
      .load()
      .selectExpr("unix_millis(timestamp)", "value")
      .writeStream.foreachBatch(async (batch, id) => {
        const rows = await batch.collectArrays();
        expect(rows).toEqual(batches[id] ?? rows);
        batches[id] = rows;
      })
      .trigger({ availableNow: true })
      .start(undefined, { checkpointLocation: checkpoint });
    await query.awaitTermination();
    return query;
  };
  return { spark, batches, run };
}

test("rate gives Spark's rows for each whole second, and goes on after a restart", async () => {
  const { batches, run } = rateJob("rate");
  await run({ rowsPerSecond: 7 }, 0);
  await run({ rowsPerSecond: 7 }, 1.9);
  const { lastProgress } = await run({ rowsPerSecond: 7 }, 3);
  expect(batches.map(({ length }) => length)).toEqual([7, 14]);
  expect(batches.flat().map(([time, value]) => [time - START, value])).toEqual(fromSpark.rate);
  expect(lastProgress.sources[0]).toMatchObject({ startOffset: 1, endOffset: 3, numInputRows: 14 });
});

test("rate ramps up as Spark's does", async () => {
  for (const [rowsPerSecond, rampUp, values] of fromSpark.rampUp)
    expect(values.map((_, second) => valueAtSecond(second, rowsPerSecond, rampUp))).toEqual(values);
  const { batches, run } = rateJob("rate");
  for (const seconds of [0, 1, 2, 3, 4]) await run({ rowsPerSecond: 10, rampUpTime: "3s" }, seconds);
  expect(batches.map(({ length }) => length)).toEqual([2, 4, 6, 10]);
});

test.each(CRASH_POINTS)("after a crash %s, even a new rate neither skips nor repeats a value", async (point) => {
  const { batches, run } = rateJob("rate");
  await run({ rowsPerSecond: 2 }, 0);
  crashAt(point);
  await expect(run({ rowsPerSecond: 2 }, 2)).rejects.toThrow("crash");
  await run({ rowsPerSecond: 5 }, 3);
  const values = batches.flat().map(([, value]) => value);
  expect(values).toEqual([...Array(point === "before intent" ? 15 : 9).keys()]);
});

test("a live rate source wakes its query", async () => {
  const { spark } = streamSetUp();
  let now = START;
  const alarms = [];
  spark.handle.state.clock = {
    now: () => now,
    at(time, due) {
      alarms.push({ time, due });
      return () => {};
    },
  };
  const query = await spark.readStream.format("rate").load().writeStream.format("memory").queryName("ticks").start();
  await query.processAllAvailable();
  expect(alarms.map(({ time }) => time)).toEqual([START + 1000]);
  now += 1000;
  alarms[0].due();
  await query.processAllAvailable();
  expect(await spark.table("ticks").collect()).toEqual([{ timestamp: new Date(START), value: 0 }]);
});

test("rate-micro-batch gives Spark's batches, and availableNow takes one", async () => {
  const { spark, batches, run } = rateJob("rate-micro-batch");
  const options = { rowsPerBatch: 3, startTimestamp: 5000, advanceMillisPerBatch: 250 };
  await run(options);
  expect(batches.length).toBe(fromSpark.rateMicroBatchAvailableNow.length);
  crashAt("before commit");
  await expect(run(options)).rejects.toThrow("crash");
  await run(options);
  await run(options);
  expect(batches).toEqual(fromSpark.rateMicroBatch);
  const schema = await spark.readStream.format("rate-micro-batch").options(options).load().schema();
  expect(schema.jsonValue()).toEqual(fromSpark.rateSchema);
});

test.each([
  ["rate", { rowsPerSecond: 0 }, "INVALID_OPTION_VALUE"],
  ["rate", { rampUpTime: "soon" }, "INVALID_OPTION_VALUE"],
  ["rate", { rowsPerSec: 1 }, "UNKNOWN_OPTION"],
  ["rate", { schema: "n int" }, "UNSUPPORTED_FEATURE"],
  ["rate-micro-batch", {}, "MISSING_OPTION"],
])("%s refuses %o", async (format, options, code) => {
  const frame = streamSetUp().spark.readStream.format(format).load(undefined, options);
  await expect(frame.schema()).rejects.toMatchObject({ code });
});
