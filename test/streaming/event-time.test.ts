import fs from "node:fs";
import path from "node:path";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { functions as F } from "../../src/index.js";
import { StreamTester, testStream } from "../../src/testing/index.js";

const SCHEMA = "k string, t int, v int";
const timed = (input) => input.stream.selectExpr("k", "timestamp_seconds(t) AS ts", "v");
const watermarked = (input) => timed(input).withWatermark("ts", "0 seconds");
const windowed = (rows, length = "10 seconds") =>
  rows.groupBy(F.window("ts", length)).count().selectExpr("unix_seconds(window.start) AS start", "count");

function newTester(options = {}) {
  const tester = new StreamTester({ config: { "millrace.logLevel": "off" }, ...options });
  onTestFinished(() => tester.close());
  return tester;
}

/** Starts the query with options, and gives the rows that it has written. */
async function startWith(tester, frame, options, outputMode = "append") {
  const rows = new Map();
  const sink = (writer) =>
    writer.options(options).foreachBatch(async (batch, id) => rows.set(id, await batch.collect()));
  await tester.start(frame, { outputMode, sink });
  return () => [...rows.values()].flat();
}

describe("late rows", () => {
  test("are kept whole and exactly once, whatever the fault", () =>
    testStream(
      async (tester) => {
        const input = tester.input(SCHEMA);
        const lateRowsPath = path.join(tester.folder, "late");
        const written = await startWith(tester, windowed(watermarked(input)), { lateRowsPath });
        input.add(["a", 1, 1], ["a", 25, 2]);
        await tester.process();
        input.add(['"late"', 3, 3], ["b", 19, null], ["c", 20, 5]);
        await tester.process();
        const files = fs.readdirSync(lateRowsPath);
        expect(files).toHaveLength(1);
        const kept = fs.readFileSync(path.join(lateRowsPath, files[0]), "utf8").trim().split("\n");
        expect(kept.map((line) => JSON.parse(line))).toMatchObject([
          { k: '"late"', ts: "1970-01-01T00:00:03.000Z", v: 3, window: { end: "1970-01-01T00:00:10.000Z" } },
          { k: "b", ts: "1970-01-01T00:00:19.000Z" },
        ]);
        expect(written()).toEqual([{ start: 0, count: 1 }]);
      },
      { config: { "millrace.logLevel": "off" } },
    ));

  test("of both sides of a join go to the folder, and a few to the progress", async () => {
    const tester = newTester();
    const [left, right] = [tester.input(SCHEMA), tester.input(SCHEMA)];
    const lateRowsPath = path.join(tester.folder, "late");
    await startWith(tester, watermarked(left).join(watermarked(right), ["k", "ts"]).select("k"), { lateRowsPath });
    left.add(["a", 50, 1]);
    right.add(["a", 50, 2]);
    await tester.process();
    left.add(["l", 5, 3]);
    right.add(["r", 6, 4]);
    await tester.process();
    const progress = tester.query.lastProgress;
    const kept = await tester.spark.read.json(lateRowsPath).select("k", "v").orderBy("k").collect();
    expect(kept).toEqual([
      { k: "l", v: 3 },
      { k: "r", v: 4 },
    ]);
    expect(progress.stateOperators[0].lateRowSample.map((row) => JSON.parse(row).k).sort()).toEqual(["l", "r"]);
  });
});

