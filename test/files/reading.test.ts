import fs from "node:fs";
import path from "node:path";
import { pathToFileURL } from "node:url";
import { gzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { RecordSplitter } from "../../connectors/json/record-splitter.js";
import { JSON_DIALECT } from "../../src/plan/json-text.js";
import { filesIn, tempFolder } from "../support/folders.js";
import { testSession } from "../support/sessions.js";

function reading(format, content, options, name = `data.${format}`) {
  const spark = testSession({ "millrace.logLevel": "off" });
  return spark.read.load(tempFolder({ [name]: content }), { format, ...options }).collectArrays();
}

describe("paths", () => {
  test("a name that exists is not a glob, and a link to a folder above is not followed", async () => {
    const folder = tempFolder({ "r[1].txt": "brackets", "r1.txt": "plain" });
    fs.symlinkSync(folder, path.join(folder, "loop"));
    const { read } = testSession();
    expect(await read.text(path.join(folder, "r[1].txt")).collectArrays()).toEqual([["brackets"]]);
    expect(await read.text(`file:${folder}`, { recursiveFileLookup: true }).count()).toBe(2);
  });

  test("input_file_name() is the URI of the row's file, or empty", async () => {
    const spark = testSession();
    const folder = tempFolder({ "p=1/a b.txt": "1\n2", "p=2/c.txt": "3" });
    spark.read.text(folder).createOrReplaceTempView("t");
    const rows = (sql) => spark.sql(sql).collect();
    const name = pathToFileURL(path.join(folder, "p=1/a b.txt")).href;
    expect(await rows("SELECT *, input_file_name() FROM t LIMIT 1")).toEqual([
      { value: "1", p: 1, "input_file_name()": name },
    ]);
    expect(await rows("SELECT input_file_name() f, count(*) n FROM t WHERE p = 1 GROUP BY input_file_name()")).toEqual([
      { f: name, n: 2 },
    ]);
    expect(await rows("SELECT input_file_name() f")).toEqual([{ f: "" }]);
    await expect(rows("SELECT input_file_name() FROM t, t u")).rejects.toThrow("UNSUPPORTED_FEATURE");
  });

  test.each([
    "SELECT n FROM t WHERE p = 1",
    "SELECT n FROM (SELECT n, p AS q FROM t) WHERE q + 1 < 3 AND n > 0",
    "SELECT n FROM t JOIN range(9) ON id = n WHERE p IN (1, 7)",
    "SELECT (SELECT max(n) FROM t WHERE p = 1)",
  ])("partitions that a filter rules out are never opened: %s", async (sql) => {
    const spark = testSession();
    const folder = tempFolder({ "p=1/a.csv": "5", "p=2/b.csv.gz": gzipSync("6").subarray(0, 12) });
    spark.read.schema("n int").csv(folder, { ignoreCorruptFiles: false }).createOrReplaceTempView("t");
    expect(await spark.sql(sql).collectArrays()).toEqual([[5]]);
    await expect(spark.table("t").count()).rejects.toThrow("b.csv.gz");
  });

  test.each([
    ["SELECT count(*) FROM range(2) LEFT JOIN t ON id + 5 = n WHERE p IS NULL", 0],
    ["SELECT count(*) FROM (SELECT * FROM t LIMIT 1) WHERE p = 2", 0],
    ["WITH c AS (SELECT * FROM t) SELECT count(*) FROM c a JOIN c b WHERE a.p = 1", 2],
    ["SELECT c FROM (SELECT p, count(*) OVER () c FROM t) WHERE p = 1", 2],
  ])("pruning keeps the partitions that matter: %s", async (sql, count) => {
    const spark = testSession();
    spark.read
      .schema("n int")
      .csv(tempFolder({ "p=1/a.csv": "5", "p=2/b.csv": "6" }))
      .createOrReplaceTempView("t");
    expect(await spark.sql(sql).collectArrays()).toEqual([[count]]);
  });
});

describe.each(["csv", "json", "text"])("%s that cannot be read right", (format) => {
  const text = Array.from({ length: 20_000 }, (_, n) => `{"a":${n},"b":1}\n`).join("");

  test("gzip that is cut short", async () => {
    await expect(reading(format, gzipSync(text).subarray(0, 30_000), {}, "data.gz")).rejects.toThrow("cut short");
  });

  test("a ZIP file", async () => {
    await expect(reading(format, Buffer.from("504b03041400ff80", "hex"))).rejects.toThrow("ZIP");
  });
});

describe("JSON", () => {
  test("FAILFAST names the file and the line", async () => {
    const failing = reading("json", '{"a":1}\n\n{"a":"x"}\n', { schema: "a int", mode: "FAILFAST" });
    await expect(failing).rejects.toThrow(/Line 3 of .*data\.json is malformed: it does not fit the schema/);
  });

  test("a record that spans lines is detected, unless multiLine is false", async () => {
    expect(await reading("json", '{\n"a": 1\n}')).toEqual([[1]]);
    await expect(reading("json", '{\n"a": 1\n}', { multiLine: false })).rejects.toThrow("`multiLine`");
  });

  test("multiLine keeps the records before a cut, and reads values that follow one another", async () => {
    const options = { multiLine: true, schema: "a int, _corrupt_record string" };
    expect(await reading("json", '[{"a":1},\n{"a":', options)).toEqual([
      [1, null],
      [null, '{"a":'],
    ]);
    expect(await reading("json", '[{"a":1},', options)).toEqual([
      [1, null],
      [null, "["],
    ]);
    expect(await reading("json", '{"a":1}\n{\n"a":2}', options)).toEqual([
      [1, null],
      [2, null],
    ]);
  });

  test("a record that is nested absurdly is refused, or malformed", async () => {
    const nested = (depth) => `{"b":1}\n${'{"a":'.repeat(depth)}1${"}".repeat(depth)}`;
    await expect(reading("json", nested(200))).rejects.toThrow("SCHEMA_TOO_DEEP");
    expect((await reading("json", nested(100_000))).map(([, b]) => b)).toEqual([1, null]);
  });

  test("records are found wherever a chunk ends", () => {
    const records = ['{"a":"}\\"]\\\\"}', "{'b':[{}] /* } */}", "5"];
    const text = `// [\n[${records.join(" ,\n")}]`;
    for (let cut = 0; cut <= text.length; cut++) {
      const splitter = new RecordSplitter({ ...JSON_DIALECT, allowComments: true });
      const found = [...splitter.push(text.slice(0, cut)), ...splitter.push(text.slice(cut)), ...splitter.finish()];
      expect(found).toEqual(records.map((record, index) => ({ line: index + 2, text: record })));
    }
  });

  test("a very long line, and more shapes than inference samples", async () => {
    const long = "x".repeat(3_000_000);
    expect((await reading("json", `{"a":"${long}"}\n{"a":"y"}`)).map(([a]) => a.length)).toEqual([long.length, 1]);
    const lines = Array.from({ length: 21_000 }, (_, n) => `{'n':${n}}\n`).join("");
    expect((await reading("json", `${lines}{"z":true}`)).at(-1)).toEqual([null, true]);
  });
});

describe("Parquet", () => {
  async function written(sql) {
    const spark = testSession();
    const folder = path.join(tempFolder(), "out");
    await spark.sql(sql).write.parquet(folder, { compression: "zstd" });
    return { spark, folder, file: path.join(folder, filesIn(folder)[1]) };
  }

  function damageFirstPage(file) {
    fs.writeFileSync(file, fs.readFileSync(file).fill(0xff, 4, 60));
  }

  test("columns and row groups that a query does not need are not read", async () => {
    const { spark, folder, file } = await written("SELECT id, id % 7 AS other FROM range(250000)");
    damageFirstPage(file);
    const frame = spark.read.parquet(folder);
    expect(await frame.selectExpr("max(other + 1)").collectArrays()).toEqual([[7]]);
    expect(await frame.where("id = 249999").collectArrays()).toEqual([[249_999, 1]]);
    await expect(frame.selectExpr("sum(id)").collect()).rejects.toThrow(`${file} is damaged`);
  });

  test("a file that is replaced under its name is read afresh", async () => {
    const [first, second] = [await written("SELECT 1 AS a"), await written("SELECT 'x' AS b, 2 AS a")];
    const frame = first.spark.read.parquet(first.file);
    expect(await frame.collectArrays()).toEqual([[1]]);
    fs.copyFileSync(second.file, first.file);
    expect(await frame.collectArrays()).toEqual([[2]]);
  });

  test("a column of another type fails only the queries that use it", async () => {
    const { spark, folder } = await written("SELECT 1 AS a, 'x' AS b");
    const frame = spark.read.schema("a int, b int").parquet(folder);
    expect(await frame.select("a").collectArrays()).toEqual([[1]]);
    await expect(frame.collect()).rejects.toThrow("`b` is STRING");
  });
});
