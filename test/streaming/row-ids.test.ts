import { expect, onTestFinished, test } from "vitest";
import { Database } from "../../src/engine/duckdb/database.js";
import { Configuration } from "../../src/engine/settings.js";
import { T } from "../../src/plan/data-type.js";

// State is changed by `rowid`. Left to itself, DuckDB renumbers these rows in the sixth round.
test("a table's rows keep their ids, however much is written and deleted", async () => {
  const database = await Database.open(new Configuration().snapshot());
  onTestFinished(() => database.close());
  await database.withConnection(async (connection) => {
    await connection.run("CREATE TABLE state (n BIGINT); CREATE TABLE other (a BIGINT, b BIGINT, c BIGINT, d BIGINT)");
    for (let round = 0; round < 12; round++) {
      await connection.run(`INSERT INTO state FROM range(${round * 40_000}, ${(round + 1) * 40_000})`);
      await connection.run(`DELETE FROM state WHERE n < ${round * 30_000}`);
      await connection.run("DELETE FROM other; INSERT INTO other SELECT range, range, range, range FROM range(70000)");
    }
    expect(await connection.rows("SELECT max(n) - max(rowid) FROM state", [T.bigint])).toEqual([[0n]]);
  });
});
