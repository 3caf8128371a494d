import fs from "node:fs";
import path from "node:path";
import { setTimeout } from "node:timers/promises";
import { expect, onTestFinished, test } from "vitest";
import { functions as F } from "../../src/index.js";
import { applyReport, NO_ACTIVITY } from "../../src/monitor/activity.js";
import { monitoring } from "../../src/monitor/monitoring.js";
import { planLines, recording } from "../support/history.js";
import { drop, eventually, lineServer, streamSetUp } from "../support/streams.js";

function watched() {
  const history = recording();
  const reports = [];
  monitoring.onReport = (_query, report) => reports.push(JSON.parse(JSON.stringify(report)));
  onTestFinished(() => void delete monitoring.onReport);
  const activity = () => reports.reduce(applyReport, NO_ACTIVITY);
  return { ...streamSetUp(history.config), runs: history.runs, reports, activity };
}

const SCHEMA = "name string, price double, day date";
const ROWS = '"a, ""<b>"" \\;",1.5,2024-02-29\nc,,2024-03-01\n';
const SAMPLE = [
  ['a, "<b>" \\;', "1.5", "2024-02-29"],
  ["c", null, "2024-03-01"],
];

test.for([
  ["memory", (writer) => writer.format("memory").queryName("kept")],
  ["foreachBatch", (writer) => writer.foreachBatch((batch) => batch.count())],
  ["csv", (writer) => writer.format("csv")],
  ["csv with options", (writer) => writer.format("csv").options({ header: true, sep: ";", dateFormat: "dd/MM/yyyy" })],
  ["gzipped json", (writer) => writer.format("json").option("compression", "gzip")],
  ["parquet", (writer) => writer.format("parquet")],
  ["partitioned json", (writer) => writer.format("json").partitionBy("name")],
])("the latest output is sampled from a sink of %s, past a batch that has none", async ([name, toSink]) => {
  const { spark, input, output, checkpoint, activity, runs, warnings } = watched();
  drop(input, "1.csv", "old,1,2020-01-01\n");
  drop(input, "2.csv", ROWS);
  drop(input, "3.csv", "skipped,1,2020-01-01\n");
  const frame = spark.readStream.schema(SCHEMA).option("maxFilesPerTrigger", 1).csv(input).filter("name != 'skipped'");
  const writer = toSink(frame.writeStream).option("checkpointLocation", checkpoint).trigger({ availableNow: true });
  const query = await (/memory|foreach/.test(name) ? writer : writer.option("path", output)).start();
  await query.awaitTermination();
  expect(activity().output).toMatchObject({ batchId: 1, totalRows: 2, rows: SAMPLE });
  expect(
    activity()
      .output.columns.map(({ name, type }) => `${name} ${type}`)
      .join(", "),
  ).toBe(SCHEMA);
  expect(activity().totals).toMatchObject({ batches: 3, inputRows: 4, outputRows: 3 });
  // The queries of the sink and of the sampling are no runs of their own.
  expect((await runs()).map(({ kind, outcome }) => [kind, outcome])).toEqual([["streaming", "succeeded"]]);
  expect(warnings).toEqual([]);
});

test.for(["csv", "parquet"])("a sample of a large batch of %s is small", async (format) => {
  const { spark, input, toFiles, activity } = watched();
  drop(input, "1.txt", Array.from({ length: 5000 }, (_, at) => `${at}\n`).join(""));
  const frame = spark.readStream.text(input).selectExpr("value", "repeat(sha2(value, 256), 10) AS long");
  await (await toFiles(frame).format(format).trigger({ availableNow: true }).start()).awaitTermination();
  const { rows, totalRows } = activity().output;
  expect(totalRows).toBe(5000);
  expect(rows.map(([value]) => value)).toEqual(Array.from({ length: 20 }, (_, at) => String(at)));
  expect(rows[0][1]).toMatch(/^\w{199}…$/);
});

test("a stream's plan sums its batches, and an idle query reports nothing", async () => {
  const { spark, activity, reports, runs } = watched();
  const server = await lineServer();
  const lines = spark.readStream.format("socket").options({ host: "127.0.0.1", port: server.port }).load();
  const counts = lines
    .select(F.explode(F.split("value", " ")).alias("word"))
    .filter("word != 'x'")
    .groupBy("word")
    .count();
  const query = await counts.writeStream.outputMode("update").format("memory").queryName("words").start();
  expect(reports.map(({ kind }) => kind)).toEqual(["started"]);
  const peer = await server.peer();
  for (const [line, word] of [
    ["a b a x\n", "b"],
    ["a c\n", "c"],
  ]) {
    peer.write(line);
    await eventually(() => expect(activity().output?.rows).toContainEqual([word, "1"]));
  }
  await eventually(() => expect(activity().totals.inputRows).toBe(2));
  const expected = [
    `Stream socket [127.0.0.1:${server.port}] 2`,
    "Generate [explode(split(value,  , -1)) AS word] 6",
    "Filter [(NOT (word = x))] 5",
    "Aggregate [count(1) AS count by word] 4",
    "Write memory [] 4",
  ];
  expect(planLines(activity().plan)).toEqual(expected);
  expect(activity().plan.map(({ role }) => role)).toEqual(["source", "step", "step", "state", "sink"]);
  expect(activity().points.at(-1)).toMatchObject({ stateRows: 3, watermarkLagMs: null });

  const count = reports.length;
  await setTimeout(600);
  expect(reports).toHaveLength(count);

  await query.stop();
  expect(reports.at(-1)).toEqual({ kind: "ended", time: expect.any(Number) });
  expect(planLines((await runs())[0].plan)).toEqual(expected);
});

