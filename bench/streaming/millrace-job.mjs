// millrace-job.mjs wordcount|join DATA OUT: one of the two main jobs, a file a batch, with default settings.
import { functions as F, Session } from "millrace";

const [job, data, out] = process.argv.slice(2);
const spark = Session.create();
const source = spark.readStream.option("maxFilesPerTrigger", 1);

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

const query = await writers[job]()
  .format("csv")
  .option("checkpointLocation", `${out}/checkpoint`)
  .trigger({ availableNow: true })
  .start(`${out}/rows`);
await query.awaitTermination();
await spark.stop();
console.log(JSON.stringify({ batches: query.recentProgress.length, peakKb: process.resourceUsage().maxRSS }));
