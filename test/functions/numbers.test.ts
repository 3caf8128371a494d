import { expect, test } from "vitest";
import { javaFloatText } from "../../src/functions/casts/float-text.js";
import { Draws, XorShift } from "../../src/functions/random/xor-shift.js";
import { T } from "../../src/plan/data-type.js";
import { testSession } from "../support/sessions.js";

const rowsOf = (spark, sql) => spark.sql(sql).collectArrays();

test("the SQL that prints doubles agrees with the JavaScript at every magnitude", async () => {
  const values = `SELECT (rand(1) - 0.5) * pow(10, id % 60 - 30) AS x FROM range(3000)
    UNION ALL SELECT pow(2, id - 100) FROM range(200) UNION ALL SELECT double(concat(id % 7, 'e', id - 20)) FROM range(40)`;
  const rows = await rowsOf(testSession(), `SELECT x, string(x), string(float(x)) FROM (${values})`);
  expect(rows).toEqual(rows.map(([x]) => [x, javaFloatText(x, T.double), javaFloatText(Math.fround(x), T.float)]));
});

test("rounding a double agrees with rounding the decimal that it prints as", async () => {
  const same = (places) =>
    `round(x, ${places}) = double(round(d, ${places})) AND bround(x, ${places}) = double(bround(d, ${places}))`;
  const values =
    "SELECT d, double(d) AS x FROM (SELECT CAST((id - 5000) * 0.005 * pow(10, id % 5) AS DECIMAL(15,3)) AS d FROM range(10000))";
  const agree = `${same(2)} AND ${same(0)} AND ${same(-1)} AND CAST(x AS DECIMAL(12,2)) = round(d, 2)`;
  expect(await rowsOf(testSession(), `SELECT count_if(${agree}) FROM (${values})`)).toEqual([[10000]]);
});

test.each([
  [5, 2],
  [15, 2],
  [18, 8],
  [30, 10],
])("dividing DECIMAL(%i,%i) rounds the exact quotient", async (precision, scale) => {
  const number = (seed) =>
    `CAST((rand(${seed}) - 0.5) * pow(10, floor(rand(${seed + 2}) * ${precision}) - ${scale}) AS DECIMAL(${precision},${scale}))`;
  const pairs = `SELECT ${number(1)} AS a, ${number(2)} AS b FROM range(1000)`;
  const rows = await rowsOf(testSession(), `SELECT a, b, a / b FROM (${pairs}) WHERE b <> 0`);
  const size = (value) => (value < 0n ? -value : value);
  const wrong = rows.filter((row) => {
    const [a, b, quotient] = row.map((text) => BigInt(text.replace(".", "")));
    return 2n * size(a * 10n ** BigInt(row[2].split(".")[1].length) - quotient * b) > size(b);
  });
  expect(rows.length).toBeGreaterThan(500);
  expect(wrong).toEqual([]);
});

test("a seed's draws can be read in any order", () => {
  const generator = XorShift.seeded(9n);
  const inOrder = Array.from({ length: 7000 }, () => generator.int());
  const draws = new Draws(9n, (source) => [source.int()]);
  const positions = [6999, 0, 2048, 2047, 4500, 1];
  expect(positions.map((position) => draws.at(position))).toEqual(positions.map((position) => inOrder[position]));
});

test("seeded random values do not depend on the number of threads", async () => {
  const sql = "SELECT count(*), sum(id) FROM range(400000) WHERE rand(4) < 0.5";
  const [one, four] = await Promise.all(
    ["1", "4"].map((threads) => rowsOf(testSession({ "millrace.threads": threads }), sql)),
  );
  expect(four).toEqual(one);
});

test.each([
  ["parse_json('1')", "VARIANT"],
  ["hll_sketch_agg(1)", "sketches"],
  ["xpath_int('<a/>', 'a')", "XML"],
  ["make_time(1, 2, 3)", "TIME"],
  ["reflect('a', 'b')", "JVM reflection"],
])("%s is refused by name", async (call, feature) => {
  const refusal = { code: "UNSUPPORTED_FEATURE", message: expect.stringContaining(feature) };
  await expect(rowsOf(testSession(), `SELECT ${call}`)).rejects.toMatchObject(refusal);
});

test.each([
  ["2147483647 + n", "ARITHMETIC_OVERFLOW", "2147483647 + 1 overflows"],
  ["int(concat('x', n))", "CAST_INVALID_INPUT", "'x1' cannot be cast to INT"],
  [`${"9".repeat(38)} * (n + 1)`, "NUMERIC_VALUE_OUT_OF_RANGE.WITH_SUGGESTION", "more than 38 digits"],
  ["n / (n - 1)", "DIVIDE_BY_ZERO", "try_divide"],
])("%s fails in Millrace's own words", async (expression, code, words) => {
  const error = await rowsOf(testSession(), `SELECT ${expression} FROM VALUES (1), (1) t(n)`).catch((thrown) => thrown);
  expect(error).toMatchObject({ code, message: expect.stringContaining(words) });
  expect(error.message).not.toMatch(/Error:|INT32|millrace>>/);
});
