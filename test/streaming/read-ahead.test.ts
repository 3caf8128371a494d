import fs from "node:fs";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { LevelCheckpoint } from "../../checkpoints/level-checkpoint.js";
import { Connection } from "../../src/engine/duckdb/connection.js";
import { functions as F } from "../../src/index.js";
import { planLines, recording } from "../support/history.js";
import { batchesIn, CRASH_POINTS, crashAt, drop, eventually, lineServer, streamSetUp } from "../support/streams.js";

const ROWS = 20_000;
const rowsOf = (key, value = 1) => `${key},${value}\n`.repeat(ROWS);

/** A backlog of three files that are large enough to be read ahead, and a count of how often that was of use. */
function backlog(config = {}) {
  const job = streamSetUp({ "millrace.threads": 2, ...config });
  // Nothing that was read ahead is used after a quarter hour has turned.
  const { clock } = job.spark.handle.state;
  const now = vi.spyOn(clock, "now").mockReturnValue(Date.now());
  onTestFinished(() => now.mockRestore());
  for (const [index, key] of ["a", "b", "a"].entries()) drop(job.input, `${index}.csv`, rowsOf(key));
  const run = vi.spyOn(Connection.prototype, "run");
  onTestFinished(() => run.mockRestore());
  const statements = (pattern) => run.mock.calls.filter(([sql]) => pattern.test(sql)).length;
  const idle = () => Promise.allSettled(run.mock.results.map(({ value }) => value));
  const read = (options) =>
    job.spark.readStream
      .schema("k string, n int")
      .options({ maxFilesPerTrigger: 1, ...options })
      .csv(job.input);
  /** Calls `between` as batch 0 ends, once the next has been read. Gives each batch's rows. */
  const collect = async (frame, between = () => {}) => {
    const batches = [];
    const query = await frame.writeStream
      .outputMode("update")
      .foreachBatch(async (rows, id) => {
        batches.push((await rows.collect()).map((row) => Object.values(row).join()).sort());
        if (id > 0) return;
        await eventually(() => expect(statements(/TABLE ahead_\d+ AS/)).toBe(1));
        await idle();
        between();
      })
      .start();
    await query.processAllAvailable();
    await query.stop();
    return batches;
  };
  const copies = () => ({ all: statements(/^COPY/), drafts: statements(/^COPY.*-draft-/s) });
  return { ...job, now, read, collect, idle, copies, taken: () => statements(/ALTER TABLE ahead_/) };
}

const sums = (frame) => frame.groupBy("k").sum("n");
const TOTALS = { 0: [`a,${ROWS}`], 1: [`b,${ROWS}`], 2: [`a,${2 * ROWS}`] };

test.for([
  [{}, {}, 2],
  [{ maxFilesPerTrigger: 10, maxBytesPerTrigger: 100_000 }, {}, 2],
  [{ tail: true }, {}, 0],
  [{}, { "millrace.threads": 1 }, 0],
])("a backlog gives the same batches and counts, with %j and %j", async ([options, config, times]) => {
  const { read, runOnce, output, taken } = backlog(config);
  const query = await runOnce(sums(read(options)), "update");
  expect(batchesIn(output)).toEqual(TOTALS);
  expect(query.recentProgress.map(({ numInputRows }) => numInputRows)).toEqual([ROWS, ROWS, ROWS]);
  expect(taken()).toBe(times);
});

test("rows that are read ahead meet their own batch's watermark", async () => {
  const { read, runOnce, input, output, taken } = backlog();
  drop(input, "3.csv", rowsOf("c", 100));
  drop(input, "4.csv", rowsOf("d", 200));
  drop(input, "5.csv", rowsOf("late", 2));
  const timed = read().withColumn("at", F.timestamp_seconds("n")).withWatermark("at", "1 second");
  const query = await runOnce(timed.groupBy(F.window("at", "10 seconds"), "k").count().select("k", "count"));
  expect(batchesIn(output)).toEqual({ 4: [`a,${2 * ROWS}`, `b,${ROWS}`], 5: [`c,${ROWS}`] });
  expect([query.lastProgress.numInputRows, taken()]).toEqual([ROWS, 5]);
});

test("a file's bad records count once, in its own batch", async () => {
  const { read, runOnce, root, input, output, taken } = backlog();
  drop(input, "3.csv", `${rowsOf("c")}c,many\n`);
  const query = await runOnce(sums(read({ badRecordsPath: `${root}/bad` })), "update");
  expect(batchesIn(output)).toEqual({ ...TOTALS, 3: [`c,${ROWS}`] });
  expect(query.recentProgress.map(({ sources }) => sources[0].numMalformedRows)).toEqual([0, 0, 0, 1]);
  expect(Object.values(batchesIn(`${root}/bad`)).flat()).toEqual([expect.stringContaining("c,many")]);
  expect(taken()).toBe(3);
});

