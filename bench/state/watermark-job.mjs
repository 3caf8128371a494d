// watermark-job.mjs QUERY FOLDER BATCHES: many batches under a watermark, with samples of what the query holds.
// A batch is one second of events, and no key comes back after ten seconds.
import assert from "node:assert";
import path from "node:path";
import { functions as F, Session } from "millrace";
import { bytesIn } from "./sizes.mjs";

const ROWS_PER_BATCH = 100;
const SAMPLES = 400;

const [name, folder, batchCount] = process.argv.slice(2);
const batches = Number(batchCount);
const checkpointLocation = path.join(folder, "checkpoint");
const spark = Session.create();

function* eventsOf(batch) {
  // The last batch comes a day later, and closes every window before it.
  const second = batch < batches ? batch + 1 : batch + 86_400;
  for (let row = 0; row < ROWS_PER_BATCH; row++)
    yield [`key ${Math.floor(batch / 10)} ${row}`, new Date(second * 1000 + row)];
}

spark.dataSource.register({
  name: "events",
  schema: "key string, at timestamp",
  streamReader: () => ({
    initialOffset: () => 0,
    latestOffset: () => batches + 1,
    batchEnd: (start) => start + 1,
    read: eventsOf,
  }),
});
const source = spark.readStream.format("events").load();
const events = source.withWatermark("at", "30 seconds");

/** Each has a column `count`, whose total is the number of events that it has finished with. */
const QUERIES = {
  windows: () => events.groupBy(F.window("at", "10 seconds"), "key").count(),
  sessions: () => events.groupBy(F.session_window("at", "5 seconds"), "key").count(),
  duplicates: () =>
    source.union(source).withWatermark("at", "30 seconds").dropDuplicates(["key", "at"]).selectExpr("1 AS count"),
  join: () =>
    events
      .alias("a")
      .join(events.alias("b"), F.expr("a.key = b.key AND b.at BETWEEN a.at AND a.at + INTERVAL 0.5 SECONDS"), "left")
      .selectExpr("1 AS count"),
};

let counted = 0;
const samples = [];
const query = await QUERIES[name]()
  .writeStream.foreachBatch(async (batch) => {
    for (const { count } of await batch.select("count").collect()) counted += count;
  })
  .trigger({ availableNow: true })
  .start(undefined, { checkpointLocation });
query.progress$.subscribe(({ batchId, stateOperators, batchDuration }) => {
  if (batchId >= batches || batchId % Math.ceil(batches / SAMPLES) !== 0) return;
  samples.push({
    rows: stateOperators.reduce((sum, { numRowsTotal }) => sum + numRowsTotal, 0),
    memoryBytes: process.memoryUsage.rss(),
    checkpointBytes: bytesIn(checkpointLocation),
    batchDuration,
  });
});
await query.awaitTermination();
await spark.stop();
const waitsForWatermark = ["windows", "sessions"].includes(name);
assert.equal(counted, ROWS_PER_BATCH * (waitsForWatermark ? batches : batches + 1));
console.log(JSON.stringify(samples));
