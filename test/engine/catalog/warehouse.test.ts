import fs from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { tempFolder } from "../../support/folders.js";
import { testSession } from "../../support/sessions.js";

// Never write this folder again: every later release must read it as it is.
const FIXTURE = path.resolve(import.meta.dirname, "../../fixtures/warehouse-v1");

function openFixture() {
  const root = tempFolder();
  fs.cpSync(FIXTURE, root, { recursive: true });
  const editNotes = (change) => {
    const file = path.join(root, "millrace-catalog/default/notes.json");
    fs.writeFileSync(file, change(fs.readFileSync(file, "utf8")));
  };
  return { root, editNotes, spark: testSession({ "spark.sql.warehouse.dir": root }) };
}

test("a warehouse of format version 1 is read and added to", async () => {
  const { spark } = openFixture();
  expect(await spark.table("notes").collect()).toEqual([{ id: 1, text: "a;b" }]);
  await spark.execute("INSERT INTO shop.sales (item, year) VALUES (struct('ink'), 2025)");
  expect(await spark.sql("SELECT * FROM shop.totals ORDER BY year").collectArrays()).toEqual([
    [2024, "2.50"],
    [2025, "4.25"],
  ]);
  expect((await spark.catalog.getDatabase("shop")).description).toBe("The shop's books");
  expect(await spark.catalog.getTableProperties("shop.sales")).toEqual({ team: "books" });
});

test.each([
  ["a later version", (text) => text.replace('"version": 1', '"version": 2'), "CATALOG_VERSION_UNSUPPORTED"],
  ["half of its text", (text) => text.slice(0, 50), "CATALOG_ENTRY_DAMAGED"],
  ["an unknown type", (text) => text.replace('"INT"', '"TIN"'), "CATALOG_ENTRY_DAMAGED"],
  ["no format", (text) => text.replace('"format"', '"other"'), '"format" is missing'],
  [
    "a staged folder outside",
    (text) => text.replace("{", '{"staged": "../x.1.staged",'),
    '"staged" is missing or not valid',
  ],
])("an entry with %s is refused", async (_, change, message) => {
  const { spark, editNotes } = openFixture();
  editNotes(change);
  await expect(spark.table("notes").collect()).rejects.toThrow(message);
});

test.each([
  ["before the commit", false, () => {}, "a;b"],
  ["after the commit", true, () => {}, "new"],
  ["with the old rows removed", true, (own) => fs.rmSync(own, { recursive: true }), "new"],
  [
    "with the new rows moved",
    true,
    (own, staged) => {
      fs.rmSync(own, { recursive: true });
      fs.renameSync(staged, own);
    },
    "new",
  ],
])("an overwrite that was killed %s leaves a whole table", async (_, committed, progress, expected) => {
  const { spark, root, editNotes } = openFixture();
  const staged = path.join(root, "notes.1.staged");
  fs.mkdirSync(staged);
  fs.writeFileSync(path.join(staged, "part.csv"), "id;text\n1;new\n");
  if (committed) editNotes((text) => text.replace("{", '{"staged": "notes.1.staged",'));
  progress(path.join(root, "notes"), staged);
  await spark.execute("INSERT INTO notes VALUES (2, 'added')");
  await spark.table("notes").write.mode("overwrite").saveAsTable("notes");
  expect((await spark.table("notes").collectArrays()).sort()).toEqual([
    [1, expected],
    [2, "added"],
  ]);
});

test("a warehouse that is a file is named in the error", async () => {
  const file = path.join(tempFolder({ file: "" }), "file");
  const spark = testSession({ "spark.sql.warehouse.dir": file });
  await expect(spark.execute("CREATE TABLE t (n INT)")).rejects.toThrow(`The warehouse ${file} cannot be used`);
});
