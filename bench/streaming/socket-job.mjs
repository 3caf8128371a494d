// socket-job.mjs PORT OUT: counts a socket's words into CSV files. After each commit it prints how many lines it has
// counted, until stdin ends.
import { once } from "node:events";
import { functions as F, Session } from "millrace";
import { peakKilobytes } from "../support/memory.mjs";

const [port, out] = process.argv.slice(2);
const spark = Session.create();
const lines = spark.readStream.format("socket").options({ host: "127.0.0.1", port }).load();
const query = await lines
  .select(F.explode(F.split("value", " ")).alias("word"))
  .groupBy("word")
  .count()
  .writeStream.outputMode("update")
  .format("csv")
  .option("checkpointLocation", `${out}/checkpoint`)
  .start(`${out}/rows`);

let counted = 0;
query.progress$.subscribe(({ numInputRows }) => {
  counted += numInputRows;
  if (numInputRows > 0) console.log(counted);
});
await once(process.stdin.resume(), "end");
await spark.stop();
console.log(JSON.stringify({ peakKb: peakKilobytes() }));
