import { describe, expect, test } from "vitest";
import { fileReading } from "./support.js";

const { warnings, frame, csv, json } = fileReading();

const table = (values, sep) => values.map((value, index) => `${index}${sep}"${value}"\n`).join("");

async function column(type, values, { sep = ",", ...options } = {}) {
  const read = frame("csv", table(values, sep), { schema: `n int, v ${type}`, ...options });
  return (await read.selectExpr("CAST(v AS STRING)").collectArrays()).flat().join(" | ");
}

test.each([
  ["double", ["12,5", "1,234", "1.234,5", "1.000"], ";", "12.5 | 1.234 | 1234.5 | 1000.0"],
  ["double", ["1,234", "2.5", "12,34,567.5"], ",", "1234.0 | 2.5 | 1234567.5"],
  ["double", ["1\u00A0234,5", "1 000"], ";", "1234.5 | 1000.0"],
  ["double", ["1'234.5", "(2.5)", "3.5-", "−4", "$5", "６．５"], ",", "1234.5 | -2.5 | -3.5 | -4.0 | 5.0 | 6.5"],
  ["double", ["1.234", "5.678"], ";", "1.234 | 5.678"],
  ["double", ["2.5", "3.5", "1,2", "5%"], ",", "2.5 | 3.5 |  | "],
  ["decimal(9,2)", ["12,5", "1.234,56"], ";", "12.50 | 1234.56"],
  ["decimal(9,2)", ["1,234"], ",", "1234.00"],
  ["int", ["1,234", "12.0", " 7 ", "1.6"], ",", "1234 | 12 | 7 | "],
  ["int", ["1.234", "5"], ";", "1234 | 5"],
  ["date", ["03/04/2025", "25/12/2025"], ",", "2025-04-03 | 2025-12-25"],
  ["date", ["3/4/25", "12/25/99", "2025-01-02"], ",", "2025-03-04 | 1999-12-25 | 2025-01-02"],
  ["date", ["03.04.2025", "31.02.2025"], ";", "2025-04-03 | "],
  [
    "date",
    ["4 Mar 2025", "5-Sept-25", "March 6th, 2025", "2025/3/7"],
    ",",
    "2025-03-04 | 2025-09-05 | 2025-03-06 | 2025-03-07",
  ],
  ["date", ["45720"], ",", "2025-03-04"],
  ["timestamp", ["1/13/2025 12:05 AM", "1/2/2025 3:04:05 pm"], ",", "2025-01-13 00:05:00 | 2025-01-02 15:04:05"],
  ["timestamp", ["45720.4270833333", "13.01.2025 10:00+02:00"], ",", "2025-03-04 10:15:00 | 2025-01-13 08:00:00"],
])("%s %j between %j", async (type, values, sep, expected) => {
  expect(await column(type, values, { sep })).toBe(expected);
});

describe("what stays ambiguous", () => {
  test.each([
    ["date", ["03/04/2025", "05/05/2025"], "`dateFormat`", { dateFormat: "dd/MM/yyyy" }, "2025-04-03 | 2025-05-05"],
    ["date", ["03/04/2025", "13/01/2025", "01/13/2025"], "`locale`", { locale: "en-US" }, "2025-03-04 |  | 2025-01-13"],
    ["timestamp", ["03/04/2025 10:00"], "`timestampFormat`", { locale: "en-GB" }, "2025-04-03 10:00:00"],
    ["double", ["1,234", "5"], "`locale`", { locale: "de-DE" }, "1.234 | 5.0"],
    ["double", ["1.234", "2.345", "1,5"], "`locale`", { locale: "en-US" }, "1.234 | 2.345 | "],
  ])("%s %j names the file, the column, the value and the option", async (type, values, name, options, expected) => {
    const error = await column(type, values).catch((failure) => failure);
    expect(error.code).toBe("AMBIGUOUS_VALUE_IN_FILE");
    expect(error.message).toContain(`data, \`v\` has "${values[0]}"`);
    expect(error.message).toContain(name);
    expect(await column(type, values, options)).toBe(expected);
  });

  test("one such date among ISO dates is a bad record", async () => {
    expect(await column("date", ["2025-01-02", "03/04/2025", "2025-01-03"])).toBe("2025-01-02 |  | 2025-01-03");
    expect(warnings.join()).toContain("could be 2025-04-03 or 2025-03-04");
  });

  test("is inferred as STRING, with a warning", async () => {
    expect(await csv(table(["03/04/2025"], ";"), undefined, { inferSchema: true })).toEqual([[0, "03/04/2025"]]);
    expect(warnings).toContainEqual(expect.stringContaining("`locale`"));
  });
});

test("evidence far down another column settles a column, even for a query that uses only that one", async () => {
  const text = `qty;price\n${"1.200;3\n".repeat(2000)}1.200;0,5\n`;
  const read = frame("csv", text, { header: true, schema: "qty double, price double" });
  expect(await read.selectExpr("min(qty)").collectArrays()).toEqual([[1200]]);
});

test("the text of a null is not respelled, and a malformed record keeps its own text", async () => {
  const rows = await csv("1,5;-1,0\n2,5;x\n", "a double, b double, _corrupt_record string", { nullValue: "-1,0" });
  expect(rows).toEqual([
    [1.5, null, null],
    [2.5, null, "2,5;x"],
  ]);
});

test.each([
  [["1.234,5", "7"], ";", "double"],
  [["1,234,567", "7"], ",", "int"],
  [["25/12/2025", "03/04/2025"], ",", "string"],
  [["25/12/2025", "03/04/2025"], ";", "date"],
  [["25.12.2025 10:00", "2025-01-02"], ";", "timestamp"],
  [["1,2", "3,4"], ",", "string"],
  [["192.168.100.200"], ";", "string"],
  [["123 456 789"], ",", "string"],
  [["10.11.12"], ",", "string"],
  [["$5"], ",", "string"],
])("%j between %j is inferred as %s", async (values, sep, type) => {
  const schema = await frame("csv", table(values, sep), { inferSchema: true }).schema();
  expect(schema.simpleString()).toBe(`struct<_c0:int,_c1:${type}>`);
});

test("inference names the stray text that makes a column of numbers STRING", async () => {
  await csv(table(["1", "2", "n/a"], ","), undefined, { inferSchema: true });
  expect(warnings).toEqual([expect.stringMatching(/`_c1`.*"n\/a"/)]);
});

test("JSON dates, numbers as text and whole numbers with a point", async () => {
  const text = '{"d":"03/04/2025","n":12.0,"x":"1.5","s":[1]}\n{"d":"25/12/2025","n":3,"x":"2"}\n';
  expect(await json(text, "d date, n int, x double, s array<int>")).toEqual([
    ["2025-04-03", 12, 1.5, [1]],
    ["2025-12-25", 3, 2, null],
  ]);
  await expect(json('{"d":"03/04/2025"}', "d date")).rejects.toThrow("AMBIGUOUS_VALUE_IN_FILE");
});

test("a column of codes is inferred as text, beside one of numbers that are spelled with spaces", async () => {
  const text = `codes;amount;wide\n${"0344 1822;1 234,5;7\n".repeat(2000)}0416;12;-12345678901234567890123\n`;
  const read = frame("csv", text, { header: true, inferSchema: true });
  expect((await read.schema()).simpleString()).toBe("struct<codes:string,amount:double,wide:decimal(23,0)>");
  expect(await read.select("codes", "amount").limit(1).collectArrays()).toEqual([["0344 1822", 1234.5]]);
});