describe("idleTimeout", () => {
  test("closes the open windows once all input is quiet, and no later ones", async () => {
    const tester = newTester();
    const input = tester.input(SCHEMA);
    const written = await startWith(tester, windowed(watermarked(input)), { idleTimeout: "1 minute" });
    input.add(["a", 1, 1], ["a", 12, 1]);
    await tester.process();
    await tester.advanceClock(59_999);
    expect(written()).toEqual([{ start: 0, count: 1 }]);
    await tester.advanceClock(1);
    expect(written()).toEqual([
      { start: 0, count: 1 },
      { start: 10, count: 1 },
    ]);
    const { length } = tester.batches;
    await tester.advanceClock(600_000);
    expect(tester.batches).toHaveLength(length);
    input.add(["a", 20, 1]);
    await tester.process();
    await tester.advanceClock(60_000);
    expect(written().at(-1)).toEqual({ start: 20, count: 1 });
  });

  test("stops a quiet input from holding back a busy one", async () => {
    const tester = newTester();
    const [busy, quiet] = [tester.input(SCHEMA), tester.input(SCHEMA)];
    const written = await startWith(tester, windowed(watermarked(busy).union(watermarked(quiet))), {
      idleTimeout: "1 minute",
    });
    await tester.advanceClock(30_000);
    busy.add(["a", 1, 1], ["a", 12, 1]);
    await tester.process();
    expect(written()).toEqual([]);
    await tester.advanceClock(30_000);
    expect(written()).toEqual([{ start: 0, count: 1 }]);
  });

  test("releases an outer join's rows and then the windows over them", async () => {
    const tester = newTester();
    const [left, right] = [tester.input(SCHEMA), tester.input(SCHEMA)];
    const on = F.expr("a.k = b.k AND b.ts BETWEEN a.ts AND a.ts + INTERVAL 30 SECONDS");
    const joined = watermarked(left).alias("a").join(watermarked(right).alias("b"), on, "left").select("a.ts");
    const written = await startWith(tester, windowed(joined), { idleTimeout: "1 second" });
    left.add(["a", 101, 1]);
    await tester.process();
    await tester.advanceClock(1000);
    expect(written()).toEqual([{ start: 100, count: 1 }]);
  });
});

describe("maxEventTimeJump", () => {
  const watermarkAfter = async (clock, ...batches) => {
    const tester = newTester({ clock: new Date(1000 * clock) });
    const input = tester.input(SCHEMA);
    await startWith(tester, windowed(watermarked(input)), { maxEventTimeJump: "1 minute" });
    for (const times of batches) input.add(...times.map((t) => ["a", t, 1]));
    await tester.process();
    return Date.parse(tester.query.lastProgress.eventTime.watermark) / 1000;
  };

  test("bounds a lone time stamp, in a batch of its own or among others", async () => {
    expect(await watermarkAfter(1e9, [100], [1e6])).toBe(160);
    expect(await watermarkAfter(1e9, [90, 100, 1e6])).toBe(160);
  });

  test("lets a backlog move the watermark", async () => {
    expect(await watermarkAfter(1e9, [100], [5000, 9000, 9001])).toBe(9001);
  });

  test("ignores time stamps that are ahead of the clock, however many", async () => {
    expect(await watermarkAfter(100, [100, 160, 161, 1e6, 1e6])).toBe(160);
  });

  test("needs a watermark and a duration", async () => {
    const tester = newTester();
    const input = tester.input(SCHEMA);
    await expect(startWith(tester, timed(input), { maxEventTimeJump: "1 hour" })).rejects.toThrow("needs a watermark");
    await expect(startWith(tester, watermarked(input), { idleTimeout: "soon" })).rejects.toThrow(
      "a length of time such as",
    );
  });
});

