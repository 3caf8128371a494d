import fs from "node:fs";
import path from "node:path";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { tempFolder } from "../../support/folders.js";
import { drop, streamSetUp } from "../../support/streams.js";

const finished = async (starting) => (await starting).awaitTermination();

describe("foreach", () => {
  const rowByRow = (spark) =>
    spark.readStream.format("rate-micro-batch").option("rowsPerBatch", 1).load().selectExpr("value + 10 AS n")
      .writeStream;

  test("a function gets each row, and is waited for", async () => {
    const { spark } = streamSetUp();
    const seen = [];
    const slowly = async ({ n }) => seen.push(await new Promise((resolve) => setTimeout(resolve, 3 - n, n)));
    await finished(spark.readStream.from([1, 2, 3], { schema: "n int" }).writeStream.foreach(slowly).start());
    expect(seen).toEqual([1, 2, 3]);
  });

  test("an object is opened and closed for each batch, may skip one, and learns of its failure", async () => {
    const { spark } = streamSetUp();
    const writer = {
      calls: [],
      open(partition, epoch) {
        this.calls.push(`open ${partition} ${epoch}`);
        return epoch !== 1;
      },
      process({ n }) {
        if (n === 12) throw new Error("full");
        this.calls.push(n);
      },
      close(error) {
        this.calls.push(`close ${error}`);
      },
    };
    await expect(finished(rowByRow(spark).foreach(writer).start())).rejects.toMatchObject({
      code: "FOREACH_USER_FUNCTION_ERROR",
    });
    expect(writer.calls).toEqual([
      "open 0 0",
      10,
      "close null",
      "open 0 1",
      "close null",
      "open 0 2",
      "close Error: full",
    ]);
    expect(() => rowByRow(spark).foreach({ open() {} })).toThrow("open, process and close");
  });
});

describe("tables", () => {
  function tableSetUp() {
    const warehouse = tempFolder();
    const job = streamSetUp({ "spark.sql.warehouse.dir": warehouse });
    const writer = () =>
      job.spark.readStream.schema("n int, k string").csv(job.input).writeStream.trigger({ availableNow: true });
    const rows = (name) => job.spark.table(name).orderBy("n").collectArrays();
    return { ...job, warehouse, writer, rows };
  }

  test("toTable makes a table and resumes it, and readStream.table follows it with its own options", async () => {
    const { spark, input, writer, rows } = tableSetUp();
    const copy = () =>
      spark.readStream
        .option("maxFilesPerTrigger", 1)
        .table("first")
        .writeStream.trigger({ availableNow: true })
        .toTable("second");
    drop(input, "a", "1,x\n2,y\n");
    await finished(writer().toTable("first", { format: "json", partitionBy: "k" }));
    const query = await copy();
    await query.awaitTermination();
    expect(query.recentProgress.map(({ numInputRows }) => numInputRows)).toEqual([1, 1]);
    drop(input, "b", "3,x\n");
    await finished(writer().toTable("first", { format: "json", partitionBy: "k" }));
    await finished(copy());
    expect(await rows("second")).toEqual([
      [1, "x"],
      [2, "y"],
      [3, "x"],
    ]);
  });

  test("a table that exists keeps its format and its partitions", async () => {
    const { spark, input, writer, rows, warehouse } = tableSetUp();
    await spark.execute(
      "CREATE TABLE made (n INT, k STRING) USING csv OPTIONS (sep ';', header true) PARTITIONED BY (k); INSERT INTO made VALUES (0, 'w')",
    );
    drop(input, "a", "1,x\n");
    await finished(writer().toTable("made"));
    expect(await rows("made")).toEqual([
      [0, "w"],
      [1, "x"],
    ]);
    expect(fs.readdirSync(path.join(warehouse, "made", "k=x"))).toEqual([expect.stringMatching(/\.csv$/)]);
    await expect(writer().toTable("made", { format: "json" })).rejects.toThrow("json");
  });

  test("the query's own options are not the table's", async () => {
    const { spark, checkpoint } = tableSetUp();
    const times = spark.readStream.from([new Date(0)], { schema: "t timestamp" }).withWatermark("t", "1 second");
    await finished(times.writeStream.toTable("times", { idleTimeout: "1 hour", checkpointLocation: checkpoint }));
    expect([await spark.table("times").count(), fs.existsSync(checkpoint)]).toEqual([1, true]);
  });

  test("a view, a table with other columns and a wrong mode are refused, and leave no table", async () => {
    const { spark, writer, warehouse } = tableSetUp();
    await spark.execute("CREATE TABLE other (x DATE); CREATE TEMP VIEW passing AS SELECT 1");
    await expect(writer().toTable("passing")).rejects.toThrow("temporary view");
    await expect(writer().toTable("other")).rejects.toThrow("other");
    await expect(writer().toTable("whole", { outputMode: "complete" })).rejects.toThrow("STREAMING_OUTPUT_MODE");
    expect([await spark.catalog.tableExists("whole"), fs.existsSync(path.join(warehouse, "whole"))]).toEqual([
      false,
      false,
    ]);
    await expect(spark.readStream.table("missing").schema()).rejects.toThrow("TABLE_OR_VIEW_NOT_FOUND");
  });

  test("readStream.table takes a view of a stream", async () => {
    const { spark, input } = tableSetUp();
    spark.readStream.text(input).selectExpr("upper(value) AS loud").createTempView("lines");
    const frame = spark.readStream.table("lines");
    expect([frame.isStreaming, await frame.columns()]).toEqual([true, ["loud"]]);
  });
});

test("a query explains its plan", async () => {
  const { spark, input } = streamSetUp();
  const log = vi.spyOn(console, "log").mockImplementation(() => {});
  onTestFinished(() => log.mockRestore());
  const counts = spark.readStream.text(input).groupBy("value").count();
  const query = await counts.writeStream.start(undefined, { format: "memory", queryName: "q", outputMode: "update" });
  await query.explain();
  await query.explain({ extended: true });
  const [[simple], [extended]] = log.mock.calls;
  expect(simple).toMatch(/Aggregate.*StreamingRelation/s);
  expect([simple, extended].map((text) => text.includes("Parsed Logical Plan"))).toEqual([false, true]);
});

test("a running query's state is a DataFrame", async () => {
  const { spark, input } = streamSetUp();
  const counts = spark.readStream.text(input).groupBy("value").count();
  const query = await counts.writeStream
    .outputMode("update")
    .foreachBatch(() => {})
    .start();
  const state = query.state();
  drop(input, "a", "x\nx\n");
  await query.processAllAvailable();
  expect(await state.collectArrays()).toEqual([["x", 2]]);
  expect(() => query.state(1)).toThrow(/STATE_TABLE_NOT_FOUND.*has 1,/);
});
