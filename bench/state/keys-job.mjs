// keys-job.mjs fill|resume FOLDER KEYS bigint|string [MEMORY_LIMIT]: a count and a sum for each of many keys.
// `fill` gives every key one row. `resume` starts from that checkpoint, and times small batches.
import assert from "node:assert";
import fs from "node:fs";
import path from "node:path";
import { Session } from "millrace";
import { peakKilobytes } from "../support/memory.mjs";
import { bytesIn } from "./sizes.mjs";

const KEYS_PER_FILE = 1_000_000;
const SMALL_BATCHES = 50;
const ROWS_PER_BATCH = 10;

const [step, folder, keyCount, keyType, memoryLimit] = process.argv.slice(2);
const keys = Number(keyCount);
const [input, scratch, checkpointLocation] = ["input", "scratch", "checkpoint"].map((name) => path.join(folder, name));
for (const place of [input, scratch]) fs.mkdirSync(place, { recursive: true });
const config = { "millrace.tempDirectory": scratch, "millrace.logLevel": "error", "millrace.memoryLimit": memoryLimit };
const spark = Session.create({ config });

let spilledBytes = 0;
const lookForSpills = () => {
  spilledBytes = Math.max(
    spilledBytes,
    bytesIn(scratch, (file) => file.includes(".spill")),
  );
};
if (memoryLimit) setInterval(lookForSpills, 100).unref();

// Keys are scattered, as users' are, so that a batch cannot skip most of the state by its least and greatest key.
const key = keyType === "string" ? "concat('user-', hex(xxhash64(id)))" : "xxhash64(id)";
const totals = spark.readStream
  .schema("id bigint")
  .csv(input, { maxFilesPerTrigger: 1 })
  .selectExpr(`${key} AS key`, "id")
  .groupBy("key")
  .agg({ "*": "count", id: "sum" })
  .toDF("key", "rows", "total");
const writer = totals.writeStream.outputMode("update").option("checkpointLocation", checkpointLocation);

function drop(name, ids) {
  const draft = path.join(input, ".draft");
  fs.writeFileSync(draft, `${ids.join("\n")}\n`);
  fs.utimesSync(draft, 1e9, 1e9);
  fs.renameSync(draft, path.join(input, name));
}

async function fill() {
  for (let first = 0; first < keys; first += KEYS_PER_FILE)
    drop(
      `fill-${first}`,
      Array.from({ length: Math.min(KEYS_PER_FILE, keys - first) }, (_, index) => first + index),
    );
  const query = await writer
    .foreachBatch((batch) => batch.count())
    .trigger({ availableNow: true })
    .start();
  await query.awaitTermination();
  return { query };
}

async function resume() {
  let output;
  let query;
  const times = [];
  writer.foreachBatch(async (rows) => {
    output = await rows.select("rows", "total").collect();
  });
  for (let batch = 0; batch <= SMALL_BATCHES; batch++) {
    const ids = Array.from({ length: ROWS_PER_BATCH }, (_, row) => Math.floor((row * keys) / ROWS_PER_BATCH) + batch);
    drop(`small-${batch}`, ids);
    const began = performance.now();
    query ??= await writer.start();
    await query.processAllAvailable();
    times.push(performance.now() - began);
    const expected = ids.map((id) => ({ rows: 2, total: 2 * id }));
    assert.deepEqual(
      output.sort((a, b) => a.total - b.total),
      expected,
    );
  }
  // A restart counts from the launch of the process until its first batch is committed.
  const batchMs = times.slice(1);
  return { query, batchMs, restartMs: performance.now() - batchMs.reduce((sum, time) => sum + time) };
}

const { query, ...times } = await { fill, resume }[step]();
assert.equal(query.lastProgress.stateOperators[0].numRowsTotal, keys);
lookForSpills();
await spark.stop();
const peakBytes = peakKilobytes() * 1024;
console.log(JSON.stringify({ ...times, peakBytes, spilledBytes, checkpointBytes: bytesIn(checkpointLocation) }));
