// chaos-job.mjs JOB FOLDER PLAN: a job for the kill tests. PLAN is the kill switch's, as JSON, with `live` and `port`.
import { functions as F, Session } from "millrace";
import { armKillSwitch } from "./kill-switch.mjs";

const [job, folder, given] = process.argv.slice(2);
const plan = JSON.parse(given);
const enter = armKillSwitch(plan);
const spark = Session.create({ config: { "millrace.tempDirectory": `${folder}/temp` } });

const files = () => spark.readStream.option("maxFilesPerTrigger", 1);
const events = (name) =>
  files()
    .schema("k int, v int, second int")
    .csv(`${folder}/${name}`)
    .withColumn("time", F.expr("timestamp_seconds(second)"))
    .withWatermark("time", "30 seconds");
const count = (lines) =>
  lines
    .select(F.explode(F.split("value", " ")).alias("word"))
    .groupBy("word")
    .count().writeStream;

const writers = {
  join() {
    const table = spark.read.csv(`${folder}/table.csv`, { header: true, inferSchema: true });
    const cleaning = { cleanSource: "archive", sourceArchiveDir: `${folder}/archive` };
    const rows = files().schema("k int, v int, second int").csv(`${folder}/input`, cleaning);
    return table.join(rows, "k").withColumn("p", F.expr("v % 2")).writeStream.partitionBy("p");
  },
  filter: () => files().schema("k int, v int, second int").csv(`${folder}/input`).filter("v % 8 = 0").writeStream,
  wordcount: () => count(files().text(`${folder}/input`, { cleanSource: "delete" })).outputMode("update"),
  windows: () =>
    events("input")
      .groupBy(F.window("time", "40 seconds", "20 seconds"), "k")
      .agg(F.count("v").alias("n"), F.sum("v").alias("total"))
      .selectExpr("window.start", "k", "n", "total").writeStream,
  streams: () =>
    events("input")
      .alias("a")
      .join(
        events("other").alias("b"),
        F.expr("a.k = b.k AND b.time BETWEEN a.time - INTERVAL 5 SECONDS AND a.time + INTERVAL 5 SECONDS"),
        "left_outer",
      )
      .selectExpr("a.k", "a.v", "b.v AS w").writeStream,
  socket: () =>
    count(
      spark.readStream
        .format("socket")
        .option("port", plan.port ?? 1)
        .load(),
    ).outputMode("complete"),
};

const writer = writers[job]().format("csv").option("checkpointLocation", `${folder}/checkpoint`);
enter("recovery");
const query = await (plan.live || plan.port ? writer : writer.trigger({ availableNow: true })).start(
  `${folder}/output`,
);
enter("between");
let batches = 0;
await new Promise((complete, fail) => {
  query.progress$.subscribe({
    next({ sources: [{ endOffset }] }) {
      enter("between");
      console.log(`read ${endOffset?.logOffset + 1}`);
      if (++batches === plan.batches) complete();
    },
    complete,
  });
  if (plan.live) query.processAllAvailable().then(complete, fail);
});
if (query.exception()) throw query.exception();
enter("stop");
await spark.stop();
enter("end");
