import fs from "node:fs";
import path from "node:path";
import { describe, expect, test } from "vitest";
import { functions as F } from "../../src/index.js";
import { tempFolder } from "../support/folders.js";
import { printedBy } from "../support/printing.js";
import { testSession } from "../support/sessions.js";

const planOf = (frame, ...args) => printedBy(() => frame.explain(...args));

describe("explain", () => {
  const query = () => testSession().range(100).filter("id % 2 = 0").groupBy(F.col("id").mod(3).alias("k")).count();

  test.each([
    [[], ["Physical Plan"]],
    [[true], ["Parsed Logical Plan", "Analyzed Logical Plan", "Optimized Logical Plan", "Physical Plan"]],
    [["cost"], ["Optimized Logical Plan", "Physical Plan"]],
    [[{ mode: "codegen" }], ["Generated SQL", "Physical Plan"]],
  ])("with %j has its sections", async (args, titles) => {
    expect((await planOf(query(), ...args)).match(/(?<=^== ).*(?= ==$)/gm)).toEqual(titles);
  });

  test("shows each stage in its own terms", async () => {
    const text = await planOf(query(), true);
    expect(text).toContain("+- 'Filter (('id % 2) = 0)\n   +- 'Range (0, 100, step=1)");
    expect(text).toContain("k: bigint, count: bigint\n");
    expect(text).toMatch(/Physical Plan ==[^=]*HashAggregate.*Filter \[.*id#0/s);
    expect(await planOf(query(), "cost")).toContain("Range Statistics(rowCount=100)");
    expect(await planOf(query(), "formatted")).toMatch(/Range \(1\)\n\n\(1\) Range\n/);
  });

  test("shows what the optimizer really did", async () => {
    const spark = testSession();
    expect(await planOf(spark.range(9).filter("1 = 0"))).toContain("EmptyResult");
    const [{ plan }] = await spark.sql("EXPLAIN SELECT * FROM range(9) ORDER BY id LIMIT 2").collect();
    expect(plan).toContain("TakeOrdered");
  });
});

describe("cache", () => {
  function counted(spark) {
    const seen = { rows: 0 };
    const frame = spark.range(10).map(({ id }) => [id, ++seen.rows], "id int, n int");
    return { seen, frame };
  }

  test("is lazy, stops recomputation and shows in the plan, until unpersist", async () => {
    const { seen, frame } = counted(testSession());
    frame.cache();
    await frame.schema();
    expect(seen.rows).toBe(0);
    await Promise.all([frame.collect(), frame.alias("a").join(frame.alias("b"), "id").collectArrays()]);
    await frame.where(F.col("n").isin(frame.select("id"))).collect();
    expect(seen.rows).toBe(10);
    expect(await planOf(frame.groupBy("n").count(), true)).toMatch(/InMemoryRelation.*InMemoryTableScan/s);
    await frame.unpersist().collect();
    expect(seen.rows).toBe(20);
    expect(await planOf(frame)).not.toContain("InMemory");
  });

  test("is found through a view, and by SQL's statements", async () => {
    const spark = testSession();
    const { seen, frame } = counted(spark);
    frame.createTempView("t");
    await spark.execute("CACHE TABLE t");
    expect([seen.rows, await spark.catalog.isCached("t")]).toEqual([10, true]);
    await spark.sql("WITH c AS (SELECT * FROM t) SELECT * FROM c UNION ALL SELECT * FROM c").collect();
    await frame.collect();
    expect(seen.rows).toBe(10);
    await spark.execute("UNCACHE TABLE t");
    expect(await spark.catalog.isCached("t")).toBe(false);
  });

  test("does not answer for a plan that differs, or that needs a column it lacks", async () => {
    const spark = testSession();
    const wide = spark.range(3).selectExpr("id + 1 AS a", "-id AS b");
    const narrow = wide.select("a", "a").cache();
    expect(await narrow.collectArrays()).toEqual([
      [1, 1],
      [2, 2],
      [3, 3],
    ]);
    expect((await narrow.orderBy("b").collectArrays())[0]).toEqual([3, 3]);
    expect((await spark.range(3).selectExpr("id + 2 AS a", "-id AS b").select("a", "a").collectArrays())[0]).toEqual([
      2, 2,
    ]);
  });

  test("follows writes to the table that it read", async () => {
    const spark = testSession();
    await spark.execute("CREATE TABLE t (a INT); INSERT INTO t VALUES (1); CACHE TABLE t; INSERT INTO t VALUES (2)");
    expect(await spark.table("t").count()).toBe(2);
    await spark.execute("TRUNCATE TABLE t");
    expect(await spark.table("t").count()).toBe(0);
  });

  test("tries again after a failure, and keeps partitions", async () => {
    let broken = true;
    const frame = testSession()
      .range(6)
      .filter(() => !broken || undefined.value)
      .repartition(2)
      .cache();
    await expect(frame.count()).rejects.toThrow("FAILED_EXECUTE_UDF");
    broken = false;
    const partitions = frame.select(F.spark_partition_id());
    expect((await partitions.collectArrays()).flat()).toEqual([0, 1, 0, 1, 0, 1]);
    expect(await planOf(partitions)).toContain("InMemoryTableScan");
  });
});

describe("join hints", () => {
  function sides() {
    const spark = testSession();
    const big = spark.createDataFrame(Array.from({ length: 3000 }, (_, id) => ({ id })));
    return { spark, big, small: spark.range(0, 30, 3) };
  }
  /** The second input of a hash join, which is drawn last, is the one whose table is built. */
  const built = async (frame) => (await planOf(frame)).match(/LocalTableScan|Range/g).at(-1);

  test("choose the side of the hash table", async () => {
    const { spark, big, small } = sides();
    expect(await built(big.join(small, "id"))).toBe("Range");
    big.createTempView("big");
    const hinted = spark.sql("SELECT /*+ BROADCAST(b) */ * FROM big b JOIN range(0, 30, 3) USING (id)");
    for (const frame of [
      F.broadcast(big).join(small, "id"),
      small.join(big.hint("shuffle_hash"), "id", "left"),
      hinted,
    ]) {
      expect([await built(frame), await frame.count()]).toEqual(["LocalTableScan", 10]);
    }
  });

  test("leave a plan that says which strategy ran", async () => {
    const { big, small } = sides();
    expect(await planOf(big.join(F.broadcast(small), "id"))).toMatch(
      /HashJoin BuildRight.*EmptyBranch.*broadcast on the right/s,
    );
    expect(await planOf(big.join(small.hint("shuffle_replicate_nl"), "id"))).toContain("NestedLoopJoin");
    expect(await planOf(big.join(small.hint("merge"), "id"))).toMatch(
      /HashJoin.*merge on the right side is not followed/s,
    );
  });
});

test("a writer makes one file for each partition", async () => {
  const frame = testSession().range(12).repartition(3, "id");
  const folder = tempFolder();
  const write = async (rows, name) => {
    await rows.write.csv(path.join(folder, name));
    const parts = fs.readdirSync(path.join(folder, name)).filter((file) => file.startsWith("part-"));
    return parts.flatMap((file) =>
      fs
        .readFileSync(path.join(folder, name, file), "utf8")
        .trim()
        .split(/\s+/)
        .map((id) => [Number(id), Number(file.slice(5, 10))]),
    );
  };
  const sorted = frame.sortWithinPartitions(F.desc("id"));
  expect(await write(sorted, "three")).toEqual(await sorted.select("id", F.spark_partition_id()).collectArrays());
  expect((await write(frame.coalesce(1), "one")).map(([, part]) => part)).toEqual(Array(12).fill(0));
});

test("a stream may be repartitioned, and joined to a cached and hinted table", async () => {
  const spark = testSession();
  const names = spark.createDataFrame([{ value: "1", name: "one" }]).cache();
  const lines = spark.readStream
    .text(tempFolder({ "a.txt": "1\n2\n" }))
    .repartition(3)
    .repartition(2, "value")
    .coalesce(1);
  const writer = lines.join(F.broadcast(names), "value").writeStream.format("memory").queryName("joined");
  await (await writer.trigger({ availableNow: true }).start()).awaitTermination();
  expect(await spark.table("joined").collect()).toEqual([{ value: "1", name: "one" }]);
});

test("a query larger than the memory limit spills and succeeds", async () => {
  const temp = tempFolder();
  const spark = testSession({ "millrace.memoryLimit": "48MB", "millrace.threads": 1, "millrace.tempDirectory": temp });
  const rows = spark
    .range(800_000)
    .selectExpr("id", "concat(999999 - id, repeat('x', 122)) AS text")
    .orderBy("text")
    .cache();
  expect(await rows.agg(F.count("*"), F.sum(F.length("text"))).collectArrays()).toEqual([[800_000, 102_400_000]]);
  expect(fs.readdirSync(temp, { recursive: true }).filter((name) => name.endsWith(".tmp"))).not.toEqual([]);
});
