import fs from "node:fs";
import { test } from "vitest";
import { functions as F } from "../../../../src/index.js";
import { play, SCRIPTS } from "../../../streaming/scripts/play.js";
import { PROCESSORS } from "../../../streaming/scripts/processors.js";
import { tempFolder } from "../../../support/folders.js";

// These only spare Spark some work on the disk.
const QUICK = {
  "spark.sql.streaming.checkpointFileManagerClass":
    "org.apache.spark.sql.execution.streaming.checkpointing.FileSystemBasedCheckpointFileManager",
  "spark.sql.streaming.checkpoint.fileChecksum.enabled": false,
  "millrace.logLevel": "off",
};

/** A batch is a CSV file for each stream, and its output comes back as an observed metric. */
function clusterStage(spark, folder) {
  const streams = [];
  let query;
  let [files, seen] = [0, 0];
  return {
    spark,
    isSpark: true,
    /** Spark lists one stream's files at a time, so a step's can arrive between two listings. */
    sawHalfOfStep: () =>
      query?.recentProgress.some(
        ({ sources }) => new Set(sources.map(({ endOffset }) => endOffset?.logOffset)).size > 1,
      ),
    stream(name, schema) {
      streams.push(name);
      fs.mkdirSync(`${folder}/in/start/${name}`, { recursive: true });
      return spark.readStream.csv(`${folder}/in/*/${name}`, { schema, header: true, maxFilesPerTrigger: 1 });
    },
    async start(frame, mode) {
      const writer = frame.observe("output", F.collect_list("line").alias("lines")).writeStream;
      query = await writer.outputMode(mode).format("noop").option("checkpointLocation", `${folder}/checkpoint`).start();
      await query.processAllAvailable();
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
      await query.processAllAvailable();
      const ran = query.recentProgress.slice(seen);
      seen += ran.length;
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
  const uses = ({ frames }, word) => frames.some((line) => new RegExp(`\\b${word}\\b`).test(line));
  const portable = SCRIPTS.filter((script) => !Object.keys(PROCESSORS).some((name) => uses(script, `${name}(?=\\()`)));
  for (const script of portable.filter((_, index) => index % nth === 0)) {
    test(script.name, async () => {
      // With two streams, a long pause between listings lets a step's files arrive during it.
      const config = { ...QUICK, "spark.sql.streaming.pollingDelay": uses(script, "r") ? "500ms" : "50ms" };
      for (let tries = 1; ; tries++) {
        const stage = clusterStage(server.session(config), tempFolder());
        const outcome = play(script, stage, {});
        await outcome.catch(() => {});
        await stage.spark.stop();
        // Such a run had other batches than the script's, so it says nothing either way.
        if (tries === 10 || !stage.sawHalfOfStep()) return outcome;
      }
    });
  }
}
