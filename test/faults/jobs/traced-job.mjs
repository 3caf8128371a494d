// traced-job.mjs FOLDER [OMITTED]: jobs whose system calls are checked. OMITTED, "files" or "log", takes syncs out.
import fs from "node:fs";
import { syncBuiltinESMExports } from "node:module";
import { Level } from "level";
import { Session } from "millrace";

const [folder, omitted] = process.argv.slice(2);
if (omitted === "files") fs.fsync = (_, done) => done();
if (omitted === "log") {
  const { batch } = Level.prototype;
  Level.prototype.batch = function (operations) {
    return batch.call(this, operations, { sync: false });
  };
}
syncBuiltinESMExports();

const spark = Session.create({ config: { "millrace.threads": 2 } });
const rows = (input, options) =>
  spark.readStream.schema("n int, text string").csv(`${folder}/${input}`, { maxFilesPerTrigger: 1, ...options });
async function run(name, writer) {
  const checkpointLocation = `${folder}/checkpoints/new/${name}`;
  const query = await writer
    .format("csv")
    .trigger({ availableNow: true })
    .start(`${folder}/output/new/${name}`, { checkpointLocation });
  await query.awaitTermination();
}

const counts = () => rows("small").groupBy("text").count().writeStream.outputMode("complete");
await run("snapshot", counts());
if (!omitted) {
  // Its state fills several of LevelDB's log files, and its output is written by several threads.
  await run("large", rows("large").groupBy("text").count().writeStream.outputMode("update"));
  const cleaned = rows("small", { cleanSource: "archive", sourceArchiveDir: `${folder}/archive` });
  await run("partitions", cleaned.selectExpr("*", "n % 2 AS a", "n % 3 AS b").writeStream.partitionBy("a", "b"));
  await run("snapshot", counts());
}
await spark.stop();
