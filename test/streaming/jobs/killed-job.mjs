// killed-job.mjs wordcount|join|socket FOLDER [PORT]: a job for the kill tests. It prints a line for each batch.
import { functions as F, Session } from "millrace";

const [job, folder, port] = process.argv.slice(2);
const spark = Session.create();
const files = spark.readStream.option("maxFilesPerTrigger", 1);
const count = (lines) =>
  lines
    .select(F.explode(F.split("value", " ")).alias("word"))
    .groupBy("word")
    .count().writeStream;

const writers = {
  wordcount: () => count(files.text(`${folder}/input`)).outputMode("update"),
  socket: () =>
    count(
      spark.readStream
        .format("socket")
        .option("port", port ?? 1)
        .load(),
    ).outputMode("complete"),
  join() {
    const table = spark.read.csv(`${folder}/table.csv`, { header: true, inferSchema: true });
    return table.join(files.schema("k int, v int").csv(`${folder}/input`), "k").writeStream;
  },
};
const writer = writers[job]().format("csv").option("checkpointLocation", `${folder}/checkpoint`);
const query = await (port ? writer : writer.trigger({ availableNow: true })).start(`${folder}/output`);
query.progress$.subscribe(({ batchId }) => console.log(batchId));
await query.awaitTermination();
await spark.stop();
