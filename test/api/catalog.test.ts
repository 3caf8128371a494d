import { expect, test } from "vitest";
import { tempFolder } from "../support/folders.js";
import { testSession } from "../support/sessions.js";

test("databases", async () => {
  const { catalog } = testSession();
  await catalog.createDatabase("Shop");
  await catalog.createDatabase("shop", { ifNotExists: true });
  await catalog.setCurrentDatabase("SHOP");
  expect(catalog.currentDatabase()).toBe("shop");
  expect((await catalog.listDatabases()).map(({ name }) => name)).toEqual(["default", "shop"]);
  expect((await catalog.getDatabase("shop")).locationUri).toMatch(/^file:.*shop\.db$/);
  await expect(catalog.setCurrentDatabase("shap")).rejects.toThrow("Did you mean `shop`?");
  await catalog.dropDatabase("shop");
  expect(await catalog.databaseExists("shop")).toBe(false);
});

test("tables, views and their columns", async () => {
  const spark = testSession();
  const { catalog } = spark;
  await spark.execute("CREATE TABLE t (p STRING, n INT COMMENT 'count') PARTITIONED BY (p); CREATE VIEW v AS TABLE t");
  spark.range(1).createTempView("Brief");
  expect((await catalog.listTables()).map(({ name, database, tableType }) => [name, database, tableType])).toEqual([
    ["t", "default", "MANAGED"],
    ["v", "default", "VIEW"],
    ["brief", null, "TEMPORARY"],
  ]);
  expect((await catalog.listViews({ pattern: "t|v" })).map(({ name }) => name)).toEqual(["v"]);
  expect(await catalog.listColumns("default.t")).toEqual([
    { name: "n", description: "count", dataType: "int", nullable: true, isPartition: false },
    { name: "p", description: null, dataType: "string", nullable: true, isPartition: true },
  ]);
  expect([catalog.dropTempView("BRIEF"), catalog.dropTempView("brief")]).toEqual([true, false]);
  await catalog.dropTable("t");
  expect(await Promise.all(["t", "v", "no.such"].map((name) => catalog.tableExists(name)))).toEqual([
    false,
    true,
    false,
  ]);
  await expect(catalog.dropTable("t", { ifExist: true })).rejects.toThrow("Did you mean `ifExists`?");
});

test("createTable adopts files", async () => {
  const { catalog } = testSession();
  const path = tempFolder({ "a.csv": "n\n7\n" });
  const table = await catalog.createTable("t", { path, source: "csv", options: { header: true, inferSchema: true } });
  expect(await table.collect()).toEqual([{ n: 7 }]);
  expect((await catalog.getTable("t")).tableType).toBe("EXTERNAL");
});

test("functions", async () => {
  const { catalog } = testSession();
  expect((await catalog.listFunctions({ pattern: "coales*" })).map(({ name }) => name)).toEqual(["coalesce"]);
  expect([catalog.functionExists("COALESCE"), catalog.functionExists("store_in_column")]).toEqual([true, false]);
  expect(() => catalog.getFunction("coalese")).toThrow("Did you mean `coalesce`?");
});
