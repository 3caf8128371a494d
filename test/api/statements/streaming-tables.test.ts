import fs from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { tempFolder } from "../../support/folders.js";
import { testSession } from "../../support/sessions.js";

const INPUT = "CREATE TEMP VIEW input (n INT) USING csv OPTIONS (path :input);";
const numbersIn = async (spark, table) => (await spark.table(table).collectArrays()).flat().sort();

test("a streaming table in the warehouse goes on where an earlier session stopped, until it is truncated", async () => {
  const [warehouse, input] = [tempFolder(), tempFolder({ "1.csv": "1\n" })];
  const run = async (before = "") => {
    const spark = testSession({ "spark.sql.warehouse.dir": warehouse });
    await spark.execute(
      `${before} ${INPUT}
      CREATE STREAMING TABLE raw OPTIONS (trigger 'availableNow') AS SELECT n FROM STREAM input;
      CREATE STREAMING TABLE tens USING csv OPTIONS (trigger 'availableNow') AS SELECT n * 10 AS n FROM STREAM(raw)`,
      { input },
    );
    return numbersIn(spark, "tens");
  };
  expect(await run()).toEqual([10]);
  fs.writeFileSync(path.join(input, "2.csv"), "2\n");
  expect(await run()).toEqual([10, 20]);
  fs.rmSync(path.join(input, "1.csv"));
  expect(await run("TRUNCATE TABLE raw; DROP TABLE tens;")).toEqual([20]);
});

test("execute() gives the running query", async () => {
  const spark = testSession();
  const [query] = await spark.execute(
    `${INPUT} CREATE STREAMING TABLE total USING memory OPTIONS (outputMode 'complete', trigger '10 milliseconds')
    AS SELECT sum(n) FROM STREAM input`,
    { input: tempFolder({ "1.csv": "1\n2\n" }) },
  );
  await query.processAllAvailable();
  expect([query.name, await numbersIn(spark, "total")]).toEqual(["total", [3]]);
});

test.each([
  ["t OPTIONS (trigger 'soon') AS SELECT * FROM STREAM input", "INVALID_TRIGGER"],
  ["t OPTIONS (outputMode 'apend') AS SELECT * FROM STREAM input", "Did you mean `append`?"],
  ["t AS SELECT * FROM input", "stream"],
  ["t AS SELECT * FROM STREAM computed", "does not support reading the view `computed` as a stream"],
  ["other AS SELECT * FROM STREAM input", "TABLE_OR_VIEW_ALREADY_EXISTS"],
  ["computed OPTIONS (path :input) AS SELECT * FROM STREAM input", "TEMP_TABLE_OR_VIEW_ALREADY_EXISTS"],
])("CREATE STREAMING TABLE %s fails with %s, and makes no table", async (rest, message) => {
  const spark = testSession();
  const args = { input: tempFolder() };
  await spark.execute(`${INPUT} CREATE TEMP VIEW computed AS SELECT 1; CREATE TABLE other (s STRING)`, args);
  await expect(spark.execute(`CREATE STREAMING TABLE ${rest}`, args)).rejects.toThrow(message);
  expect(await spark.catalog.tableExists("t")).toBe(false);
});
