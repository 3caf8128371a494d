import fs from "node:fs";
import path from "node:path";
import { pathToFileURL } from "node:url";
import { gzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { filesIn, tempFolder } from "../support/folders.js";
import { seededRandom } from "../support/random.js";
import { fileReading } from "./support.js";

const { spark, warnings, frame, csv, json } = fileReading();

const WORKBOOK = Buffer.from("504b03041400060008000000", "hex");

async function keptIn(folder) {
  const rows = await spark.read
    .json(folder, { schema: "path string, line int, record string, reason string" })
    .collect();
  return rows.map((row) => [path.basename(row.path), row.line, row.record, row.reason]).sort();
}

describe("badRecordsPath", () => {
  test("keeps the file, line, text and reason of each, once however often the files are read", async () => {
    const badRecordsPath = path.join(tempFolder(), "bad");
    const files = { a: 'n,s\n1,"a\nb"\n\nx,"c"\n2,"open\n3,d\n4\n', b: "n,s\n5,e\n", "c.xlsx": WORKBOOK };
    const read = frame("csv", files, { header: true, schema: "n int, s string", badRecordsPath });
    expect(await read.count()).toBe(3);
    expect((await read.select("n").collectArrays()).flat()).toEqual([1, 3, 5]);
    expect(await keptIn(badRecordsPath)).toEqual([
      ["a", 5, 'x,"c"', "`n` is not a valid INT"],
      ["a", 6, '2,"open', "a quote is never closed"],
      ["a", 8, "4", "it has 1 field, not 2"],
      ["c.xlsx", null, null, expect.stringContaining("an Excel workbook")],
    ]);
    expect(filesIn(badRecordsPath)).toHaveLength(2);
  });

  test("with JSON, and with a mode that keeps the rows too", async () => {
    const badRecordsPath = tempFolder();
    const text = '{"n":1}\n\n{"n":\n{"n":"x"}\n';
    expect(await json(text, "n int", { badRecordsPath, mode: "PERMISSIVE" })).toEqual([[1], [null], [null]]);
    expect(await keptIn(badRecordsPath)).toEqual([
      ["data", 3, '{"n":', "it is not valid JSON"],
      ["data", 4, '{"n":"x"}', "it does not fit the schema"],
    ]);
  });

  test("may not be the folder that is read", async () => {
    const folder = tempFolder({ a: "1" });
    await expect(spark.read.csv(folder, { badRecordsPath: folder }).collect()).rejects.toThrow("INVALID_OPTION_VALUE");
  });
});

test("a malformed record is never silent", async () => {
  expect(await csv("1,a\nx,b\n", "n int, s string")).toEqual([
    [1, "a"],
    [null, "b"],
  ]);
  expect(warnings).toEqual([expect.stringMatching(/data has 1 malformed record.*Line 2.*`n` is not a valid INT/)]);
});

test("an unclosed quote costs one record, whatever quotes follow", async () => {
  const lines = Array.from({ length: 5000 }, (_, n) => (n === 7 ? '7,"open' : n % 900 ? `${n},x` : `${n},"y"`));
  const rows = await csv(lines.join("\n"), "n int, s string", { mode: "DROPMALFORMED" });
  expect(rows.map(([n]) => n)).toEqual([...lines.keys()].filter((n) => n !== 7));
});

describe("a file that cannot be read", () => {
  const random = seededRandom(1);
  const noise = Buffer.from(Array.from({ length: 600 }, () => 256 * random()));

  test.each([
    ["csv", WORKBOOK, "an Excel workbook (.xlsx)"],
    ["csv", Buffer.from("d0cf11e0a1b11ae10000", "hex"), "an Excel workbook (.xls)"],
    ["csv", noise, "binary data"],
    ["json", "%PDF-1.7\n", "a PDF document"],
    ["json", gzipSync('{"a":1}\n'.repeat(99)).subarray(0, 25), "cut short"],
    ["text", Buffer.alloc(100), "binary data"],
  ])("is named and set aside by %s: %#", async (format, content, name) => {
    const read = frame(format, { "a.first": content, b: '{"a":1}\n' });
    expect(await read.selectExpr("_metadata.file_name").collectArrays()).toEqual([["b"]]);
    expect(warnings).toEqual([expect.stringContaining(name)]);
    expect(warnings[0]).toMatch(/set aside.*a\.first/);
  });

  test.each([[{ mode: "FAILFAST" }], [{ ignoreCorruptFiles: false }]])("is an error with %j", async (options) => {
    await expect(csv({ a: "1", b: WORKBOOK }, "n int", options)).rejects.toThrow("FAILED_READ_FILE.NOT_TEXT");
  });

  test("is not deleted by a query that overwrites its folder", async () => {
    const folder = tempFolder({ a: "1", b: WORKBOOK });
    await expect(spark.read.csv(folder).write.mode("overwrite").csv(folder)).rejects.toThrow("UNSAFE_OVERWRITE");
    expect(filesIn(folder)).toEqual(["a", "b"]);
  });

  test("Parquet with no footer or with a damaged page", async () => {
    const folder = tempFolder({ "a.parquet": "PAR1 and no more" });
    for (const start of [0, 1000])
      await spark
        .range(start, start + 1000)
        .write.mode("append")
        .parquet(folder);
    const damaged = path.join(folder, filesIn(folder)[2]);
    fs.writeFileSync(damaged, fs.readFileSync(damaged).fill(0xff, 4, 60));
    expect(await spark.read.parquet(folder).selectExpr("min(id)", "count(id)").collectArrays()).toEqual([[1000, 1000]]);
    expect(warnings).toEqual([expect.stringContaining("a.parquet"), expect.stringContaining(`${damaged} is damaged`)]);
  });
});

describe("limits", () => {
  test("a record of more than 64 million characters", async () => {
    const endless = gzipSync(Buffer.alloc(2 ** 20, "x"));
    const read = frame("text", Buffer.concat(Array(1000).fill(endless)));
    await expect(read.count()).rejects.toThrow("RECORD_TOO_LONG");
  });

  test("more than 20,480 columns", async () => {
    const wide = Array.from({ length: 20_481 }, (_, n) => `c${n}`);
    await expect(csv(wide.join())).rejects.toThrow("TOO_MANY_COLUMNS");
    await expect(json(`{${wide.map((name) => `"${name}":1`)}}`)).rejects.toThrow("TOO_MANY_COLUMNS");
    expect(await csv(`a,b\n${wide}\n`, "a string, b string", { mode: "DROPMALFORMED" })).toEqual([["a", "b"]]);
  });

  test("JSON that is nested more than 1,000 levels deep", async () => {
    const text = `{"a":1}\n{"a":2,"b":${"[".repeat(100_000)}${"]".repeat(100_000)}}\n`;
    expect(await json(text, "a int", { mode: "DROPMALFORMED" })).toEqual([[1]]);
    expect(warnings).toEqual([expect.stringContaining("1000 levels")]);
  });
});

test("_metadata describes each row's file, and is no part of *", async () => {
  const folder = tempFolder({ "a b.csv": "1\n2\n" });
  const file = path.join(folder, "a b.csv");
  fs.utimesSync(file, 1000, 1000);
  spark.read.csv(folder, { schema: "n int" }).createOrReplaceTempView("t");
  expect(await spark.sql("SELECT *, _metadata FROM t WHERE _metadata.file_size = 4 LIMIT 1").collect()).toEqual([
    {
      n: 1,
      _metadata: {
        file_path: pathToFileURL(file).href.replace("///", "/"),
        file_name: "a%20b.csv",
        file_size: 4,
        file_block_start: 0,
        file_block_length: 4,
        file_modification_time: new Date(1_000_000),
      },
    },
  ]);
  const joined = (name) => spark.sql(`SELECT ${name}.file_name FROM t JOIN t u USING (n) LIMIT 1`).collect();
  expect(await joined("u._metadata")).toEqual([{ file_name: "a%20b.csv" }]);
  await expect(joined("_metadata")).rejects.toThrow("AMBIGUOUS_REFERENCE");
});

test("escapeFormulas keeps formulas as text, and numbers as numbers", async () => {
  const folder = path.join(tempFolder(), "out");
  const rows = spark.sql(
    "SELECT * FROM VALUES ('=1+1', -1), ('@x', 2), (' -a', 3), ('-4.5', 4), ('a=b', 5) t(`+s`, n)",
  );
  await rows.write.csv(folder, { header: true, escapeFormulas: true });
  const text = fs.readFileSync(path.join(folder, filesIn(folder)[1]), "utf8");
  expect(text).toBe("'+s,n\n'=1+1,-1\n'@x,2\n' -a,3\n-4.5,4\na=b,5\n");
});
