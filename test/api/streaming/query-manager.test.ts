import { Subject } from "rxjs";
import { expect, test } from "vitest";
import { eventually, streamSetUp } from "../../support/streams.js";

async function started(spark, name) {
  const input = new Subject();
  const frame = spark.readStream.from(input, { schema: "n int" }).selectExpr("6 div n AS share");
  return { input, query: await frame.writeStream.format("memory").queryName(name).start() };
}

test("it knows the running queries, and waits for any to end", async () => {
  const { spark } = streamSetUp();
  const { streams } = spark;
  const [a, b] = [await started(spark, "a"), await started(spark, "b")];
  expect(streams.active.map(({ name }) => name)).toEqual(["a", "b"]);
  expect(streams.get(b.query.id)).toBe(b.query);
  expect(await streams.awaitAnyTermination(0.001)).toBe(false);

  const waiting = streams.awaitAnyTermination();
  await a.query.stop();
  expect([await waiting, await streams.awaitAnyTermination(), streams.get(a.query.id)]).toEqual([true, true, null]);

  streams.resetTerminated();
  expect(await streams.awaitAnyTermination(0.001)).toBe(false);
  b.input.next(0);
  await expect(streams.awaitAnyTermination()).rejects.toThrow("DIVIDE_BY_ZERO");
  await (await started(spark, "c")).query.stop();
  await expect(streams.awaitAnyTermination()).rejects.toThrow("DIVIDE_BY_ZERO");
  expect(streams.active).toEqual([]);
  await expect(streams.awaitAnyTermination(-1)).rejects.toThrow("above 0");
});

test("listeners hear a query's life in order, and one that throws harms nothing", async () => {
  const { spark } = streamSetUp({ "spark.sql.streaming.noDataProgressEventInterval": 5 });
  const [events, idle, errors] = [[], [], []];
  spark.handle.state.log.error = (message) => errors.push(message);
  const listener = {
    onQueryStarted: ({ name, runId }) => events.push(["started", name, runId]),
    onQueryProgress: ({ progress }) => events.push(["progress", progress.numInputRows]),
    onQueryIdle: ({ id }) => idle.push(id),
    onQueryTerminated: ({ errorClassOnException }) => events.push(["terminated", errorClassOnException]),
  };
  spark.streams.addListener({ onQueryProgress: async () => Promise.reject(new Error("deaf")) });
  spark.streams.addListener(listener);
  const { input, query } = await started(spark, "a");
  expect(events).toEqual([["started", "a", query.runId]]);
  input.next(1);
  await query.processAllAvailable();
  await eventually(() => expect(idle).toContain(query.id));
  input.next(0);
  await expect(query.awaitTermination()).rejects.toThrow();
  spark.streams.removeListener(listener);
  await started(spark, "b");
  expect(events.slice(1)).toEqual([
    ["progress", 1],
    ["terminated", "DIVIDE_BY_ZERO"],
  ]);
  expect(errors[0]).toContain("deaf");
  expect(() => spark.streams.addListener({ onProgress() {} })).toThrow("onQueryProgress");
});
