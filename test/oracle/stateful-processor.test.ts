import fs from "node:fs";
import { expect, test } from "vitest";
import { functions as F } from "../../src/index.js";
import { recorded } from "../support/answers.js";
import { scriptedProcessor } from "../support/scripted-processor.js";
import { CRASH_POINTS, crashAt, drop, streamSetUp } from "../support/streams.js";
import { scenarios, schema } from "./processor-scenarios.json";

/** Spark lists a key's timers in the order of their stored bytes, and Millrace in the order of time. */
function withTimersSorted(line) {
  return line.replace(/(?<=\[)[\d,]+(?=\],-?\d+\] \|)/, (timers) => timers.split(",").sort((a, b) => a - b));
}

const fromSpark = recorded("stateful_processor");
for (const result of Object.values(fromSpark))
  result.batches = result.batches.map((batch) => batch.map(withTimersSorted));
/** Millrace runs `init` when the query starts, and so refuses there what Spark fails on in its first batch. */
const REFUSED_EARLIER = ["a time to live outside processing time"];

async function lines(frame) {
  const ids = (await frame.columns()).map((_, index) => `c${index}`);
  const rows = await frame
    .toDF(...ids)
    .selectExpr(ids.map((id) => `CAST(${id} AS STRING)`))
    .collectArrays();
  return rows.sort(([a], [b]) => (a ?? "").localeCompare(b ?? "")).map((row) => row.join(" | "));
}

function setUp(scenario) {
  const { spark, root, input, checkpoint } = streamSetUp();
  for (const [index, batch] of scenario.batches.entries()) drop(input, `${index}.csv`, `${batch.join("\n")}\n`);
  fs.writeFileSync(`${root}/initial.csv`, scenario.initial?.join("\n") ?? "");
  const reader = scenario.static ? spark.read : spark.readStream.option("maxFilesPerTrigger", 1);
  const rows = reader.csv(input, { schema }).withColumn("time", F.timestamp_seconds("second"));
  const { outputMode, timeMode, eventTimeColumnName, watermark } = scenario;
  (watermark ? rows.withWatermark("time", watermark) : rows)
    .groupBy("k")
    .transformWithState(scriptedProcessor(scenario), {
      outputStructType: "k string, note string, time timestamp",
      initialState: scenario.initial && spark.read.csv(`${root}/initial.csv`, { schema }).groupBy("k"),
      ...{ outputMode, timeMode, eventTimeColumnName },
    })
    .createTempView("result");
  const frame = spark.sql(scenario.then ?? "SELECT * FROM result");
  const result = { started: false, batches: [] };
  const run = async (afterBatch = () => {}) => {
    if (scenario.static) return result.batches.push(await lines(frame));
    const query = await frame.writeStream
      .foreachBatch(async (batch, id) => {
        result.batches[id] = await lines(batch);
        afterBatch(id);
      })
      .trigger({ availableNow: true })
      .start(undefined, { outputMode: scenario.queryMode, checkpointLocation: checkpoint });
    result.started = true;
    await query.awaitTermination();
  };
  return { result, run };
}

test.each(Object.keys(scenarios))("%s gives what Spark does", async (title) => {
  const { result, run } = setUp(scenarios[title]);
  const error = await run().then(
    () => undefined,
    ({ code }) => code,
  );
  const started = fromSpark[title].started && !REFUSED_EARLIER.includes(title);
  expect({ ...result, error }).toEqual({ ...fromSpark[title], started });
});

test.each(Object.keys(scenarios).filter((title) => !fromSpark[title].error && fromSpark[title].batches.length > 2))(
  "%s gives the same with a crash in each batch",
  async (title) => {
    const { result, run } = setUp(scenarios[title]);
    const points = CRASH_POINTS.slice(2);
    let struck = -1;
    const strikeOnce = (id) => id > struck && crashAt(points[++struck % points.length]);
    for (const _ of fromSpark[title].batches) await expect(run(strikeOnce)).rejects.toThrow("crash");
    await run();
    expect(result).toEqual(fromSpark[title]);
  },
);