test("an error in a later batch's rows waits until the batches before it are committed", async () => {
  const { read, runOnce, input, output } = backlog();
  drop(input, "3.csv", rowsOf("c", 0));
  const running = runOnce(sums(read().selectExpr("k", "1 DIV n AS n")), "update");
  await expect(running).rejects.toMatchObject({ code: "DIVIDE_BY_ZERO" });
  expect(batchesIn(output)).toEqual(TOTALS);
});

test("a file that is rewritten after it was read ahead is read again, though its size and time are the same", async () => {
  const { read, collect, input } = backlog();
  const batches = await collect(sums(read({ settleMs: 0 })), () => {
    const { mtime } = fs.statSync(`${input}/1.csv`);
    fs.writeFileSync(`${input}/1.csv`, rowsOf("c"));
    fs.utimesSync(`${input}/1.csv`, mtime, mtime);
  });
  expect(batches.flat().sort()).toEqual([`a,${ROWS}`, `a,${2 * ROWS}`, `c,${ROWS}`]);
});

test("a file that is removed after it was read ahead gives no rows", async () => {
  const { read, collect, input } = backlog();
  expect(await collect(sums(read()), () => fs.rmSync(`${input}/1.csv`))).toEqual([TOTALS[0], TOTALS[2]]);
});

test("a batch sees the static table of its own time", async () => {
  const { spark, read, collect, root, taken } = backlog();
  drop(root, "names.csv", "a,old\nb,old\n");
  const names = spark.read.schema("k string, name string").csv(`${root}/names.csv`);
  const counts = read().join(names, "k").groupBy("name").count();
  const batches = await collect(counts, () => drop(root, "names.csv", "a,new\nb,new\n"));
  expect([batches, taken()]).toEqual([[[`old,${ROWS}`], [`new,${ROWS}`], [`new,${2 * ROWS}`]], 1]);
});

test("a time with no date gets the date of its own batch", async () => {
  const { spark, collect, input, now } = backlog({ "spark.sql.session.timeZone": "UTC" });
  for (const index of [0, 1, 2]) drop(input, `${index}.csv`, rowsOf("12:00:00"));
  now.mockReturnValue(Date.parse("2030-01-01T23:59:59Z"));
  const times = spark.readStream.schema("at timestamp, n int").option("maxFilesPerTrigger", 1).csv(input);
  const batches = await collect(times.groupBy(F.dayofmonth("at")).count(), () =>
    now.mockReturnValue(Date.parse("2030-01-02T00:00:01Z")),
  );
  expect(batches).toEqual([[`1,${ROWS}`], [`2,${ROWS}`], [`2,${2 * ROWS}`]]);
});

test.for([
  ["a user's function", () => F.udf((n) => n, "int")("n")],
  ["the clock", () => F.unix_millis(F.current_timestamp())],
  ["random numbers", () => F.rand()],
])("a query that uses %s is not read ahead", async ([, value]) => {
  const { read, runOnce, taken } = backlog();
  const query = await runOnce(sums(read().withColumn("n", value())), "update");
  expect([query.lastProgress.batchId, taken()]).toEqual([2, 0]);
});

test.for(CRASH_POINTS)("a crash %s loses and repeats nothing that was read ahead", async (point) => {
  const { read, runOnce, output } = backlog();
  crashAt(point);
  await expect(runOnce(sums(read()), "update")).rejects.toThrow("crash");
  await runOnce(sums(read()), "update");
  expect(batchesIn(output)).toEqual(TOTALS);
});

test("the plan's graph counts the rows that were read ahead", async () => {
  const history = recording();
  const { read, runOnce, taken } = backlog(history.config);
  await runOnce(sums(read().filter("k = 'a'")), "update");
  const [run] = await history.runs();
  expect([planLines(run.plan).join("\n"), taken()]).toEqual([expect.stringMatching(`Filter.*${2 * ROWS}`), 2]);
});

test("a flood on a socket is read ahead", async () => {
  const { spark, toFiles, written, taken } = backlog();
  const { port, peer } = await lineServer();
  const options = { host: "127.0.0.1", port, maxBytesPerTrigger: 200_000 };
  const lines = spark.readStream.format("socket").options(options).load();
  await toFiles(lines.groupBy("value").count(), "update").start();
  const socket = await peer();
  for (let sent = 0; sent < 1000; sent++) await new Promise((resolve) => socket.write("word\n".repeat(1000), resolve));
  await eventually(() => expect(written()).toContain("word,1000000"));
  expect(Math.max(...written().map((line) => line.split(",")[1]))).toBe(1_000_000);
  expect(taken()).toBeGreaterThan(0);
});

