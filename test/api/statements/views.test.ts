import { expect, test } from "vitest";
import { functions as F } from "../../../src/index.js";
import { tempFolder } from "../../support/folders.js";
import { testSession } from "../../support/sessions.js";

const values = async (frame) => (await frame.collectArrays()).flat();

test("sql() refuses a statement with effects, which execute() runs", async () => {
  const spark = testSession();
  expect(() => spark.sql("DROP VIEW v")).toThrow("spark.execute");
  await spark.execute("CREATE TEMP VIEW u AS SELECT :n AS n; CREATE TEMP VIEW v AS SELECT n + :n FROM u;", { n: 2 });
  expect(await values(spark.table("v"))).toEqual([4]);
});

test("arguments are values or columns, and may name a table", async () => {
  const spark = testSession();
  spark.range(2).createTempView("numbers");
  const frame = spark.sql("SELECT ?, ? FROM IDENTIFIER(?) LIMIT ?", ["it's", F.col("id").plus(7), "numbers", 1]);
  expect(await values(frame)).toEqual(["it's", 7]);
});

test("a script with a syntax error runs none of its statements", async () => {
  const spark = testSession();
  await expect(spark.execute("CREATE TEMP VIEW v AS SELECT 1; SELEC 2")).rejects.toThrow("PARSE_SYNTAX_ERROR");
  expect(await spark.catalog.tableExists("v")).toBe(false);
});

test("a DataFrame keeps the views and the database that it was made with", async () => {
  const spark = testSession();
  await spark.execute(`
    CREATE TEMP VIEW inner_view AS SELECT 1 AS n;
    CREATE TEMP VIEW outer_view AS SELECT n FROM inner_view;
    CREATE VIEW stored AS SELECT 10 AS n`);
  const frame = spark.sql("SELECT n, (SELECT n FROM stored) FROM outer_view");
  await spark.execute(`
    CREATE OR REPLACE TEMP VIEW inner_view AS SELECT 2 AS n;
    CREATE TEMP VIEW stored AS SELECT 20 AS n;
    CREATE DATABASE other;
    USE other`);
  expect(await values(frame)).toEqual([1, 10]);
});

test.each([
  ["v", "createOrReplaceTempView"],
  ["global_temp.v", "createOrReplaceGlobalTempView"],
])("a DataFrame can replace the view %s that it reads", async (name, create) => {
  const spark = testSession();
  spark.range(1)[create]("v");
  for (let round = 0; round < 3; round++) spark.sql(`SELECT id + 1 AS id FROM ${name}`)[create]("v");
  expect(await values(spark.table(name))).toEqual([3]);
});

test.each(["TEMP", ""])("a %s view cannot come to read itself", async (kind) => {
  const spark = testSession();
  await spark.execute(`CREATE ${kind} VIEW a AS SELECT 1 AS n; CREATE ${kind} VIEW b AS SELECT * FROM a`);
  await expect(spark.execute(`CREATE OR REPLACE ${kind} VIEW a AS SELECT (SELECT n FROM b) AS n`)).rejects.toThrow(
    "RECURSIVE_VIEW",
  );
  await spark.execute(`CREATE OR REPLACE ${kind} VIEW a AS WITH b AS (SELECT 2 AS n) SELECT * FROM b`);
  expect(await values(spark.table("b"))).toEqual([2]);
});

test.each([
  ["CREATE TEMP VIEW taken AS SELECT 1", "TEMP_TABLE_OR_VIEW_ALREADY_EXISTS"],
  ["CREATE VIEW v AS SELECT * FROM taken", "INVALID_TEMP_OBJ_REFERENCE"],
  ["CREATE VIEW v (a) AS SELECT 1, 2", "CREATE_VIEW_COLUMN_ARITY_MISMATCH.TOO_MANY_DATA_COLUMNS"],
  ["CREATE VIEW v AS SELECT 1 AS a, 2 AS A", "COLUMN_ALREADY_EXISTS"],
  ["CREATE VIEW missing.v AS SELECT 1 AS a", "SCHEMA_NOT_FOUND"],
  ["INSERT INTO taken VALUES (1)", "EXPECT_TABLE_NOT_VIEW"],
  ["SELECT * FROM takne", "Did you mean `taken`?"],
])("%s fails with %s", async (statement, message) => {
  const spark = testSession();
  spark.range(1).createTempView("taken");
  await expect(spark.execute(statement)).rejects.toThrow(message);
});

test("files are tables, by their path or through a view", async () => {
  const folder = tempFolder({ "stocks.csv": "SYMBOL,UPDATE\nABC,5\n" });
  const spark = testSession();
  expect(await values(spark.sql(`SELECT _c1 FROM csv.\`${folder}/stocks.csv\``))).toEqual(["UPDATE", "5"]);
  await spark.execute("CREATE TEMP VIEW s (SYMBOL STRING, UPDATE INT) USING csv OPTIONS (PATH ?, header true)", [
    folder,
  ]);
  expect(await spark.table("s").collect()).toEqual([{ SYMBOL: "ABC", UPDATE: 5 }]);
});

test("RESET goes back to what the session was created with", async () => {
  const spark = testSession({ "spark.sql.ansi.enabled": false });
  await spark.execute("SET spark.sql.ansi.enabled = true; SET my.note = two words");
  expect(await values(spark.sql("SET my.note"))).toEqual(["my.note", "two words"]);
  await spark.execute("RESET");
  expect(await values(spark.sql("SET my.note"))).toEqual(["my.note", "<undefined>"]);
  expect(spark.conf.get("spark.sql.ansi.enabled")).toBe("false");
});
