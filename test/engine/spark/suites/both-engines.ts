import fs from "node:fs";
import path from "node:path";
import { expect, onTestFinished, test, vi } from "vitest";
import { functions as F, Observation } from "../../../../src/index.js";
import { filesIn, tempFolder } from "../../../support/folders.js";
import { printedBy } from "../../../support/printing.js";
import { testSession } from "../../../support/sessions.js";

const EXACT = { "millrace.bigint": true, "millrace.timestamps": "string" };
const VALUES = [
  ["boolean", true],
  ["tinyint", -128],
  ["smallint", 7],
  ["int", 0],
  ["bigint", -(2n ** 63n)],
  ["float", 1.1],
  ["double", -0],
  ["double", Number.NaN],
  ["decimal(38,10)", "-1234567890123456789012345678.0123456789"],
  ["string", `\ufeff'\`\\%\0é😀 \${spark.app.name}`],
  ["string", ""],
  ["binary", Uint8Array.of(0, 255)],
  ["date", "0001-01-01"],
  ["timestamp", "1969-12-31T23:59:59.999999Z"],
  ["timestamp_ntz", "9999-12-31 23:59:59.000001"],
  ["void", null],
  ["interval year to month", "INTERVAL '-1-2' YEAR TO MONTH"],
  ["interval day to second", "INTERVAL '1 02:03:04.000005' DAY TO SECOND"],
  ["array<array<date>>", [["2024-02-29", null], [], null]],
  [
    "map<int,struct<b:binary>>",
    new Map([
      [1, { b: Uint8Array.of(1) }],
      [2, null],
    ]),
  ],
  ["struct<`a.b`:decimal(9,8),c:array<string>>", { "a.b": "0.00000001", c: ["x"] }],
];

export function codeOf(work) {
  return Promise.resolve()
    .then(work)
    .then(
      () => "no error",
      (error) => error.code,
    );
}

/** Makes tests that run one program on each engine, and expect the same answer. */
export function comparing(server) {
  return (title, program, config = {}) =>
    test(title, async () => {
      const expected = await program(testSession(config), tempFolder());
      expect(expected).toBeDefined();
      expect(await program(server.session(config), tempFolder())).toEqual(expected);
    });
}

