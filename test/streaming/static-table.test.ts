import fs from "node:fs";
import { expect, test } from "vitest";
import { functions as F } from "../../src/index.js";
import { batchesIn, drop, streamSetUp } from "../support/streams.js";

async function startJoin(shape = (table) => table) {
  const job = streamSetUp();
  const { spark, root, input, output } = job;
  drop(root, "table.csv", "k,name,n\n1,one,10\n2,two,20\n");
  const table = shape(spark.read.csv(`${root}/table.csv`, { header: true, inferSchema: true }));
  const query = await job
    .toFiles(spark.readStream.schema("k int, v string").csv(input).join(table, "k").select("name"))
    .start();
  let id = 0;
  const nameOfOne = async () => {
    drop(input, `${id}.csv`, "1,x\n");
    await query.processAllAvailable();
    return batchesIn(output)[id++];
  };
  return { ...job, nameOfOne };
}

test("the static side is computed once, and again when its file changes", async () => {
  let computed = 0;
  const counting = F.udf((name) => ++computed && name, "string");
  const { root, nameOfOne } = await startJoin((table) => table.withColumn("name", counting("name")));
  expect([await nameOfOne(), await nameOfOne(), computed]).toEqual([["one"], ["one"], 2]);
  fs.writeFileSync(`${root}/table.csv`, "name,n,k\nuno,10,1\n");
  expect([await nameOfOne(), await nameOfOne(), computed]).toEqual([["uno"], ["uno"], 3]);
});

test.each([
  ["removed", undefined],
  ["empty", ""],
  ["cut off", "k,name,n\n1,uno,10\n2,d"],
  ["another file", "<html>Not found</html>\n"],
  ["mostly malformed", "k,name,n\n1,uno,ten\n2,dos,twenty\n"],
])("a static file that is %s leaves the last good copy in use, with one warning", async (_, content) => {
  const { root, nameOfOne, warnings } = await startJoin();
  if (content === undefined) fs.rmSync(`${root}/table.csv`);
  else drop(root, "table.csv", content);
  expect([await nameOfOne(), await nameOfOne()]).toEqual([["one"], ["one"]]);
  expect(
    warnings.filter((warning) => warning.includes("last good copy of") && warning.includes("table.csv")),
  ).toHaveLength(1);
  drop(root, "table.csv", "k,name,n\n1,eins,10\n");
  expect(await nameOfOne()).toEqual(["eins"]);
});

test("a static side that uses the time is computed for each batch", async () => {
  const { nameOfOne } = await startJoin((table) =>
    table.withColumn("name", F.expr("CAST(unix_micros(current_timestamp()) AS STRING)")),
  );
  expect(await nameOfOne()).not.toEqual(await nameOfOne());
});

test("a static file that is renamed into place again and again is reloaded", async () => {
  const { root, nameOfOne } = await startJoin();
  const replace = () => {
    fs.writeFileSync(`${root}/.draft`, "k,name,n\n1,uno,10\n");
    fs.utimesSync(`${root}/.draft`, new Date(), new Date(Date.now() - 20));
    fs.renameSync(`${root}/.draft`, `${root}/table.csv`);
  };
  replace();
  const timer = setInterval(replace, 20);
  expect(await nameOfOne().finally(() => clearInterval(timer))).toEqual(["uno"]);
});

test("a static table's numbers reach a CSV sink as a batch write gives them, and stay numbers in the query", async () => {
  const { spark, input, root, runOnce, written } = streamSetUp();
  const table = spark.sql(
    "FROM VALUES (9, 1e10d, 0.5, true), (10, -0.0d, -12.0, false), (11, 0.00001d, NULL, NULL) AS t(k, d, m, b) SELECT *",
  );
  const joined = (rows) =>
    rows
      .join(table, rows.col("n").equalTo(table.col("k")), "left")
      .filter("n < 10 OR k > 9 OR k IS NULL")
      .withColumn("next", F.col("k").plus(1));
  drop(input, "0", "9\n10\n11\n12\n");
  await runOnce(joined(spark.readStream.schema("n int").csv(input)));
  await joined(spark.read.schema("n int").csv(input)).write.csv(`${root}/batch`);
  expect(written()).toEqual((await spark.read.text(`${root}/batch`).collect()).map(({ value }) => value).sort());
  expect(written()).toContain("9,9,1.0E10,0.5,true,10");
});
