import fs from "node:fs";
import path from "node:path";
import { pathToFileURL } from "node:url";
import v8 from "node:v8";
import vm from "node:vm";
import { describe, expect, test, vi } from "vitest";
import { functions as F } from "../../src/index.js";
import { tempFolder } from "../support/folders.js";
import { printedBy } from "../support/printing.js";
import { testSession } from "../support/sessions.js";

describe("a checkpoint", () => {
  test("computes its rows once, at once, and outlives its files", async () => {
    const folder = tempFolder({ "a.txt": "x\ny\n" });
    let calls = 0;
    const counted = F.udf((value) => `${value}${++calls}`, "string").asNondeterministic();
    const kept = await testSession().read.text(folder).select(counted("value").alias("v")).checkpoint();
    expect(calls).toBe(2);
    fs.rmSync(path.join(folder, "a.txt"));
    expect(await kept.union(kept).collectArrays()).toEqual([["x1"], ["y2"], ["x1"], ["y2"]]);
    expect(await kept.inputFiles()).toEqual([]);
    expect(await printedBy(() => kept.explain(true))).not.toContain(folder);
  });

  test("keeps the schema, the order and the partitions", async () => {
    const frame = testSession().range(9).orderBy(F.desc("id")).repartition(4, "id").select("id", "id", F.array("id"));
    const kept = await frame.localCheckpoint();
    const placed = (rows) => rows.select("*", F.spark_partition_id()).collectArrays();
    expect(await kept.schema()).toEqual(await frame.schema());
    expect(await placed(kept)).toEqual(await placed(frame));
  });

  test("does not keep earlier ones alive", async () => {
    v8.setFlagsFromString("--expose-gc");
    const collectGarbage = vm.runInNewContext("gc");
    const collected = [];
    const watcher = new FinalizationRegistry((step) => collected.push(step));
    let frame = testSession().range(1);
    for (let step = 0; step < 6; step++) {
      frame = await frame.selectExpr("id + 1 AS id").localCheckpoint();
      watcher.register(frame.plan.table, step);
    }
    await vi.waitFor(() => {
      collectGarbage();
      expect(collected).toEqual(expect.arrayContaining([0, 1, 2]));
    }, 10_000);
    expect(await frame.collect()).toEqual([{ id: 6 }]);
  });

  test("can have no columns", async () => {
    expect(await (await testSession().range(3).select().localCheckpoint()).count()).toBe(3);
  });

  test("of a stream is refused", async () => {
    const stream = testSession().readStream.text(tempFolder());
    await expect(stream.localCheckpoint()).rejects.toMatchObject({ code: "STREAMING_QUERY_NOT_STARTED" });
  });
});

describe("foreachPartition", () => {
  async function partitionsOf(frame) {
    const partitions = [];
    await frame.foreachPartition(async (rows) => {
      const ids = [];
      for await (const { id } of rows) ids.push(id);
      partitions.push(ids);
    });
    return partitions;
  }

  test("gives every partition in turn, with its rows in order", async () => {
    const spark = testSession();
    const dealt = spark.range(5).repartitionById(3, F.expr("int(id % 2 * 2)")).sortWithinPartitions(F.desc("id"));
    expect(await partitionsOf(dealt)).toEqual([[4, 2, 0], [], [3, 1]]);
    expect(await partitionsOf(spark.range(3))).toEqual([[0, 1, 2]]);
  });

  test("passes on the function's own error", async () => {
    const error = new Error("mine");
    await expect(
      testSession()
        .range(3)
        .foreachPartition(() => Promise.reject(error)),
    ).rejects.toBe(error);
  });
});

test("inputFiles lists each file once, with those of subqueries", async () => {
  const folder = tempFolder({ "a b.txt": "x\n", "c.txt": "y\n", _SUCCESS: "" });
  const [first, second] = ["a b.txt", "c.txt"].map((name) => path.join(folder, name));
  const frame = testSession().sql(`SELECT * FROM text.\`${first}\` WHERE value IN (SELECT * FROM text.\`${folder}\`)`);
  expect((await frame.inputFiles()).sort()).toEqual([first, second].map((file) => pathToFileURL(file).href));
});

test("spark.version is the release that version() names", async () => {
  const spark = testSession();
  expect(await spark.sql("SELECT version()").collectArrays()).toEqual([[`${spark.version} millrace`]]);
});
