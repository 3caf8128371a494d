import { Readable } from "node:stream";
import {
  BehaviorSubject,
  concat,
  firstValueFrom,
  lastValueFrom,
  of,
  range,
  Subject,
  take,
  throwError,
  toArray,
} from "rxjs";
import { describe, expect, test } from "vitest";
import { CRASH_POINTS, crashAt, drop, eventually, streamSetUp } from "../../support/streams.js";

const allRows = async (writer) =>
  (await lastValueFrom(writer.toObservable().pipe(toArray()))).flatMap(({ rows }) => rows);
const numbers = (count) => Array.from({ length: count }, (_, n) => ({ n }));

describe("readStream.from", () => {
  test.each([
    ["an Observable", () => range(0, 3000)],
    ["an array", () => numbers(3000)],
    ["a Node stream", () => Readable.from(numbers(3000))],
    [
      "an async generator",
      async function* () {
        for (const { n } of numbers(3000)) yield [n];
      },
    ],
  ])("reads all of %s in order, and the query ends with it", async (_, make) => {
    const { spark } = streamSetUp();
    const frame = () => spark.readStream.from(make(), { schema: "n int", maxBytesPerTrigger: "4k" });
    expect(await allRows(frame().writeStream)).toEqual(numbers(3000));
    expect(await allRows(frame().writeStream.trigger({ availableNow: true }))).toEqual(numbers(3000));
  });

  test("every type passes through the log unchanged", async () => {
    const { spark } = streamSetUp({ "millrace.bigint": true });
    const schema =
      "a bigint, b double, c string, d binary, e timestamp, f date, g decimal(30,2), h map<int,array<float>>, i struct<x:boolean>, j interval day";
    const rows = [
      [
        2n ** 63n - 1n,
        -0,
        'a\n"\0😀',
        new Uint8Array([0, 255]),
        new Date(1),
        "2024-02-29",
        "1e27",
        new Map([[1, [Number.NaN, null]]]),
        { x: true },
        "INTERVAL '3' DAY",
      ],
      [null, Number.NEGATIVE_INFINITY, "", new Uint8Array(), null, null, null, new Map(), null, null],
    ];
    const streamed = await allRows(spark.readStream.from(rows, { schema }).writeStream);
    expect(streamed).toEqual(await spark.createDataFrame(rows, schema).collect());
  });

  test("an iterable is not pulled far ahead of a slow query, and is closed at the stop", async () => {
    const { spark } = streamSetUp();
    const seen = { pulled: 0, taken: 0, lead: 0, closed: false };
    async function* endless() {
      try {
        for (;;) yield ++seen.pulled;
      } finally {
        seen.closed = true;
      }
    }
    const query = await spark.readStream
      .from(endless(), { schema: "n int", maxBytesPerTrigger: 1000 })
      .writeStream.foreachBatch(async (batch) => {
        seen.lead = Math.max(seen.lead, seen.pulled - seen.taken);
        seen.taken += await batch.count();
      })
      .start();
    await eventually(() => expect(seen.taken).toBeGreaterThan(3000));
    await query.stop();
    expect(seen.lead).toBeLessThanOrEqual(3000 / "[1]\n".length);
    expect(seen).toMatchObject({ closed: true, taken: seen.pulled });
  });

  test.each([
    ["runs past its bound", range(0, 1e9), "STREAM_INPUT_OVERFLOW", 23],
    [
      "fails",
      concat(
        range(0, 3),
        throwError(() => new Error("gone")),
      ),
      "STREAM_INPUT_FAILED",
      3,
    ],
    ["gives a wrong item", of(0, 1, "two", 3), "FIELD_DATA_TYPE_UNACCEPTABLE", 2],
  ])("when an Observable %s, what came before is committed and the query fails", async (_, input, code, count) => {
    const { spark } = streamSetUp();
    const frame = spark.readStream.from(input, { schema: "n int", maxBufferedBytes: 100 });
    const query = await frame.writeStream.format("memory").queryName("kept").start();
    await expect(query.awaitTermination()).rejects.toMatchObject({ code });
    expect(await spark.table("kept").collect()).toEqual(numbers(count));
  });

  test.each(CRASH_POINTS)("what was logged survives a crash %s", async (point) => {
    const { spark, toFiles, written } = streamSetUp();
    const input = new Subject();
    const start = () => toFiles(spark.readStream.from(input, { schema: "n int" })).start();
    const first = await start();
    crashAt(point);
    input.next(1);
    await expect(first.awaitTermination()).rejects.toThrow("crash");
    expect(input.observed).toBe(false);
    const second = await start();
    input.next(2);
    await second.processAllAvailable();
    expect(written()).toEqual(["1", "2"]);
  });

  test("logged rows are not read under another schema", async () => {
    const { spark, toFiles } = streamSetUp();
    const run = async (schema) => (await toFiles(spark.readStream.from([1], { schema })).start()).awaitTermination();
    crashAt("before intent");
    await expect(run("n int")).rejects.toThrow("crash");
    await expect(run("n bigint")).rejects.toMatchObject({ code: "CHECKPOINT_INPUT_MISMATCH" });
    await run("n int");
    await run("n bigint");
  });

  test("it needs a schema and something to iterate", () => {
    const { spark } = streamSetUp();
    expect(() => spark.readStream.from([1])).toThrow("STREAMING_SCHEMA_REQUIRED");
    expect(() => spark.readStream.from(5, { schema: "n int" })).toThrow("an Observable or an iterable");
  });
});

describe("writeStream.toObservable", () => {
  test("a batch that nobody heard is not committed, and leaving is no failure", async () => {
    const { spark, checkpoint } = streamSetUp();
    const ends = [];
    spark.streams.addListener({ onQueryTerminated: ({ exception }) => ends.push(exception) });
    const writer = (input) =>
      spark.readStream.from(input, { schema: "n int" }).writeStream.option("checkpointLocation", checkpoint);
    // The second item comes while the first batch is being read, so it is logged and no longer wanted.
    const input = new BehaviorSubject(0);
    const rowsThenMore = (batch) => {
      input.next(1);
      return batch.collect();
    };
    expect(await firstValueFrom(writer(input).toObservable(rowsThenMore))).toEqual([{ n: 0 }]);
    await spark.streams.awaitAnyTermination();
    expect(await lastValueFrom(writer([]).toObservable().pipe(toArray()))).toEqual([{ batchId: 1, rows: [{ n: 1 }] }]);
    expect(ends).toEqual([null, null]);
  });

  test("the query waits for the function whose results are emitted", async () => {
    const { spark } = streamSetUp();
    const counts = spark.readStream.format("rate-micro-batch").option("rowsPerBatch", 4).load().groupBy().count();
    const totals = counts.writeStream.outputMode("complete").toObservable(async (batch) => (await batch.first()).count);
    expect(await lastValueFrom(totals.pipe(take(3), toArray()))).toEqual([4, 8, 12]);
  });

  test("a query that is refused or fails is an error of the Observable", async () => {
    const { spark, input } = streamSetUp();
    const lines = spark.readStream.text(input);
    await expect(allRows(lines.select("nothing").writeStream)).rejects.toThrow("UNRESOLVED_COLUMN");
    drop(input, "a", "x\n");
    await expect(allRows(lines.selectExpr("int(value)").writeStream)).rejects.toThrow("CAST_INVALID_INPUT");
  });
});
