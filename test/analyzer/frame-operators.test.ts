import { expect, test } from "vitest";
import { functions as F } from "../../src/index.js";
import { testSession } from "../support/sessions.js";

const SALES =
  "SELECT * FROM VALUES ('b', 2024, 1), ('a', 2024, 2), ('a', 2025, 4), (NULL, 2025, 8) AS t(shop, year, sold)";

test("unionByName lines up columns and nested fields", async () => {
  const spark = testSession();
  const left = spark.sql("SELECT 1 AS a, array(named_struct('x', 1, 'y', 'p')) AS items");
  const right = spark.sql("SELECT array(named_struct('Y', 'q', 'x', 2L), NULL) AS items, 2 AS A");
  expect(await left.unionByName(right).collect()).toEqual([
    { a: 1, items: [{ x: 1, y: "p" }] },
    { a: 2, items: [{ x: 2, y: "q" }, null] },
  ]);
});

test("unionByName fills what is missing only when it may", async () => {
  const spark = testSession();
  const left = spark.sql("SELECT 1 AS a, named_struct('x', 1) AS s");
  const right = spark.sql("SELECT named_struct('y', 2) AS s, 3 AS b");
  expect(await left.unionByName(right, { allowMissingColumns: true }).collect()).toEqual([
    { a: 1, s: { x: 1, y: null }, b: null },
    { a: null, s: { x: null, y: 2 }, b: 3 },
  ]);
  await expect(left.unionByName(right).collect()).rejects.toMatchObject({
    code: "UNRESOLVED_COLUMN_AMONG_FIELD_NAMES",
  });
  await expect(left.unionByName(left.withColumn("b", F.lit(1))).collect()).rejects.toMatchObject({
    code: "NUM_COLUMNS_MISMATCH",
  });
});

test("a pivot with no values finds them in order, up to a limit", async () => {
  const pivoted = (spark) => spark.sql(SALES).groupBy("year").pivot("shop").sum("sold").orderBy("year");
  const frame = pivoted(testSession());
  expect(await frame.columns()).toEqual(["year", "null", "a", "b"]);
  expect(await frame.collectArrays()).toEqual([
    [2024, null, 2, 1],
    [2025, 8, 4, null],
  ]);
  await expect(pivoted(testSession({ "spark.sql.pivotMaxValues": 2 })).collect()).rejects.toThrow(
    /more than 2 distinct values/,
  );
});

test("a DataFrame's own columns are found after a union and a rollup", async () => {
  const sales = testSession().sql(SALES);
  const year = sales.col("year");
  const counts = sales.union(sales).rollup(year).count().orderBy(year);
  expect(await counts.collectArrays()).toEqual([
    [null, 8],
    [2024, 4],
    [2025, 4],
  ]);
});

test("a filter and a sort may add aggregates to the aggregation beneath them", async () => {
  const years = testSession().sql(SALES).groupBy("year").agg(F.max("shop").alias("last"));
  expect(await years.filter("count(*) = 2").orderBy(F.sum("sold").desc()).collectArrays()).toEqual([
    [2025, "a"],
    [2024, "b"],
  ]);
});

test("withColumn replaces every column of its name", async () => {
  const frame = testSession().sql("SELECT 1 AS a, 2 AS b, 3 AS A").withColumn("a", F.col("b").plus(5));
  expect(await frame.collectArrays()).toEqual([[7, 2, 7]]);
});

test("samples have about their fraction of the rows, and a split loses none", async () => {
  const rows = testSession().range(20_000);
  expect((await rows.sample({ fraction: 0.25, seed: 1 }).count()) / 20_000).toBeCloseTo(0.25, 1);
  expect((await rows.sample({ withReplacement: true, fraction: 2.5, seed: 1 }).count()) / 20_000).toBeCloseTo(2.5, 1);
  const [first, second] = rows.randomSplit([1, 3], 5);
  expect(await first.union(second).agg(F.count("*"), F.countDistinct("id")).collectArrays()).toEqual([
    [20_000, 20_000],
  ]);
});
