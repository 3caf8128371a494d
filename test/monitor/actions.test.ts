import path from "node:path";
import { expect, test } from "vitest";
import { functions as F } from "../../src/index.js";
import { filesIn, tempFolder } from "../support/folders.js";
import { planLines, recordedSession, recording } from "../support/history.js";
import { testSession } from "../support/sessions.js";

/** 1,000 sales in 10 shops, of which the first 5 have names of two words. */
function shopsSetUp() {
  const lines = (count, line) => `${Array.from({ length: count }, (_, at) => line(at)).join("\n")}\n`;
  const data = tempFolder({
    "sales.csv": lines(1000, (at) => `${at % 10},${at}`),
    "shops.csv": lines(5, (at) => `${at},shop ${at}`),
  });
  const session = recordedSession();
  const sales = session.spark.read.schema("shop int, amount int").csv(path.join(data, "sales.csv"));
  const shops = session.spark.read.schema("shop int, name string").csv(path.join(data, "shops.csv"));
  const lastPlan = async () =>
    planLines((await session.runs()).at(-1).plan).map((line) => line.replace(`${data}/`, ""));
  return { ...session, data, sales, shops, lastPlan };
}

test("an action's operators have the user's names, and their rows and time", async () => {
  const { sales, shops, lastPlan, runs } = shopsSetUp();
  await sales.filter("amount >= 100").join(shops, ["shop"]).groupBy("name").count().orderBy("name").limit(3).collect();
  expect(await lastPlan()).toEqual([
    "Read csv [sales.csv] 1000",
    "Filter [(amount >= 100)] 900",
    "Read csv [shops.csv] 5",
    "Inner join [(shop = shop)] 450",
    "Aggregate [count(1) AS count by name] 5",
    "Sort [name] 5",
    "Limit [3 rows] 3",
    "Result [name, count] 3",
  ]);
  const [run] = await runs();
  expect(run).toMatchObject({ kind: "batch", outcome: "succeeded", outputRows: 3 });
  expect(run.name).toMatch(/^collect at actions\.test\.ts:\d+$/);
  expect(run.plan.map(({ inputs }) => inputs)).toEqual([[], [0], [], [1, 2], [3], [4], [5], [6]]);
  for (const { ms } of run.plan.slice(0, 6)) expect(ms).toBeGreaterThan(0);
  expect(run.phases.map(({ name }) => name)).toEqual(["Planning", "Running", "Fetching rows"]);
  expect(run.phases.reduce((total, { ms }) => total + ms, 0)).toBeCloseTo(run.durationMs);
});

test("a filter that DuckDB moves beneath a join shows no more rows than the join", async () => {
  const { sales, shops, lastPlan } = shopsSetUp();
  await sales.join(shops, ["shop"]).filter("amount >= 100").collect();
  expect((await lastPlan()).slice(2, 4)).toEqual(["Inner join [(shop = shop)] 450", "Filter [(amount >= 100)] 450"]);
});

test("a write ends in its files", async () => {
  const { shops, data, lastPlan } = shopsSetUp();
  await shops.select(F.explode(F.split("name", " ")).alias("word")).write.parquet(path.join(data, "out"));
  expect(await lastPlan()).toEqual([
    "Read csv [shops.csv] 5",
    "Generate [explode(split(name,  , -1)) AS word] 10",
    "Write parquet [out] 10",
  ]);
});

test("subqueries and common tables are drawn, a common table once", async () => {
  const { spark, sales, lastPlan } = shopsSetUp();
  sales.createOrReplaceTempView("sales");
  const query = `WITH totals AS (SELECT shop, sum(amount) AS total FROM sales GROUP BY shop)
    SELECT * FROM totals WHERE total > (SELECT avg(total) FROM totals)`;
  expect(await spark.sql(query).count()).toBe(5);
  expect(await lastPlan()).toEqual([
    "Read csv [sales.csv] 1000",
    "Aggregate [sum(amount) AS total by shop] 10",
    "Common table [totals] 10",
    "Common table [totals] 10",
    "Aggregate [avg(total)] 1",
    "Filter [(total > scalarsubquery())] 5",
    "Aggregate [count(1)] 1",
    "Result [count(1)] 1",
  ]);
});

test("a plan of hundreds of steps is cut, and says so", async () => {
  const { spark, runs } = recordedSession();
  const parts = Array.from({ length: 300 }, (_, at) => `SELECT id + ${at} FROM range(2)`);
  expect(await spark.sql(parts.join(" UNION ALL ")).count()).toBe(600);
  const [{ plan }] = await runs();
  expect(plan.length).toBeLessThanOrEqual(201);
  expect(plan.some(({ name }) => name.endsWith("(inputs not drawn)"))).toBe(true);
});

test("an action that fails, in analysis or as it runs, is recorded with its error", async () => {
  const { spark, runs } = recordedSession();
  await expect(spark.sql("SELECT missing").collect()).rejects.toThrow("UNRESOLVED_COLUMN");
  await expect(spark.range(3).selectExpr("1 / id").collect()).rejects.toThrow("DIVIDE_BY_ZERO");
  const found = (await runs()).map(({ outcome, fault, plan }) => [outcome, fault.code.split(".")[0], plan.length]);
  expect(found.sort()).toEqual([
    ["failed", "DIVIDE_BY_ZERO", 3],
    ["failed", "UNRESOLVED_COLUMN", 0],
  ]);
});

test("nothing is recorded unless it is asked for", async () => {
  const { folder } = recording();
  await testSession({ "spark.eventLog.dir": folder }).range(3).collect();
  expect(filesIn(folder)).toEqual([]);
});

test("a folder that cannot be written costs one warning, and no query", async () => {
  const folder = path.join(tempFolder({ taken: "" }), "taken", "history");
  const spark = testSession({ "spark.eventLog.enabled": true, "spark.eventLog.dir": folder });
  const warnings = [];
  spark.handle.state.log.warn = (message) => warnings.push(message);
  expect([await spark.range(3).count(), await spark.range(4).count()]).toEqual([3, 4]);
  expect(warnings).toEqual([expect.stringContaining("history is not being kept")]);
});

test("a long IN list is not taken for the join above it, nor one read of a file for another", async () => {
  const { spark, sales, lastPlan } = shopsSetUp();
  sales.createOrReplaceTempView("sales");
  const query = `SELECT * FROM (SELECT shop, amount FROM sales WHERE amount IN (1, 2, 3, 15, 26, 37, 48, 59)) few
    JOIN (SELECT shop, max(amount) FROM sales GROUP BY shop) most USING (shop)`;
  await spark.sql(query).collect();
  expect((await lastPlan()).map((line) => line.replace(/ \[.*\]/, ""))).toEqual([
    "Read csv 1000",
    "Filter 8",
    "Read csv 1000",
    "Aggregate 10",
    "Inner join 8",
    "Result 8",
  ]);
});
