import fs from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { tempFolder } from "../../support/folders.js";
import { testSession } from "../../support/sessions.js";

const rowsOf = async (spark, table) => (await spark.table(table).collectArrays()).sort();
const sessionIn = (warehouse) => testSession({ "spark.sql.warehouse.dir": warehouse });

test.each(["parquet", "csv", "json"])("a %s table is read by a later session", async (format) => {
  const warehouse = tempFolder();
  const first = sessionIn(warehouse);
  await first.sql("SELECT 1 AS id, DATE '2024-02-29' AS day, 1.50 AS price").write.format(format).saveAsTable("Sales");
  await first.stop();
  const later = sessionIn(warehouse);
  expect(await later.sql("SELECT * FROM sales").collect()).toEqual([{ id: 1, day: "2024-02-29", price: "1.50" }]);
});

test("save modes", async () => {
  const spark = testSession();
  const save = (query, mode) => spark.sql(query).write.mode(mode).saveAsTable("t");
  await save("SELECT 1 AS a, 2 AS b", "append");
  await expect(save("SELECT 9 AS a, 9 AS b", "error")).rejects.toThrow("TABLE_OR_VIEW_ALREADY_EXISTS");
  await save("SELECT 9 AS a, 9 AS b", "ignore");
  await save("SELECT 4 AS b, 3 AS a", "append");
  await spark.sql("SELECT 5 AS b, 6 AS a").write.insertInto("t");
  await expect(save("SELECT 9 AS a", "append")).rejects.toThrow("number of columns");
  expect(await rowsOf(spark, "t")).toEqual([
    [1, 2],
    [3, 4],
    [5, 6],
  ]);
  await save("SELECT CAST(sum(a) AS STRING) AS total FROM t", "overwrite");
  expect(await spark.table("t").collect()).toEqual([{ total: "9" }]);
});

test("an overwrite replaces the partitions that it names, or in dynamic mode those that it has rows for", async () => {
  const spark = testSession();
  const after = async (script) => {
    await spark.execute(script);
    return (await rowsOf(spark, "t")).map((row) => row.join("")).join(" ");
  };
  await spark.execute("CREATE TABLE t (n INT, p STRING, q STRING) PARTITIONED BY (p, q)");
  await spark.execute("INSERT INTO t VALUES (1, 'a', 'x'), (2, 'a', 'y'), (3, 'b', 'x'), (4, 'c', 'x')");
  expect(await after("INSERT OVERWRITE t PARTITION (p = 'a', q = 'x') VALUES (5)")).toBe("2ay 3bx 4cx 5ax");
  expect(await after("INSERT OVERWRITE t PARTITION (p = 'c', q = 'x') SELECT 0 WHERE false")).toBe("2ay 3bx 5ax");
  expect(await after("INSERT OVERWRITE t PARTITION (p = 'a', q) VALUES (6, 'z')")).toBe("3bx 6az");
  await spark.execute("SET spark.sql.sources.partitionOverwriteMode = dynamic");
  expect(await after("WITH c AS (SELECT 7, 'b', 'x') INSERT OVERWRITE t TABLE c")).toBe("6az 7bx");
  expect(await after("TRUNCATE TABLE t")).toBe("");
});

test("a write that fails leaves the table, and the warehouse, as they were", async () => {
  const warehouse = tempFolder();
  const spark = sessionIn(warehouse);
  await spark.execute("CREATE TABLE t AS SELECT 1 AS n");
  const failing = "SELECT CAST(1 / (id - 2) AS INT) AS n FROM range(3)";
  for (const head of ["INSERT INTO t", "INSERT OVERWRITE t", "CREATE TABLE u AS"]) {
    await expect(spark.execute(`${head} ${failing}`)).rejects.toThrow("DIVIDE_BY_ZERO");
  }
  expect(await rowsOf(spark, "t")).toEqual([[1]]);
  expect(fs.readdirSync(warehouse).sort()).toEqual(["millrace-catalog", "t"]);
});

test("DROP removes a managed table's files, and never an external table's", async () => {
  const [warehouse, outside] = [tempFolder(), tempFolder({ "a.csv": "1\n" })];
  const spark = sessionIn(warehouse);
  await spark.execute("CREATE TABLE kept (n INT) USING csv LOCATION ?; CREATE TABLE copy AS TABLE kept", [outside]);
  expect(await rowsOf(spark, "copy")).toEqual([[1]]);
  await spark.execute("DROP TABLE kept; DROP TABLE copy");
  expect(fs.readdirSync(outside)).toEqual(["a.csv"]);
  expect(fs.readdirSync(warehouse)).toEqual(["millrace-catalog"]);
});

