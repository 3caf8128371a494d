import fs from "node:fs";
import { expect, test } from "vitest";
import { tempFolder } from "../../support/folders.js";
import { testSession } from "../../support/sessions.js";

test("a damaged file of a managed table fails the query, where a read of its folder goes on", async () => {
  const warehouse = tempFolder();
  const spark = testSession({ "spark.sql.warehouse.dir": warehouse, "millrace.logLevel": "off" });
  await spark.range(3).write.saveAsTable("kept");
  fs.writeFileSync(`${warehouse}/kept/part-99999.parquet`, "not Parquet");
  expect(await spark.read.schema("id bigint").parquet(`${warehouse}/kept`).collect()).toHaveLength(3);
  await expect(spark.table("kept").collect()).rejects.toThrow("part-99999.parquet");
});
