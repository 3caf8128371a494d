import { expect, test } from "vitest";
import { tempFolder } from "../support/folders.js";
import { testSession } from "../support/sessions.js";
import { eventually } from "../support/streams.js";

/** A source of the numbers below `source.latest`. */
function setUp(reader = {}, members = {}) {
  const spark = testSession({ "millrace.logLevel": "off" });
  const source = { latest: 3, calls: [], batches: [] };
  spark.dataSource.register({
    name: "Numbers",
    options: ["perBatch"],
    schema: "n int",
    streamReader(context) {
      source.context = context;
      return {
        initialOffset: () => 0,
        latestOffset: () => source.latest,
        batchEnd: (start, latest) => Math.min(latest, start + Number(context.options.perBatch ?? 100)),
        async *read(start, end) {
          for (let n = start; n < end; n++) yield { n };
        },
        commit: (end) => source.calls.push(end),
        stop: () => source.calls.push("stop"),
        ...reader,
      };
    },
    ...members,
  });
  const checkpointLocation = tempFolder();
  const writer = (options = {}) =>
    spark.readStream
      .format("numbers")
      .options(options)
      .load()
      .writeStream.option("checkpointLocation", checkpointLocation)
      .foreachBatch(async (batch) => source.batches.push((await batch.collectArrays()).flat()));
  const runOnce = async (options) => (await writer(options).trigger({ availableNow: true }).start()).awaitTermination();
  return { spark, source, writer, runOnce };
}

test("batches are bounded, each is committed, and the reader is stopped last", async () => {
  const { source, runOnce } = setUp();
  await runOnce({ PERBATCH: 2 });
  expect(source.batches).toEqual([[0, 1], [2]]);
  expect(source.calls).toEqual([2, 3, "stop"]);
});

test("the initial offset is kept, even if no batch ran", async () => {
  const { source, runOnce } = setUp({ initialOffset: () => source.latest });
  await runOnce();
  source.latest = 5;
  await runOnce();
  expect(source.batches).toEqual([[3, 4]]);
});

test("availableNow ends although input keeps coming", async () => {
  const { source, runOnce } = setUp({ latestOffset: () => source.latest++ });
  await runOnce({ perBatch: 1 });
  expect(source.batches.slice(0, 3)).toEqual([[0], [1], [2]]);
});

test.each([1, Number.POSITIVE_INFINITY])(
  "an idle query finds input with a poll interval of %d",
  async (pollInterval) => {
    const { source, writer } = setUp({ pollInterval });
    await (await writer().start()).processAllAvailable();
    source.latest = 4;
    if (pollInterval > 1) source.context.wake();
    await eventually(() => expect(source.batches).toEqual([[0, 1, 2], [3]]));
  },
);

test("fail ends the query", async () => {
  const { source, writer } = setUp();
  const query = await writer().start();
  source.context.fail(new Error("the line is down"));
  await expect(query.awaitTermination()).rejects.toThrow(/Numbers.*the line is down/);
});

test.each([
  [{ read: () => Promise.reject(new Error("no route")) }, "failed in read(): no route"],
  [{ read: () => [{ n: "seven" }] }, "`n`"],
  [{ read: () => undefined }, "It must return rows"],
  [{ read: undefined }, "the method read"],
  [{ latestOffset: () => 3n }, "latestOffset(): JSON cannot hold 3n"],
  [{ initialOffset() {} }, "initialOffset(): It must return what JSON can hold"],
  [{ batchEnd: (start) => start }, "an offset after 0"],
  [{ pollInterval: "often" }, "pollInterval"],
  [{ commit: () => Promise.reject(new Error("refused")) }, "commit(): refused"],
])("a faulty reader ends the query, and is stopped: %#", async (reader, message) => {
  const { source, runOnce } = setUp(reader);
  await expect(runOnce()).rejects.toMatchObject({
    code: "DATA_SOURCE_ERROR",
    message: expect.stringContaining(message),
  });
  expect(source.calls.at(-1)).toBe("stop");
});

test("the schema comes from the query, or else from the options", async () => {
  const { spark } = setUp({}, { schema: async ({ perBatch }) => `n${perBatch} int` });
  const reader = () => spark.readStream.format("numbers").option("perBatch", 7);
  expect(await reader().load().columns()).toEqual(["n7"]);
  expect(await reader().schema("own bigint").load().columns()).toEqual(["own"]);
  await expect(setUp({}, { schema: undefined }).runOnce()).rejects.toMatchObject({ code: "STREAMING_SCHEMA_REQUIRED" });
});

test("a writer gets its context, and its methods in order", async () => {
  const calls = [];
  const streamWriter = ({ options, schema, outputMode }) => {
    calls.push([options.perBatch, schema.simpleString(), outputMode]);
    return {
      write: async (batch) => ({ rows: await batch.count() }),
      commit: (...args) => calls.push(args),
      abort: () => calls.push("abort"),
      stop: () => calls.push("stop"),
    };
  };
  const { spark } = setUp({}, { streamWriter });
  const writer = spark.readStream.format("numbers").load().writeStream.format("numbers").option("perbatch", 1);
  await (await writer.outputMode("update").trigger({ availableNow: true }).start()).awaitTermination();
  expect(calls).toEqual([["1", "struct<n:int>", "update"], "abort", [{ rows: 3 }, 0], "stop"]);
});

test("wrong registrations and options are refused, and a registration is its session's own", async () => {
  const { spark, runOnce } = setUp();
  const streamWriter = () => ({ write() {} });
  expect(() => spark.dataSource.register({ name: "CSV", streamWriter })).toThrow("DATA_SOURCE_ALREADY_EXISTS");
  expect(() => spark.dataSource.register({ name: "empty" })).toThrow("streamReader or streamWriter");
  expect(() => spark.dataSource.register(undefined)).toThrow("name");
  await expect(runOnce({ perBach: 1 })).rejects.toThrow(/no option `perBach`.*perBatch/);
  await expect(spark.readStream.format("numbers").load("here").columns()).rejects.toThrow("no option `path`");
  await expect(testSession().readStream.format("numbers").load().columns()).rejects.toThrow("DATA_SOURCE_NOT_FOUND");
});