describe("what Spark refuses", () => {
  const sqlOver = (tester, input, query) => {
    watermarked(input).createOrReplaceTempView("s");
    return tester.spark.sql(query);
  };

  test("DISTINCT aggregates are exact, and their state goes with their window", async () => {
    const tester = newTester({ fault: "restart" });
    const input = tester.input(SCHEMA);
    const list =
      "count(DISTINCT k) AS ks, sum(DISTINCT v) AS vs, count(DISTINCT v) FILTER (WHERE k = 'a') AS some, count(*) AS n";
    await tester.start(sqlOver(tester, input, `SELECT ${list} FROM s GROUP BY window(ts, '10 seconds')`));
    input.add(["a", 1, 5], ["a", 2, 5], [null, 3, 7]);
    input.add(["b", 4, 7], ["a", 5, null], ["a", 6, 1]);
    input.add(["a", 10, 5]);
    await tester.check({ ks: 2, vs: 13, some: 2, n: 6 });
    expect(tester.batches.at(-1).progress.stateOperators.map(({ numRowsTotal }) => numRowsTotal)).toEqual([1, 1, 1, 1]);
  });

  test("sessions count distinct values, and not null", async () => {
    const tester = newTester();
    const input = tester.input(SCHEMA);
    await tester.start(
      sqlOver(tester, input, "SELECT k, count(DISTINCT v) AS n FROM s GROUP BY k, session_window(ts, '5 seconds')"),
    );
    input.add(["a", 1, 5], ["a", 9, 5], ["a", 2, null]);
    input.add(["a", 5, 6], ["z", 99, 1]);
    await tester.check({ k: "a", n: 2 });
  });

  test.each([
    "SELECT k, v FROM (SELECT *, row_number() OVER (PARTITION BY k ORDER BY n DESC, v) AS place FROM counts) WHERE place <= 1",
    "SELECT k, max(n) AS most, count(DISTINCT n) AS kinds FROM counts GROUP BY k",
    "SELECT k, v FROM counts WHERE n > (SELECT avg(n) FROM counts)",
    "SELECT a.k, b.k AS other, name FROM counts a JOIN counts b ON a.n < b.n FULL JOIN VALUES ('a', 'x'), ('q', 'y') t(k, name) ON t.k = a.k",
    "SELECT DISTINCT n FROM counts EXCEPT SELECT 1 ORDER BY n LIMIT 5 OFFSET 1",
    "SELECT k, v, count(*) AS n FROM s GROUP BY ROLLUP (k, v)",
  ])("complete mode runs %s", async (query) => {
    const tester = newTester({ fault: "restart" });
    const input = tester.input(SCHEMA);
    const text = `WITH counts AS (SELECT k, v, count(*) AS n FROM s GROUP BY k, v) ${query}`;
    await tester.start(sqlOver(tester, input, text), { outputMode: "complete" });
    const rows = [
      ["a", 1, 1],
      ["a", 1, 2],
      ["b", 1, 1],
      ["a", 1, 2],
      ["b", 1, 3],
      ["b", 1, 3],
      ["b", 1, 3],
    ];
    input.add(...rows.slice(0, 3));
    input.add(...rows.slice(3));
    tester.spark.createDataFrame(rows, SCHEMA).createOrReplaceTempView("s");
    const expected = await tester.spark.sql(text).collect();
    expect(expected).not.toEqual([]);
    await tester.check(...expected);
  });
});

describe("a restart", () => {
  const edited = async (before, after, modes = ["update", "update"]) => {
    const tester = newTester();
    const input = tester.input(SCHEMA);
    await tester.start(before(input), { outputMode: modes[0] });
    input.add(["a", 1, 1], ["a", 12, 2]);
    await tester.process();
    await tester.stop();
    await tester.start(after(input), { outputMode: modes[1] });
    return { tester, input };
  };
  const counted = (input) => windowed(watermarked(input));
  const selfJoined = (input, type = "inner") =>
    watermarked(input)
      .alias("a")
      .join(
        watermarked(input).alias("b"),
        F.expr("a.k = b.k AND b.ts BETWEEN a.ts - INTERVAL 1 HOUR AND a.ts + INTERVAL 1 HOUR"),
        type,
      );

  test("resumes with another filter and delay", async () => {
    const { tester, input } = await edited(counted, (input) =>
      windowed(timed(input).filter("v > 5").withWatermark("ts", "1 hour")),
    );
    input.add(["a", 13, 1], ["a", 14, 9], ["a", 2, 9]);
    await tester.check({ start: 10, count: 2 });
  });

  test("resumes a join with other columns selected", async () => {
    const { tester, input } = await edited(
      (input) => selfJoined(input).select("a.k"),
      (input) => selfJoined(input).filter("b.ts > a.ts").select("a.v"),
    );
    input.add(["a", 13, 3]);
    await tester.check({ v: 1 }, { v: 2 });
  });

  test.each([
    [
      "another window",
      counted,
      (input) => windowed(watermarked(input), "1 minute"),
      /Then: windows of 10 s.*\n.*Now: +windows of 60 s/,
    ],
    ["no watermark", counted, (input) => windowed(timed(input)), /Then: it closes and deletes groups/],
    [
      "another operator",
      counted,
      (input) => windowed(watermarked(input).dropDuplicates("k")),
      /Now: +drop duplicates, by k: string, then, group by/,
    ],
    [
      "other keys",
      (input) => timed(input).dropDuplicates("k"),
      (input) => timed(input).dropDuplicates("v"),
      /Then: .*by k: string\n.*by v: int/,
    ],
  ])("is refused with %s, showing the difference", async (_, before, after, message) => {
    await expect(edited(before, after)).rejects.toMatchObject({
      code: "STATE_STORE_SCHEMA_NOT_COMPATIBLE",
      message: expect.stringMatching(message),
    });
  });

  test("is refused with another type of join, or in complete mode once windows have closed", async () => {
    const joined = (type) => (input) => selfJoined(input, type).select("a.k");
    await expect(edited(joined("inner"), joined("left"), ["append", "append"])).rejects.toThrow(
      /Then: inner join.*\n.*Now: +left join/,
    );
    await expect(edited(counted, counted, ["update", "complete"])).rejects.toThrow("it closes and deletes groups");
  });
});