export function bothEngines(server) {
  const same = comparing(server);

  same(
    "every type goes there and back, and prints alike",
    async (spark) => {
      const rows = [VALUES.map(([, value]) => value), VALUES.map(() => null)];
      const frame = spark.createDataFrame(rows, VALUES.map(([type], index) => `c${index} ${type}`).join(", "));
      return [await frame.collect(), (await frame.schema()).treeString(), await printedBy(() => frame.show(2, false))];
    },
    { ...EXACT, "spark.sql.session.timeZone": "Asia/Kolkata" },
  );

  same(
    "a parameter stays a value",
    (spark) => {
      const values = [
        ...VALUES.flatMap(([type, value]) => (type.includes("struct") ? [] : [value])),
        new Map([["k", [1.5]]]),
        new Date(-1),
        1e21,
        Number.NEGATIVE_INFINITY,
        "\\' OR 1 = 1 --",
      ];
      return Promise.all([
        spark.sql(`SELECT ${values.map(() => "?")}`, values).collectArrays(),
        spark.range(1).select(values.map(F.lit)).collectArrays(),
      ]);
    },
    EXACT,
  );

  same("SQL that the DataFrame API cannot say", async (spark) => {
    spark
      .createDataFrame(
        [
          [1, "a", [1, 2]],
          [2, "a", []],
          [3, null, [3]],
        ],
        "n int, `k y` string, xs array<int>",
      )
      .createTempView("t");
    const queries = [
      "WITH RECURSIVE r(n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM r WHERE n < 3) SELECT * FROM r NATURAL JOIN t ORDER BY ALL",
      "SELECT (WITH t AS (SELECT 9 n) SELECT n FROM t) a, t.n FROM t ORDER BY 2 DESC LIMIT 1 OFFSET 1",
      "SELECT `k y`, n, grouping_id(), sum(n) FILTER (WHERE n > 1) FROM t GROUP BY CUBE (1, n) HAVING count(*) > 0 ORDER BY 3, 1, 2",
      "SELECT /*+ BROADCAST(v) */ t.* EXCEPT (xs), x FROM t LATERAL VIEW OUTER explode(xs) v AS x ORDER BY n, x",
      "SELECT * FROM (SELECT n, `k y` FROM t) PIVOT (sum(n) FOR `k y` IN ('a' AS p, 'b' AS q)) UNPIVOT INCLUDE NULLS (v FOR c IN (p, q)) ORDER BY c",
      "SELECT n - (1 - -n), lag(`k y`) IGNORE NULLS OVER (ORDER BY n DESC), transform(xs, (x, i) -> x * i + n) FROM t TABLESAMPLE (100 PERCENT) ORDER BY n",
      "SELECT n FROM t a WHERE (n, 'a') IN (SELECT n, `k y` FROM t) AND NOT EXISTS (SELECT 1 FROM t WHERE n < a.n)",
      "SELECT timestampadd(DAY, 1, TIMESTAMP '2024-02-28'), 'a_' LIKE 'a!_' ESCAPE '!', 7 DIV 2, 1.50, INTERVAL 90 MINUTES, make_interval(1, 2, 3)",
    ];
    const frames = [
      ...queries.map((query) => spark.sql(query)),
      spark.sql("SELECT ? most", [spark.table("t").agg(F.max("n")).scalar()]),
    ];
    frames.push(spark.table("t").filter("n = (SELECT min(n) FROM t)"));
    return Promise.all(frames.map(async (frame) => [await frame.dtypes(), await frame.collectArrays()]));
  });

  same("errors have the same codes", async (spark, folder) => {
    fs.writeFileSync(path.join(folder, "bad.csv"), "x\n");
    const programs = [
      () => spark.sql("SELECT 1 / 0").collect(),
      () => spark.range(3).selectExpr("CAST(concat('x', id) AS INT)").write.json(path.join(folder, "out")),
      () => spark.range(1).select("nope").show(),
      () => spark.table("nope").count(),
      () => spark.sql("SELECT nope(1)").schema(),
      () => spark.read.csv(path.join(folder, "nope")).count(),
      () => spark.read.format("nope").load(folder).count(),
      () => spark.read.csv(folder, { heder: true }).count(),
      () => spark.range(1).write.csv(folder),
      () => spark.execute("USE nope"),
      () => spark.read.csv(path.join(folder, "bad.csv"), { schema: "n int", mode: "FAILFAST" }).collect(),
    ];
    return (await Promise.all(programs.map(codeOf))).map((code) => code.split(".")[0]);
  });

  same("CSV is read and written in the same dialect", async (spark, folder) => {
    const rows = [
      ['say "hi", \\ ok', " padded "],
      ["two\nlines", null],
      ["", "x"],
    ];
    await spark.createDataFrame(rows, "a string, b string").coalesce(1).write.csv(`${folder}/out`, { header: true });
    const file = filesIn(folder).find((name) => /\/part-.*csv$/.test(name));
    const back = await spark.read.csv(`${folder}/out`, { header: true }).collect();
    return [
      fs.readFileSync(path.join(folder, file), "utf8"),
      back,
      await spark.sql(`SELECT * FROM csv.\`${folder}/out\``).count(),
    ];
  });

  same("a view follows its files, its settings and the views under it", async (spark, folder) => {
    fs.writeFileSync(`${folder}/1.json`, '{"n": 1}');
    await spark.execute(
      "CREATE TEMP VIEW files USING json OPTIONS (path :folder); CREATE TEMP VIEW zone AS SELECT current_timezone() z",
      { folder },
    );
    await spark.execute("CREATE TEMP VIEW total AS SELECT sum(n) n, max(z) z FROM files, zone");
    const answers = [await spark.sql("SELECT * FROM total").collect()];
    fs.writeFileSync(`${folder}/2.json`, '{"n": 2}');
    spark.conf.set("spark.sql.session.timeZone", "Europe/Oslo");
    answers.push(await spark.sql("SELECT * FROM total").collect());
    await spark.execute("RESET; CREATE OR REPLACE TEMP VIEW files AS SELECT 9 n");
    return [...answers, await spark.sql("SELECT * FROM total").collect()];
  });

  same("tables, views and databases", async (spark, folder) => {
    const { catalog } = spark;
    await spark.execute(`
      CREATE DATABASE shop COMMENT 'it''s ours'; USE shop;
      CREATE TABLE sales (item VARCHAR(9) COMMENT 'what', n INT DEFAULT 5, y INT) USING csv PARTITIONED BY (y) TBLPROPERTIES (a 'b');
      INSERT INTO sales PARTITION (y = 1) VALUES ('a "b"', DEFAULT), ('c', 2);
      CREATE VIEW big AS SELECT item FROM sales WHERE n > 2`);
    spark.range(1).createTempView("passing");
    await spark
      .createDataFrame([[2, 7, "d"]], "y int, n int, item string")
      .write.mode("append")
      .saveAsTable("sales");
    await spark.sql("SELECT 'e', 1, 3").write.insertInto("sales");
    await spark.table("sales").write.partitionBy("y").parquet(`${folder}/out`);
    await spark.execute("CREATE TABLE adopted LOCATION :place; CREATE TABLE copy AS SELECT * FROM passing", {
      place: `${folder}/out`,
    });
    const answers = [
      await spark
        .sql("SELECT *, current_database() FROM shop.sales JOIN adopted USING (item, n, y) ORDER BY item")
        .collect(),
      await spark.table("big").orderBy("item").collect(),
      await catalog.listTables(),
      await catalog.listColumns("sales"),
      await catalog.listPartitions("sales"),
      await catalog.getTableProperties("sales"),
      (await catalog.getDatabase("shop")).description,
      await spark.sql("SHOW VIEWS").collect(),
      await Promise.all(["sales", "passing", "nope"].map((name) => catalog.tableExists(name))),
      await codeOf(() => spark.range(1).write.saveAsTable("sales")),
      await codeOf(() => catalog.getTable("nope")),
    ];
    await spark.execute("TRUNCATE TABLE copy");
    answers.push(await spark.table("copy").count());
    await spark.execute("USE default; DROP DATABASE shop CASCADE");
    return [...answers, await catalog.databaseExists("shop")];
  });

  same("the cache, checkpoints, partitions and input files", async (spark, folder) => {
    const frame = spark.range(0, 6, 1, 3).select(F.col("id").multiply(7).alias("n")).cache();
    frame.createTempView("kept");
    const answers = [await spark.sql("SELECT sum(n) FROM kept").collect(), await spark.catalog.isCached("kept")];
    answers.push(/InMemory/.test(await printedBy(() => spark.sql("SELECT * FROM kept").explain())));
    await spark.catalog.clearCache();
    answers.push(await spark.catalog.isCached("kept"), await (await frame.localCheckpoint()).tail(2));
    await frame.repartition(2, "n").foreachPartition(async (rows) => {
      const part = [];
      for await (const { n } of rows) part.push(n);
      answers.push(part.sort());
    });
    fs.writeFileSync(`${folder}/a.txt`, "a");
    const [file] = await spark.read.text(folder).inputFiles();
    return [...answers, file === `file://${folder}/a.txt`, await frame.sameSemantics(frame.alias("other"))];
  });

  same(
    "observed metrics",
    async (spark) => {
      const observation = new Observation();
      const metrics = [
        F.sum("id"),
        F.max(F.timestamp_micros("id")).alias("t"),
        F.array(F.avg(F.col("id").cast("decimal(4,1)"))).alias("a"),
        F.min(F.lit(null).cast("date")).alias("none"),
      ];
      await spark
        .range(4)
        .observe(observation, ...metrics)
        .count();
      return observation.get();
    },
    EXACT,
  );

  test("an error names the step or the word that is wrong", async () => {
    const spark = server.session();
    const wrong = spark.range(1).select("nope");
    const here = new RegExp(`both-engines.ts:${Number(/:(\d+):\d+/.exec(new Error().stack)[1]) - 1}:`);
    await expect(wrong.limit(1).distinct().collect()).rejects.toThrow(here);
    await expect(spark.sql("SELECT id,\n nope FROM range(1)").show()).rejects.toThrow(/At line 2, column 2/);
  });

  test("hints choose Spark's join", async () => {
    const spark = server.session({ "spark.sql.autoBroadcastJoinThreshold": -1 });
    const plan = (hint) => printedBy(() => spark.range(9).join(spark.range(9).hint(hint), "id").explain());
    expect(await plan("broadcast")).toContain("BroadcastHashJoin");
    expect(await plan("shuffle_hash")).toContain("ShuffledHashJoin");
  });

  test("a setting that is fixed on the server gets one warning, and the others take effect", async () => {
    const log = vi.spyOn(process.stderr, "write").mockReturnValue(true);
    onTestFinished(() => log.mockRestore());
    const spark = server.session({ "spark.executor.memory": "9g", "spark.sql.ansi.enabled": false });
    for (const _ of [1, 2]) expect(await spark.sql("SELECT 1 / 0 n").collect()).toEqual([{ n: null }]);
    expect(log.mock.calls).toEqual([[expect.stringMatching(/spark.executor.memory is fixed on the server/)]]);
  });

  test("JavaScript functions are refused by name, and nothing is written", async () => {
    const [spark, folder] = [server.session(), tempFolder()];
    spark.udf.register("twice", (n) => 2 * n, "int");
    const refusals = [
      [spark.range(1).map((row) => row, "id bigint"), "map()"],
      [spark.range(1).filter(() => true), "filter()"],
      [spark.sql("SELECT (SELECT twice(1))"), "`twice`"],
    ];
    for (const [frame, name] of refusals) {
      const refusal = { code: "UNSUPPORTED_FEATURE.ON_CLUSTER", message: expect.stringContaining(name) };
      await expect(frame.write.json(`${folder}/out`)).rejects.toMatchObject(refusal);
    }
    expect(fs.readdirSync(folder)).toEqual([]);
  });
}