test("INSERT OVERWRITE DIRECTORY writes files that need no table", async () => {
  const [spark, folder] = [testSession(), tempFolder({ "old.csv": "9\n" })];
  await spark.execute("INSERT OVERWRITE DIRECTORY ? USING csv OPTIONS (sep '|') SELECT 1, 2", [folder]);
  expect(await spark.read.text(folder).collect()).toEqual([{ value: "1|2" }]);
});

test("a cached table shows the rows that replace its own", async () => {
  const spark = testSession();
  await spark.execute("CREATE TABLE t AS SELECT 1 AS n; CACHE TABLE t");
  await spark.sql("SELECT 2 AS n").write.mode("overwrite").saveAsTable("t");
  expect(await rowsOf(spark, "t")).toEqual([[2]]);
});

test("a new table does not take over a folder that holds files", async () => {
  const warehouse = tempFolder({ "t/precious.txt": "mine" });
  const overwrite = sessionIn(warehouse).range(1).write.mode("overwrite");
  await expect(overwrite.saveAsTable("t")).rejects.toThrow("LOCATION_ALREADY_EXISTS");
  expect(fs.readFileSync(path.join(warehouse, "t/precious.txt"), "utf8")).toBe("mine");
});

test("of two sessions that create one table at once, one wins whole", async () => {
  const warehouse = tempFolder();
  const outcomes = await Promise.allSettled(
    [0, 1].map((n) => sessionIn(warehouse).execute(`CREATE TABLE t AS SELECT ${n} AS n`)),
  );
  const winners = outcomes.flatMap(({ status }, n) => (status === "fulfilled" ? [[n]] : []));
  expect(await rowsOf(sessionIn(warehouse), "t")).toEqual(winners);
});

test("SHOW CREATE TABLE gives a statement that makes the same table", async () => {
  const spark = testSession();
  await spark.execute(`
    CREATE TABLE t (\`a b\` VARCHAR(2) DEFAULT 'x' COMMENT 'it\\'s', p INT) USING csv
    OPTIONS (header true) PARTITIONED BY (p) COMMENT 'a\\\\b' TBLPROPERTIES (k 'v')`);
  const before = await spark.sql("DESCRIBE EXTENDED t").collect();
  await spark.execute(`DROP TABLE t; ${await spark.catalog.getCreateTableString("t")}`);
  expect(await spark.sql("DESCRIBE EXTENDED t").collect()).toEqual(before);
});

test.each([
  ["INSERT INTO t VALUES ('1', 'a')", "INCOMPATIBLE_DATA_FOR_TABLE.CANNOT_SAFELY_CAST"],
  ["SET spark.sql.ansi.enabled = false; INSERT INTO t VALUES (1e20, 'a')", "CAST_OVERFLOW"],
  ["INSERT INTO t VALUES (1, 'abc')", "EXCEED_LIMIT_LENGTH"],
  ["INSERT INTO t VALUES (1)", "INSERT_COLUMN_ARITY_MISMATCH.NOT_ENOUGH_DATA_COLUMNS"],
  ["INSERT INTO t (cod) VALUES ('a')", "Did you mean `code`?"],
  ["INSERT INTO t BY NAME SELECT 1 AS other", "INCOMPATIBLE_DATA_FOR_TABLE.EXTRA_COLUMNS"],
  ["INSERT INTO t PARTITION (n = 1) VALUES ('a')", "PARTITIONS_NOT_FOUND"],
  ["CREATE TABLE t (n INT)", "TABLE_OR_VIEW_ALREADY_EXISTS"],
  ["CREATE TABLE `../u` (n INT)", "INVALID_SCHEMA_OR_RELATION_NAME"],
  ["CREATE DATABASE `..`", "INVALID_SCHEMA_OR_RELATION_NAME"],
  ["CREATE TABLE u (n INT) USING csv OPTIONS (heder true)", "Did you mean `header`?"],
  ["CREATE TABLE u (n INT) USING orc", "orc"],
  ["CREATE TABLE u (n INT) PARTITIONED BY (n)", "ALL_PARTITION_COLUMNS_NOT_ALLOWED"],
  ["CREATE TABLE u (n INT DEFAULT 'x')", "CANNOT_SAFELY_CAST"],
  ["CREATE TABLE u (c CHAR(2))", "does not support CHAR columns"],
  ["DROP VIEW t", "WRONG_COMMAND_FOR_OBJECT_TYPE"],
  ["CREATE DATABASE d; CREATE TABLE d.t (n INT); DROP DATABASE d", "SCHEMA_NOT_EMPTY"],
])("%s fails with %s", async (script, message) => {
  const spark = testSession();
  await spark.execute("CREATE TABLE t (n INT, code VARCHAR(2))");
  await expect(spark.execute(script)).rejects.toThrow(message);
});