test.each([
  ["dropDuplicates", (input) => timed(input).dropDuplicates("k"), 1],
  ["windows with no watermark", (input) => windowed(timed(input)), 1],
  ["a join with no time condition", (input) => watermarked(input).join(watermarked(input), "k").select("k"), 1],
  ["windows with a watermark", (input) => windowed(watermarked(input)), 0],
  ["a few plain groups", (input) => timed(input).groupBy("k").count(), 0],
])("state that can only grow gets one warning: %s", async (_, query, warnings) => {
  const tester = newTester();
  const warn = vi.spyOn(tester.spark.handle.state.log, "warn");
  const input = tester.input(SCHEMA);
  await tester.start(query(input), { outputMode: "update" });
  input.add(["a", 1, 1]);
  input.add(["b", 2, 1]);
  await tester.process();
  expect(warn.mock.calls).toEqual(Array(warnings).fill([expect.stringContaining("can only grow")]));
});

test("deleted keys stay deleted when a large state's changes are merged and restored", async () => {
  const tester = newTester();
  const input = tester.input("first bigint, last bigint, t int");
  const rows = input.stream.selectExpr("explode(sequence(first, last)) AS id", "timestamp_seconds(t) AS ts");
  const query = rows.withWatermark("ts", "1000000 seconds").dropDuplicates("id", "ts").filter("id < 0");
  await tester.start(query);
  input.add([1, 110_000, 900_000], ...Array.from({ length: 200 }, (_, t) => [t, t, t + 1]));
  for (let batch = 1; batch <= 110; batch++) input.add([0, 0, 1_000_000 + batch]);
  await tester.process();
  const stateRows = () => tester.query.lastProgress.stateOperators[0].numRowsTotal;
  expect(stateRows()).toBe(110_200);
  await tester.stop();
  await tester.start();
  expect(await tester.query.state().count()).toBe(110_200);
});

test("a join keeps a row through a day of 25 hours", async () => {
  const tester = newTester({ config: { "spark.sql.session.timeZone": "America/New_York" } });
  const [left, right] = [tester.input(SCHEMA), tester.input(SCHEMA)];
  const on = F.expr("a.k = b.k AND b.ts BETWEEN a.ts AND a.ts + INTERVAL 1 DAY");
  await tester.start(watermarked(left).alias("a").join(watermarked(right).alias("b"), on).select("b.v"));
  const hoursOn = (hours) => Date.parse("2024-11-02T16:00:00Z") / 1000 + 3600 * hours;
  left.add(["a", hoursOn(0), 1], ["x", hoursOn(24.5), 2]);
  right.add(["y", hoursOn(24.5), 3]);
  await tester.check();
  right.add(["a", hoursOn(25), 4]);
  await tester.check({ v: 4 });
});