test("a static table is counted once, however many batches read it", async () => {
  const { spark, root, input, runOnce, runs } = watched();
  fs.writeFileSync(path.join(root, "names.csv"), "1,one\n2,two\n3,three\n");
  drop(input, "1.csv", "1\n2\n9\n");
  drop(input, "2.csv", "1\n");
  const names = spark.read.schema("id int, name string").csv(path.join(root, "names.csv"));
  await runOnce(names.join(spark.readStream.schema("id int").option("maxFilesPerTrigger", 1).csv(input), ["id"]));
  const [{ plan }] = await runs();
  expect(plan.map(({ name, rows }) => `${name} ${rows}`)).toEqual([
    "Read csv 3",
    "Stream csv 4",
    "Inner join 3",
    "Write csv 3",
  ]);
});

test("a failure is the last report, and is kept without the secret that it repeats", async () => {
  const { spark, input, activity, runs, reports } = watched();
  drop(input, "1.txt", "a\n");
  const fail = () => Promise.reject(new Error("cannot reach postgres://app:hunter22@db/orders"));
  const frame = spark.readStream.text(input).filter("value != 'https://db/?token=hunter22'");
  const query = await frame.writeStream.foreachBatch(fail).start();
  await expect(query.awaitTermination()).rejects.toThrow("cannot reach");
  expect(activity().fault).toMatchObject({ code: "FOREACH_BATCH_USER_FUNCTION_ERROR" });
  expect(activity().output).toBeUndefined();
  expect(await runs()).toMatchObject([
    { outcome: "failed", fault: { message: expect.stringContaining("@db/orders") } },
  ]);
  expect(JSON.stringify([reports, await runs()])).not.toContain("hunter22");
});

test("bad and late records are sampled, and each stage of the plan has its own rows", async () => {
  const { spark, root, input, toFiles, activity } = watched();
  const at = (minute) => `2024-01-01 00:${minute}:00`;
  const query = await toFiles(
    spark.readStream
      .schema("at timestamp, id int")
      .csv(input)
      .withWatermark("at", "1 minute")
      .filter("id > 0")
      .dropDuplicates(["at", "id"])
      .groupBy(F.window("at", "10 minutes"))
      .count()
      .select("count"),
  )
    .option("lateRowsPath", path.join(root, "late"))
    .start();
  for (const [index, rows] of [
    [`${at(10)},1`, `${at(10)},1`, `${at(11)},2`, `${at(12)},0`],
    [`${at(30)},3`],
    [`${at(15)},4`, `${at(30)},<x>`],
  ].entries()) {
    drop(input, `${index}.csv`, `${rows.join("\n")}\n`);
    await query.processAllAvailable();
  }
  await query.stop();
  const { plan, setAside, totals, points, output } = activity();
  expect(plan.map(({ name, role, rows }) => `${name} (${role}) ${rows}`)).toEqual([
    "Stream csv (source) 7",
    // The filter runs before the watermark, as in Spark.
    "Watermark (step) 5",
    "Filter (step) 5",
    "Drop duplicates (state) 3",
    "Filter (step) 3",
    "Select (step) 3",
    "Aggregate (state) 1",
    "Write csv (sink) 1",
  ]);
  expect(output.rows).toEqual([["2"]]);
  expect(totals).toMatchObject({ badRows: 1, lateRows: 1 });
  expect(setAside).toMatchObject([
    { kind: "bad", record: `${at(30)},<x>`, place: path.join(input, "2.csv:2") },
    { kind: "late", record: expect.stringContaining('"id":4') },
  ]);
  const last = points.at(-1);
  expect(Math.abs(last.end - last.watermarkLagMs - Date.parse(`${at(29)}Z`))).toBeLessThanOrEqual(
    last.end - last.start,
  );
});

test("a join of two streams has the rows of each side and its own", async () => {
  const { spark, root, input, runOnce, activity } = watched();
  fs.mkdirSync(path.join(root, "other"));
  drop(input, "1.csv", "1\n2\n3\n");
  drop(path.join(root, "other"), "1.csv", "1\n1\n1\n1\n2\n7\n");
  const read = (folder) => spark.readStream.schema("id int").csv(folder);
  await runOnce(
    read(input)
      .filter("id < 3")
      .join(read(path.join(root, "other")), ["id"]),
  );
  expect(activity().plan.map(({ name, role, rows }) => `${name} (${role}) ${rows}`)).toEqual([
    "Stream csv (source) 3",
    "Filter (step) 2",
    "Stream csv (source) 6",
    "Inner join (state) 5",
    "Write csv (sink) 5",
  ]);
});
