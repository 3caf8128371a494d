import { expect, onTestFinished, test } from "vitest";
import { Database } from "../../../src/engine/duckdb/database.js";
import { Configuration } from "../../../src/engine/settings.js";
import { T } from "../../../src/plan/data-type.js";

test("tidying goes through the buffers, and leaves the rows and the memory limit as they were", async () => {
  const database = await Database.open(new Configuration().snapshot());
  const connection = await database.connect();
  onTestFinished(() => {
    connection.close();
    database.close();
  });
  const ask = async (sql) => (await connection.rows(`SELECT (${sql})::VARCHAR`, [T.string]))[0][0];
  const limit = await ask("current_setting('memory_limit')");
  await connection.run("CREATE TABLE kept AS FROM range(500000)");

  await database.tidy();
  expect(await ask("SELECT sum(temporary_storage_bytes) > 0 FROM duckdb_memory()")).toBe("true");
  expect(await ask("current_setting('memory_limit')")).toBe(limit);
  expect(await ask("SELECT count(DISTINCT range) FROM kept")).toBe("500000");
});
