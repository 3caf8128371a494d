import fs from "node:fs";
import { expect, test } from "vitest";
import { functions as F } from "../../../../src/index.js";
import { tempFolder } from "../../../support/folders.js";
import { runJob } from "../../../support/jobs.js";
import { drop, eventually } from "../../../support/streams.js";
import { codeOf, comparing } from "./both-engines.js";

const QUIET = { "millrace.logLevel": "off" };

function input(spark, folder) {
  fs.mkdirSync(`${folder}/in`, { recursive: true });
  return spark.readStream.schema("k string, n int").csv(`${folder}/in`);
}

export function streams(server) {
  const same = comparing(server);

  same("a query reports, stops and resumes", async (spark, folder) => {
    const totals = input(spark, folder)
      .observe("seen", F.max("n").alias("most"), F.count("*").alias("rows"))
      .groupBy("k")
      .sum("n");
    const writer = totals.writeStream
      .format("memory")
      .queryName("totals")
      .outputMode("complete")
      .option("checkpointLocation", `${folder}/state`);
    const answers = [];
    const ids = new Set();
    for (const [name, lines] of [
      ["1.csv", "a,1\nb,2\n"],
      ["2.csv", "a,5\n"],
    ]) {
      const query = await writer.trigger({ processingTime: "100 milliseconds" }).start();
      const heard = [];
      query.progress$.subscribe({ next: ({ batchId }) => heard.push(batchId), complete: () => heard.push("done") });
      drop(`${folder}/in`, name, lines);
      await query.processAllAvailable();
      const { batchId, numInputRows, observedMetrics, stateOperators, sink } = query.lastProgress;
      answers.push(batchId, numInputRows, observedMetrics, stateOperators[0].numRowsTotal, sink.numOutputRows);
      answers.push(await spark.sql("SELECT * FROM totals ORDER BY k").collect(), await codeOf(() => writer.start()));
      answers.push(query.isActive, await query.awaitTermination(0.01), spark.streams.active.length);
      await query.stop();
      answers.push(query.isActive, query.status, query.exception(), heard);
      ids.add(query.id);
    }
    return [...answers, ids.size];
  });

  same(
    "a batch that fails ends the query with its own error",
    async (spark, folder) => {
      const query = await input(spark, folder)
        .selectExpr("1 / n")
        .writeStream.format("memory")
        .queryName("failing")
        .start();
      drop(`${folder}/in`, "1.csv", "a,0\n");
      return [
        await codeOf(() => query.processAllAvailable()),
        await codeOf(() => query.awaitTermination()),
        query.isActive,
      ];
    },
    QUIET,
  );

  same("a stream fills a table, which another stream reads", async (spark, folder) => {
    const answers = [];
    for (const name of ["1.csv", "2.csv"]) {
      const writer = input(spark, folder).writeStream.trigger({ availableNow: true });
      drop(`${folder}/in`, name, "a,1\nb,2\n");
      await (await writer.toTable("filled")).awaitTermination();
      answers.push(await spark.sql("SELECT sum(n) FROM filled").collect());
    }
    const copy = spark.readStream
      .option("maxFilesPerTrigger", 9)
      .table("filled")
      .writeStream.format("memory")
      .queryName("copy");
    await (await copy.trigger({ availableNow: true }).start()).awaitTermination();
    answers.push(
      await spark.table("copy").count(),
      await codeOf(() => input(spark, folder).select("k").writeStream.toTable("filled")),
    );
    await spark.execute("DROP TABLE filled");
    return answers;
  });

  test("a SQL job runs with --remote as it does without", async () => {
    const printed = [];
    for (const args of [[], ["--remote", server.address()]]) {
      const folder = tempFolder({ "in/1.csv": "k,t\na,1\na,2\nb,70\n" });
      fs.writeFileSync(
        `${folder}/job.sql`,
        `
        CREATE TEMPORARY VIEW names AS VALUES ('a', 'A "1"') AS t(k, name);
        CREATE TEMPORARY VIEW events (k STRING, t INT) USING csv OPTIONS (path '${folder}/in', header true);
        CREATE STREAMING TABLE counts USING csv OPTIONS (path '${folder}/out', checkpointLocation '${folder}/state')
          AS SELECT name, count(*) n FROM STREAM events WATERMARK timestamp_seconds(t) AS ts DELAY OF INTERVAL 5 SECONDS
          LEFT JOIN names USING (k) GROUP BY window(ts, '1 minute'), name;
        SELECT * FROM counts`,
      );
      const job = runJob(`${folder}/job.sql`, ["--available-now", ...args]);
      expect([await job.exit, job.logged]).toEqual([0, ""]);
      expect(fs.existsSync(`${folder}/out/_spark_metadata`)).toBe(args.length > 0);
      printed.push(job.printed);
    }
    expect(printed).toEqual([expect.stringContaining('|A "1"|2'), printed[0]]);
  });

  test("what needs this process is refused before a checkpoint is made", async () => {
    const [spark, folder] = [server.session(), tempFolder()];
    const files = () => input(spark, folder).writeStream;
    const writers = [
      [files().foreachBatch(() => {}), "foreachBatch"],
      [files().format("console").option("lateRowsPath", folder), "lateRowsPath"],
      [spark.readStream.option("settleMs", 1).text(folder).writeStream.format("console"), "settleMs"],
      [
        spark.readStream.format("socket").options({ port: 1, listen: true }).load().writeStream.format("console"),
        "listen",
      ],
      [
        spark.readStream
          .schema("n int")
          .from((async function* () {})())
          .writeStream.format("console"),
        "readStream.from",
      ],
    ];
    for (const [writer, name] of writers) {
      const refusal = { code: "UNSUPPORTED_FEATURE.ON_CLUSTER", message: expect.stringContaining(name) };
      await expect(writer.option("checkpointLocation", `${folder}/state`).start()).rejects.toMatchObject(refusal);
    }
    expect(fs.readdirSync(folder)).toEqual(["in"]);
  });

  test("a program that ends leaves no query running", async () => {
    const folder = tempFolder();
    const job = runJob("test/engine/spark/jobs/abandons.mjs", ["--remote", server.address(), "--", folder]);
    expect(await job.exit).toBe(3);
    // Spark refuses a second run of a query whose first is active, and here it may not stop that one itself.
    const spark = server.session({ "spark.sql.streaming.stopActiveRunOnRestart": false });
    const writer = spark.readStream
      .format("rate")
      .load()
      .writeStream.format("noop")
      .option("checkpointLocation", folder);
    await eventually(() => writer.start());
  });
}
