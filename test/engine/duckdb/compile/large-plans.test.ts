import { expect, test } from "vitest";
import { PLAN_SHAPES } from "../../../../bench/support/plan-shapes.mjs";
import { functions as F } from "../../../../src/index.js";
import { testSession } from "../../../support/sessions.js";

const SIZE = 1000;
const run = (first, length) => Array.from({ length }, (_, index) => first + index);
const column = (values) => values.map((value) => [value]);

const EXPECTED = {
  "independent withColumn": [0, 1, 2].map((id) => run(id, SIZE + 1)),
  "chained withColumn": [0, 1, 2].map((id) => run(id, SIZE + 1)),
  "replacing withColumn": column(run(SIZE, 3)),
  "replacing withColumn, then a filter": column(run(SIZE + 1, 2)),
  "withColumn and filter in turn": column(run(SIZE + 1, 2)),
  filters: column([0, 1]),
  columns: [0, 1, 2].map((id) => run(id + 1, SIZE)),
  aggregates: [run(3, SIZE)],
  unions: column(run(1, SIZE)),
  ORs: column([1, 2]),
  additions: column([0, SIZE, 2 * SIZE]),
  "common tables": column(run(SIZE, 3)),
};

test.each(Object.keys(PLAN_SHAPES))("a plan of 1,000 works: %s", async (name) => {
  expect(await PLAN_SHAPES[name](testSession(), F, SIZE).collectArrays()).toEqual(EXPECTED[name]);
});

test("a filter over a column that doubles at each step does not write the steps out", async () => {
  const doubled = run(0, 50).reduce((frame) => frame.withColumn("id", F.expr("id + id")), testSession().range(3));
  expect(await doubled.filter("id % 3 = 1").collectArrays()).toEqual([[2 ** 50]]);
});

test("a random column in a long chain is drawn once", async () => {
  const start = testSession().range(20).selectExpr("CAST(rand() * 1000 AS INT) AS c0");
  const chain = run(1, 40).reduce((frame, n) => frame.withColumn(`c${n}`, F.col(`c${n - 1}`).plus(1)), start);
  for (const row of await chain.collectArrays()) expect(row).toEqual(run(row[0], 41));
});

test("what is nested too deeply is refused by name", async () => {
  const spark = testSession();
  const limits = run(0, 5000).reduce((frame) => frame.limit(3), spark.range(3));
  await expect(limits.collect()).rejects.toMatchObject({ code: "PLAN_TOO_DEEP" });
  await expect(PLAN_SHAPES.additions(spark, F, 5000).collect()).rejects.toMatchObject({ code: "PLAN_TOO_DEEP" });
});
