// Each checkpoint in test/fixtures/checkpoint-v2 was left by its query here, when its sink threw in the third batch.
// The fixture is never remade: a release that cannot resume it has broken its users' checkpoints.
import fs from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { functions as F } from "../../src/index.js";
import { drop, streamSetUp } from "../support/streams.js";

const FIXTURE = path.resolve(import.meta.dirname, "../fixtures/checkpoint-v2");
const FILES = ["a,1\nb,2\na,24\n", "b,26\nb,26\na,47\nc,48\n", "a,47\nc,49\nb,3\na,50\n", "c,51\nz,900\n"];
const seconds = (time) => F.expr(`unix_seconds(${time})`);

const QUERIES = {
  windows: (rows) =>
    rows.groupBy(F.window("time", "10 seconds"), "k").count().select(seconds("window.start"), "k", "count"),
  sessions: (rows) =>
    rows
      .groupBy(F.session_window("time", "5 seconds"), "k")
      .agg(F.sum("second").alias("total"))
      .select(seconds("session_window.end"), "k", "total"),
  "duplicates-limit": (rows) => rows.dropDuplicates(["k", "time"]).select("k", "second").limit(9),
  join: (rows) =>
    rows
      .alias("a")
      .join(rows.alias("b"), F.expr("a.k = b.k AND b.time > a.time AND b.time < a.time + INTERVAL 9 SECONDS"), "left")
      .selectExpr("a.k", "a.second", "b.second AS later"),
  transform(rows) {
    let total;
    const processor = {
      init(handle) {
        total = handle.getValueState("total", "int");
      },
      *handleInputRows({ k }, given) {
        total.update(given.reduce((sum, { second }) => sum + second, total.get() ?? 0));
        yield { k, total: total.get() };
      },
    };
    return rows.groupBy("k").transformWithState(processor, { outputStructType: "k string, total int" });
  },
};

/** Each row with its batch. */
async function run({ spark, input }, name, checkpoint) {
  const rows = spark.readStream
    .schema("k string, second int")
    .csv(input, { maxFilesPerTrigger: 1 })
    .withColumn("time", F.expr("timestamp_seconds(second)"))
    .withWatermark("time", "10 seconds");
  const written = [];
  const writer = QUERIES[name](rows).writeStream.foreachBatch(async (batch, id) => {
    for (const row of await batch.collectArrays()) written.push(`${id}: ${row}`);
  });
  const query = await writer.option("checkpointLocation", checkpoint).trigger({ availableNow: true }).start();
  await query.awaitTermination();
  return written.sort();
}

test.each(Object.keys(QUERIES))("a checkpoint of format 2 resumes as if nothing had happened: %s", async (name) => {
  const job = streamSetUp();
  for (const [index, content] of FILES.entries()) drop(job.input, `${index}.csv`, content);
  fs.cpSync(path.join(FIXTURE, name), job.checkpoint, { recursive: true });
  const resumed = await run(job, name, job.checkpoint);
  expect(resumed).not.toEqual([]);
  expect(resumed).toEqual((await run(job, name, `${job.root}/fresh`)).filter((row) => !/^[01]:/.test(row)));
});
