import fs from "node:fs";
import { expect, onTestFinished, test } from "vitest";
import { functions as F } from "../../src/index.js";
import { CRASH_POINTS, StreamTester, testStream } from "../../src/testing/index.js";

function setUp(options) {
  const tester = new StreamTester({ config: { "millrace.logLevel": "off" }, ...options });
  onTestFinished(() => tester.close());
  return { tester, input: tester.input("n int") };
}

test("a failed check lists what is missing and what is not expected, and counts repeats", async () => {
  const { tester, input } = setUp();
  await tester.start(input.stream);
  input.add({ n: 1 }, [1], { n: 2 });
  await expect(tester.check({ n: 2 }, { n: 1 }, { n: 3 })).rejects.toThrow(
    /Batches: 0\.\nMissing:\n {2}\{ n: 3 \}\nNot expected:\n {2}\{ n: 1 \}\nAt .*stream-tester\.test\.ts/,
  );
});

test("in complete mode, check compares the latest table", async () => {
  const { tester, input } = setUp();
  await tester.start(input.stream.groupBy().count(), { outputMode: "complete" });
  input.add([1]);
  input.add([2], [3]);
  await tester.check({ count: 3 });
  await tester.check({ count: 3 });
  expect(tester.batches.map(({ rows }) => rows)).toEqual([[{ count: 1 }], [{ count: 3 }]]);
});

test.each(CRASH_POINTS)(
  "a crash %s shows the batch only if it was published, and a start finishes it",
  async (point) => {
    const { tester, input } = setUp();
    await tester.start(input.stream);
    input.add([1]);
    await tester.crash(point);
    expect([tester.query, tester.batches.length]).toEqual([undefined, point === "after publish" ? 1 : 0]);
    await tester.start();
    await tester.check({ n: 1 });
  },
);

test("testStream starts the query again after each batch, except in its first run", async () => {
  const starts = [];
  const folders = [];
  await testStream(async (tester) => {
    const input = tester.input("n int");
    let count = 0;
    const sink = (writer) => {
      count++;
      return writer.foreachBatch(() => {});
    };
    for (const n of [1, 2, 3]) input.add([n]);
    await tester.start(input.stream, { sink });
    starts.push(count);
    folders.push(tester.folder);
  });
  expect(starts).toEqual([1, 4, 4, 4, 4, 4, 4]);
  expect(folders.filter(fs.existsSync)).toEqual([]);
});

test("testStream finds a job that counts in a variable, and names the run", async () => {
  const script = async (tester) => {
    const input = tester.input("n int");
    let calls = 0;
    await tester.start(input.stream.map(() => ({ calls: ++calls }), "calls int"));
    input.add([7]);
    await tester.check({ calls: 1 });
  };
  await expect(testStream(script)).rejects.toThrow("This was the run with a crash before commit in every batch.");
});

test.each(["none", "before commit"])("triggers and the batch's time follow the manual clock (%s)", async (fault) => {
  const { tester, input } = setUp({ clock: new Date(60_000), fault });
  await tester.start(input.stream.select("n", F.current_timestamp().alias("now")), { processingTime: "10 seconds" });
  input.add([1]);
  await tester.advanceClock(9999);
  await tester.check();
  await tester.advanceClock(1);
  await tester.check({ n: 1, now: new Date(70_000) });
});

test("an edited query starts from the same checkpoint", async () => {
  const { tester, input } = setUp();
  input.add([1]);
  await tester.start(input.stream.agg(F.min("n").alias("n")), { outputMode: "update" });
  await tester.check({ n: 1 });
  await tester.stop();
  await expect(tester.start(input.stream.agg(F.max("n").alias("n")))).rejects.toThrow(/min.*max|max.*min/s);
  input.add([-5]);
  await tester.start(input.stream.where("n > 0").agg(F.min("n").alias("least")));
  await tester.check({ least: 1 });
});

test("a query's own failure reaches the test, and is not taken for a crash", async () => {
  const { tester, input } = setUp({ fault: "after intent" });
  await tester.start(input.stream.selectExpr("1 / n"));
  input.add([0]);
  await expect(tester.process()).rejects.toMatchObject({ code: "DIVIDE_BY_ZERO" });
});

test("misuse is refused", async () => {
  const { tester, input } = setUp();
  expect(() => new StreamTester({ fault: "sometime" })).toThrow('one of "none", "restart"');
  expect(() => input.add({ n: "seven" })).toThrow("`n`");
  await expect(tester.check()).rejects.toThrow("Call start() first");
  await expect(tester.start()).rejects.toThrow("a streaming DataFrame");
  await tester.start(input.stream);
  await expect(tester.start()).rejects.toThrow("Call stop() first");
  await expect(tester.crash("after commit")).rejects.toThrow("No batch ran");
  await expect(tester.advanceClock(-1)).rejects.toThrow("0 or more");
});