describe("a query with no stages", () => {
  const ROWS_BY_BATCH = { 0: "a,1", 1: "b,1", 2: "a,1" };
  const whole = (lines) => Object.fromEntries(Object.entries(lines).map(([id, line]) => [id, Array(ROWS).fill(line)]));
  const hiddenIn = (folder) => fs.readdirSync(folder).filter((name) => name.startsWith("."));

  test("writes each batch once, from its draft", async () => {
    const { read, runOnce, output, copies } = backlog();
    const query = await runOnce(read());
    expect(batchesIn(output)).toEqual(whole(ROWS_BY_BATCH));
    const counts = query.recentProgress.map(({ numInputRows, sink }) => [numInputRows, sink.numOutputRows]);
    expect(counts).toEqual(Array(3).fill([ROWS, ROWS]));
    expect([copies(), hiddenIn(output)]).toEqual([{ all: 3, drafts: 2 }, []]);
  });

  test("moves a draft of several files", async () => {
    const { spark, read, runOnce, input, written, output, copies } = backlog();
    for (const index of [1, 2]) drop(input, `${index}.csv`, rowsOf("a").repeat(14));
    await runOnce(read().join(spark.sql("SELECT 'a' AS k, 'x' AS name"), "k"));
    expect([written().length, [...new Set(written())]]).toEqual([29 * ROWS, ["a,1,x"]]);
    expect([copies(), hiddenIn(output)]).toEqual([{ all: 3, drafts: 2 }, []]);
  });

  test.for([
    ["its input is rewritten", ({ input }) => fs.writeFileSync(`${input}/1.csv`, rowsOf("c")), "c"],
    ["it vanishes", ({ output }) => hiddenIn(output).map((name) => fs.rmSync(`${output}/${name}`)), "b"],
  ])("does not use a draft if %s", async ([, change, key]) => {
    const job = backlog();
    const { mark, write } = LevelCheckpoint.prototype;
    vi.spyOn(LevelCheckpoint.prototype, "write").mockImplementation(async function (changes) {
      if (changes.some((entry) => entry.key === "commit"))
        await eventually(() => expect(job.copies().drafts).toBeGreaterThan(0)).then(job.idle);
      return write.call(this, changes);
    });
    vi.spyOn(LevelCheckpoint.prototype, "mark").mockImplementation(function (id) {
      if (id === 0) change(job);
      mark.call(this, id);
    });
    onTestFinished(() => vi.restoreAllMocks());
    const query = await job.toFiles(job.read({ settleMs: 0 })).start();
    await query.processAllAvailable();
    await query.stop();
    expect(job.written().sort()).toEqual([...Array(2 * ROWS).fill("a,1"), ...Array(ROWS).fill(`${key},1`)]);
    expect(hiddenIn(job.output)).toEqual([]);
  });

  test("commits the batches before one that fails", async () => {
    const { read, runOnce, input, output } = backlog();
    drop(input, "3.csv", rowsOf("c", 0));
    await expect(runOnce(read().selectExpr("k", "1 DIV n"))).rejects.toMatchObject({ code: "DIVIDE_BY_ZERO" });
    expect(batchesIn(output)).toEqual(whole(ROWS_BY_BATCH));
  });

  test.for(CRASH_POINTS)(
    "loses and repeats nothing in a crash %s, and removes a draft that was left",
    async (point) => {
      const { read, runOnce, output, checkpoint } = backlog();
      crashAt(point);
      await expect(runOnce(read())).rejects.toThrow("crash");
      const { id } = JSON.parse(fs.readFileSync(`${checkpoint}/metadata.json`, "utf8"));
      drop(output, `.millrace-stream-${id.slice(0, 8)}-draft-0123456789ab`, rowsOf("b"));
      await runOnce(read());
      expect([batchesIn(output), hiddenIn(output)]).toEqual([whole(ROWS_BY_BATCH), []]);
    },
  );

  test("has the drafts' rows in its graph", async () => {
    const history = recording();
    const { read, runOnce } = backlog(history.config);
    await runOnce(read().filter("k = 'a'"));
    const [run] = await history.runs();
    expect(planLines(run.plan).join("\n")).toMatch(new RegExp(`Filter.*${2 * ROWS}`));
  });
});

test.for([
  [2, 2],
  [1, 0],
])("a join of two backlogs gives the same pairs with %i threads", async ([threads, times]) => {
  const { spark, read, runOnce, root, output, taken } = backlog({ "millrace.threads": threads });
  fs.mkdirSync(`${root}/names`);
  for (const [index, row] of ["b,0", "a,1", "b,2", "a,3"].entries()) drop(`${root}/names`, `${index}.csv`, `${row}\n`);
  const names = spark.readStream.schema("k string, m int").option("maxFilesPerTrigger", 1).csv(`${root}/names`);
  const query = await runOnce(read().join(names, "k").select("k", "m"));
  const tallies = Object.values(batchesIn(output)).map((lines) => [lines.length / ROWS, ...new Set(lines)]);
  expect(tallies).toEqual([
    [2, "a,1", "b,0"],
    [2, "a,1", "b,2"],
    [2, "a,3"],
  ]);
  const inputs = query.recentProgress.map(({ sources }) => sources.map(({ numInputRows }) => numInputRows));
  expect([inputs, taken()]).toEqual([[...Array(3).fill([ROWS, 1]), [0, 1]], times]);
});
