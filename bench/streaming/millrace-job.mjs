// millrace-job.mjs wordcount|join DATA OUT [--files PER_BATCH] [--threads N]: one of the two main jobs.
import assert from "node:assert";
import fs from "node:fs";
import { parseArgs } from "node:util";
import { functions as F, Session } from "millrace";
import { peakKilobytes } from "../support/memory.mjs";

const { values: flags, positionals } = parseArgs({
  allowPositionals: true,
  options: { files: { type: "string", default: "1" }, threads: { type: "string" } },
});
const [job, data, out] = positionals;
const spark = Session.create({ config: flags.threads ? { "millrace.threads": flags.threads } : {} });
const source = spark.readStream.option("maxFilesPerTrigger", flags.files);

const writers = {
  wordcount() {
    const words = source.text(`${data}/text`).select(F.explode(F.split("value", " ")).alias("word"));
    return words.groupBy("word").count().writeStream.outputMode("update");
  },
  join() {
    const stocks = spark.read.csv(`${data}/stocks.csv`, { header: true, inferSchema: true });
    const updates = source.schema("SYMBOL string, OWNERID int, UPDATE int").csv(`${data}/updates`, { header: true });
    return stocks.join(updates, ["SYMBOL", "OWNERID"]).writeStream;
  },
};

// As for every peer, the engine is up before the clock starts.
await spark.sql("SELECT 1").collect();
const started = performance.now();
const query = await writers[job]()
  .format("csv")
  .option("checkpointLocation", `${out}/checkpoint`)
  .trigger({ availableNow: true })
  .start(`${out}/rows`);
await query.awaitTermination();
const seconds = (performance.now() - started) / 1000;
await spark.stop();
assert.equal(
  query.lastProgress.batchId + 1,
  fs.readdirSync(`${data}/${job === "join" ? "updates" : "text"}`).length / flags.files,
);
console.log(JSON.stringify({ seconds, peakKb: peakKilobytes() }));
