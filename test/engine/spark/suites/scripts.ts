import fs from "node:fs";
import { test } from "vitest";
import { functions as F } from "../../../../src/index.js";
import { play, SCRIPTS } from "../../../streaming/scripts/play.js";
import { tempFolder } from "../../../support/folders.js";

// These only spare Spark some work on the disk.
const QUICK = {
  "spark.sql.streaming.checkpointFileManagerClass":
    "org.apache.spark.sql.execution.streaming.checkpointing.FileSystemBasedCheckpointFileManager",
  "spark.sql.streaming.checkpoint.fileChecksum.enabled": false,
  "spark.sql.streaming.pollingDelay": "100ms",
  "millrace.logLevel": "off",
};

/** A batch is a CSV file for each stream, and its output comes back as an observed metric. */
function clusterStage(spark, folder, script) {
  const streams = [];
  // Spark lists one stream's files at a time, so it could see half of a step that has two. Those wait for a restart.
  const restarts = script.frames.some((line) => /\br\b/.test(line));
  let writer;
  let query;
  let [files, lastId] = [0, -1];
  return {
    spark,
    stream(name, schema) {
      streams.push(name);
      fs.mkdirSync(`${folder}/in/start/${name}`, { recursive: true });
      return spark.readStream.csv(`${folder}/in/*/${name}`, { schema, header: true, maxFilesPerTrigger: 1 });
    },
    async start(frame, mode) {
      const observed = frame.observe("output", F.collect_list("line").alias("lines"));
      writer = observed.writeStream
        .outputMode(mode)
        .format("noop")
        .option("checkpointLocation", `${folder}/checkpoint`);
      query = await (restarts ? writer.trigger({ availableNow: true }) : writer).start();
      if (restarts) await query.awaitTermination();
    },
    async step(adds) {
      for (const batch of adds) {
        files++;
        for (const name of streams) {
          const file = `${folder}/next/${name}/${files}.csv`;
          fs.mkdirSync(`${folder}/next/${name}`, { recursive: true });
          fs.writeFileSync(file, ["k,t,v", ...(batch[name] ?? []), ""].join("\n"));
          fs.utimesSync(file, 1e9 + files, 1e9 + files);
        }
      }
      fs.renameSync(`${folder}/next`, `${folder}/in/${files}`);
      if (restarts) query = await writer.start();
      await (restarts ? query.awaitTermination() : query.processAllAvailable());
      const ran = query.recentProgress.filter(({ batchId }) => batchId > lastId);
      lastId = ran.at(-1)?.batchId ?? lastId;
      return ran.map((progress) => ({
        id: progress.batchId,
        rows: progress.observedMetrics.output.lines.map((line) => ({ line })),
        progress,
      }));
    },
  };
}

/** Plays every `nth` of the scripts that need no JavaScript. This is Spark, so nothing may differ from the recording. */
export function scripts(server, nth) {
  const portable = SCRIPTS.filter(({ frames }) => !frames.some((line) => line.includes("transformWithState")));
  for (const script of portable.filter((_, index) => index % nth === 0)) {
    test(script.name, () => {
      const folder = tempFolder();
      return play(script, clusterStage(server.session(QUICK), folder, script), {});
    });
  }
}
