import { expect, test } from "vitest";
import { generate, TABLES, tablePath } from "../../bench/tpch/generate.mjs";
import { QUERIES } from "../../bench/tpch/queries.mjs";
import { answer, recorded } from "../support/answers.js";
import { tempFolder } from "../support/folders.js";
import { testSession } from "../support/sessions.js";

test("the 22 TPC-H queries give Spark's answers", async () => {
  const { scale, answers } = recorded("tpch");
  const folder = tempFolder();
  await generate(folder, scale);
  const spark = testSession();
  for (const table of TABLES) spark.read.parquet(tablePath(folder, table)).createOrReplaceTempView(table);

  expect(QUERIES).toHaveLength(22);
  for (const [index, query] of QUERIES.entries()) {
    const { names, types, rows, error } = await answer(spark, query);
    expect
      .soft({ names, types, rows: rows?.map((row) => row.join("|")), error }, `Q${index + 1}`)
      .toEqual(answers[index]);
    expect.soft(rows?.[0]?.[0], `Q${index + 1} finds something`).toBeTruthy();
  }
});
