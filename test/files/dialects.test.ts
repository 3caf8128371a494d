import fs from "node:fs";
import { createRequire } from "node:module";
import path from "node:path";
import { gzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { fileReading } from "./support.js";

const { spark, warnings, frame, csv, json } = fileReading();

const SCHEMA = "id int, name string, price double";
const TABLE = 'id,name,price\n1,Zoë,1.5\n2,"€ a,b",20.25\n';
const ROWS = [
  [1, "Zoë", 1.5],
  [2, "€ a,b", 20.25],
];
const utf16 = (text) => Buffer.from(text, "utf16le");
const utf32 = (text) => Buffer.from(Uint32Array.from(text, (character) => character.codePointAt(0)).buffer);
const windows = (text) => Buffer.from(text.replace("€", "\x80"), "latin1");
const separatedBy = (sep) => TABLE.replace(/,(?!b)/g, sep);

const ENCODINGS = {
  "a byte-order mark": [(text) => `\uFEFF${text}`],
  "UTF-16LE": [(text) => utf16(`\uFEFF${text}`), "the encoding UTF-16LE"],
  "UTF-16BE with no mark": [(text) => utf16(text).swap16(), "the encoding UTF-16BE"],
  "UTF-32": [(text) => utf32(`\uFEFF${text}`), "the encoding UTF-32LE"],
  "Windows-1252": [windows, "the option `encoding`"],
  "Windows-1252 in gzip": [(text) => gzipSync(windows(text)), "Windows-1252"],
  "one line in Windows-1252": [
    (text) => Buffer.concat(text.split(/(?=€)/).map((part, at) => (at ? Buffer.from(part) : windows(part)))),
    "Windows-1252",
  ],
  CR: [(text) => text.replaceAll("\n", "\r")],
  "mixed line ends": [(text) => text.replace("\n", "\r\n")],
};

function expectReported(remark) {
  expect(warnings).toEqual(remark ? [expect.stringContaining(remark)] : []);
}

describe.each(Object.entries(ENCODINGS))("%s", (_name, [save, remark]) => {
  test("CSV", async () => {
    expect(await csv(save(TABLE), SCHEMA, { header: true })).toEqual(ROWS);
    expectReported(remark);
  });

  test("JSON", async () => {
    expect(await json(save('{"a":"Zoë"}\n{"a":"€"}\n'))).toEqual([["Zoë"], ["€"]]);
    expectReported(remark);
  });

  test("text", async () => {
    expect(await frame("text", save("Zoë\n€\n")).collectArrays()).toEqual([["Zoë"], ["€"]]);
    expectReported(remark);
  });
});

test.each([
  [separatedBy(";"), 'separated by ";"'],
  [separatedBy("\t"), "separated by tabs"],
  [separatedBy("|"), 'separated by "|"'],
  [`sep=:\r\n${separatedBy(":")}`, "`sep=` line"],
  [`Prices,,\n,,\n${TABLE}`, "the header on line 3"],
  [`Prices for May\n${separatedBy(";")}`, "the header on line 2"],
  [`Exported by,Ann\nOn,Monday\n\n${TABLE}`, "the header on line 4"],
  [`\`\`\`csv\n${TABLE}\`\`\`\n`, "code fence"],
  [`${TABLE.replace("\n2", "\n,,\n\n2")},,\n`, "rows of bare separators"],
  [TABLE.replaceAll("\n", ",,\n"), "empty columns at the end"],
  [separatedBy(", "), "a space after each separator"],
  [TABLE.replace("id,name", "id ,name  ")],
])("%j is read with a schema and with inference, and reported once", async (text, remark) => {
  const inferred = frame("csv", text, { header: true, inferSchema: true });
  expect((await inferred.schema()).simpleString()).toBe("struct<id:int,name:string,price:double>");
  expect(await inferred.collectArrays()).toEqual(ROWS);
  expect(await inferred.count()).toBe(2);
  expectReported(remark);
  expect(await csv(text, SCHEMA, { header: true })).toEqual(ROWS);
});

test("each file of a folder has its own dialect, and files with the same one share a line of the log", async () => {
  const files = { a: TABLE, b: separatedBy(";"), c: separatedBy(";"), d: TABLE };
  expect(await csv(files, SCHEMA, { header: true })).toEqual([...ROWS, ...ROWS, ...ROWS, ...ROWS]);
  expectReported('b and 1 more: fields separated by ";"');
});

test("a header binds whatever its order, letter case and spacing", async () => {
  const text = "Unit Price,extra,OWNER-ID\n2.5,x,7\n";
  expect(await csv(text, "ownerId int, unit_price double, note string", { header: true })).toEqual([[7, 2.5, null]]);
  expectReported("by name, with nulls for (note)");
});

test.each([
  [
    "a;2,5\nb;3,5\n",
    "s string, n double",
    {},
    [
      ["a", 2.5],
      ["b", 3.5],
    ],
  ],
  [
    "a;b,1\nc;d,2\n",
    undefined,
    {},
    [
      ["a;b", "1"],
      ["c;d", "2"],
    ],
  ],
  ["a;b\nc;d\n", "s string", {}, [["a;b"], ["c;d"]]],
  ["tags\na;b\nc;d\n", undefined, { header: true }, [["a;b"], ["c;d"]]],
  [
    ",a\nx,y\n0,1\n",
    undefined,
    { header: true },
    [
      ["x", "y"],
      ["0", "1"],
    ],
  ],
  [
    "a,b,\n1,2,\n3,4,5\n",
    undefined,
    { header: true },
    [
      ["1", "2", null],
      ["3", "4", "5"],
    ],
  ],
  ["x,y\nid,1\n", "id string, n int", { header: true }, [["id", 1]]],
  [
    "1,a\n,\n",
    "n int, s string",
    {},
    [
      [1, "a"],
      [null, null],
    ],
  ],
  ["1;a\n", undefined, { sep: "," }, [["1;a"]]],
  ["1;a\n", undefined, { detect: false }, [["1;a"]]],
  ["x,y\na,b\n1,2\n", undefined, { header: true, skipRows: 1 }, [["1", "2"]]],
  ["a,b\n,\n", undefined, { header: true, skipBlankRows: false }, [[null, null]]],
])("%j with %j and %j is not taken for something else", async (text, schema, options, rows) => {
  expect(await csv(text, schema, options)).toEqual(rows);
});

test("a row of nulls that a query wrote is kept, and a blank row far down an export is not", async () => {
  expect(await csv({ "part-00000-a.csv": "a,b\n,\n" }, "a int, b int", { header: true })).toEqual([[null, null]]);
  const text = `a,b\n${"1,2\n".repeat(3000)},\n,3\n`;
  expect(await frame("csv", text, { header: true, schema: "a int, b int" }).count()).toBe(3001);
});

test("a row of totals is pointed out", async () => {
  await csv("name,a,b\nx,1,2\nTotal,1,2\n", "name string, a int, b int", { header: true });
  expectReported("looks like totals");
});

test("a given encoding is used, unless a byte-order mark names another", async () => {
  const files = { a: Buffer.from([0xc4, 0xe0]), b: utf16("\uFEFFДа") };
  expect(await frame("text", files, { encoding: "windows-1251" }).collectArrays()).toEqual([["Да"], ["Да"]]);
});

test("JSON that is one indented array is read, and JSON lines whose first is cut short are not taken for it", async () => {
  expect(await json(JSON.stringify([{ a: 1 }, { a: 2 }], null, 2))).toEqual([[1], [2]]);
  expect(await json('{"a":\n{"a":2}\n{"a":3}\n', "a int")).toEqual([[null], [2], [3]]);
});

test.each(['```jsonl\n{"a":1}\n```\n', '// exported today\n\n{"a":1}\n'])("JSON in %j", async (text) => {
  expect(await json(text)).toEqual([[1]]);
  expectReported("Detected in");
});

describe("csv-spectrum", () => {
  const root = path.dirname(createRequire(import.meta.url).resolve("csv-spectrum"));
  test.each(fs.readdirSync(path.join(root, "csvs")))("%s", async (name) => {
    const expected = [
      JSON.parse(fs.readFileSync(path.join(root, "json", name.replace(/csv$/, "json")), "utf8")),
    ].flat();
    // The package's own answer has another telephone number than its CSV file.
    if (name === "location_coordinates.csv") {
      expect(expected[0]["Contact Phone Number"]).toBe("1234567890");
      expected[0]["Contact Phone Number"] = "2095257564";
    }
    // As in Spark, an empty field is null.
    const rows = await spark.read
      .csv(path.join(root, "csvs", name), { header: true })
      .na.fill("")
      .collect();
    expect(rows).toEqual(expected);
  });
});
