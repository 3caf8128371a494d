import { expect, test } from "vitest";
import { functions as F } from "../../../../src/index.js";
import { testSession } from "../../../support/sessions.js";

// Enough rows for several threads to share them.
const ROWS = 300_000;

test("a sort holds through subqueries in a projection and a filter", async () => {
  const rows = await testSession()
    .sql(`
      SELECT id, (SELECT count(*) FROM range(${ROWS}) b WHERE b.id % 50 = a.id) AS n
      FROM (SELECT id FROM range(50) ORDER BY id DESC) a
      WHERE id IN (SELECT id * 2 FROM range(${ROWS}))`)
    .collect();
  expect(rows).toEqual(Array.from({ length: 25 }, (_, index) => ({ id: 48 - 2 * index, n: ROWS / 50 })));
});

test("dropDuplicates keeps the first row of each key, with its nulls", async () => {
  const rows = testSession().range(ROWS).selectExpr("id % 3 AS key", "id", "nullif(id, 1) AS other");
  const first = (frame) => frame.dropDuplicates(["key"]).orderBy("key").collectArrays();
  expect(await first(rows)).toEqual([
    [0, 0, 0],
    [1, 1, null],
    [2, 2, 2],
  ]);
  expect((await first(rows.orderBy(F.desc("id")))).map(([, id]) => id)).toEqual([ROWS - 3, ROWS - 2, ROWS - 1]);
});

test("a union and a generator keep the source's order", async () => {
  const spark = testSession();
  const rows = spark
    .range(ROWS)
    .union(spark.range(ROWS, 2 * ROWS))
    .filter("id % 1000 = 0")
    .selectExpr("explode(array(id, id + 500))");
  expect((await rows.collectArrays()).flat()).toEqual(Array.from({ length: ROWS / 250 }, (_, index) => index * 500));
});

test("rows that are written out break ties in their order", async () => {
  const rows = await testSession().range(300).orderBy(F.expr("id % 3")).collectArrays();
  expect(rows.flat()).toEqual(Array.from({ length: 300 }, (_, index) => (index % 100) * 3 + Math.floor(index / 100)));
});

test("a common table that is random has the same rows at each use", async () => {
  const query = "WITH v AS (SELECT rand() AS r FROM range(100)) SELECT count(*) AS n FROM v a JOIN v b USING (r)";
  expect(await testSession().sql(query).collect()).toEqual([{ n: 100 }]);
});
