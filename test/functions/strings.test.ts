import { DuckDBInstance } from "@duckdb/node-api";
import { expect, onTestFinished, test } from "vitest";
import { quoteString } from "../../src/dialect/quote.js";
import { ExpressionCompiler } from "../../src/engine/duckdb/compile/expression-compiler.js";
import { Configuration } from "../../src/engine/settings.js";
import { JSON_OPTIONS } from "../../src/functions/records/json/options.js";
import { nativeJsonReading } from "../../src/functions/records/json/read-native.js";
import { T } from "../../src/plan/data-type.js";
import { parseSchema } from "../../src/sql/parse.js";
import { answer } from "../support/answers.js";
import { testSession } from "../support/sessions.js";

function lowered(name, ...constants) {
  const compiler = new ExpressionCompiler(new Configuration().snapshot());
  const sql = compiler.context.apply(name, ["s", T.string], ...constants.map((value) => ({ value, type: T.string })));
  return { sql: sql.replace(/[()]/g, " ").replace(/ +/g, " ").trim(), scripts: compiler.scripts.size };
}

test.each([
  [" ", " "],
  ["\\|", "|"],
  ["[,]", ","],
  ["\\Q.*\\E", ".*"],
])("splitting on /%s/ is a bare split on a literal", (pattern, separator) => {
  expect(lowered("split", pattern).sql).toBe(`string_split s , '${separator}'`);
});

test("a constant LIKE pattern is DuckDB's own LIKE", () => {
  expect(lowered("like", "%a_").sql).toBe("s LIKE '%a_'");
});

test.each([
  ["split", "\\s+"],
  ["rlike", "(?i)^\\p{L}+[0-9]?"],
  ["regexp_extract", "(\\d+)-(\\d+)"],
  ["regexp_replace", "^0*", ""],
  ["regexp_replace", "(a)|b", "$1"],
])("%s with /%s/ needs no JavaScript", (name, ...constants) => {
  expect(lowered(name, ...constants).scripts).toBe(0);
});

test("DuckDB reads well-formed JSON records, and leaves the others", async () => {
  const instance = await DuckDBInstance.create();
  onTestFinished(() => instance.closeSync());
  const connection = await instance.connect();
  const { context } = new ExpressionCompiler(new Configuration().snapshot());
  const type = T.struct(parseSchema("id BIGINT, at TIMESTAMP, items ARRAY<STRUCT<id: INT, price: DECIMAL(8,2)>>"));
  const isNative = async (record) => {
    const reading = nativeJsonReading(
      quoteString(record),
      type,
      JSON_OPTIONS,
      { fails: true, corruptField: -1 },
      context,
    );
    return (await connection.runAndReadAll(`SELECT (${reading.applies}) IS TRUE`)).getRows()[0][0];
  };
  const expected = {
    "{}": true,
    '{"items": [{"price": 1.5, "id": 1}, {"id": 2}, null], "id": 1, "at": "2030-01-01T00:00:00Z"}': true,
    '{"other": {"id": "x", "deep": [[]]}, "items": null}': true,
    '{"id": 1, "id": 2}': false,
    '{"items": [{"id": 1, "id": 2}]}': false,
    '{"id": "1"}': false,
    '{"id": 1,}': false,
    '{"id": 1 "at": null}': false,
  };
  for (const [record, native] of Object.entries(expected)) expect.soft(await isNative(record), record).toBe(native);
});

test.each([100, 1000])("from_json reads records of %i fields in any order", async (width) => {
  const names = Array.from({ length: width }, (_, index) => `field_${index}`);
  const record = JSON.stringify(Object.fromEntries(names.map((name, index) => [name, index]).reverse()));
  const parsed = `from_json(concat('${record}', space(id % 2)), '${names.map((name) => `${name} INT`)}')`;
  const { rows } = await answer(testSession(), `SELECT sum(r.field_7) FROM (SELECT ${parsed} r FROM range(200))`);
  expect(rows).toEqual([["1400"]]);
});

test.each([
  ["repeat('ab', 100000) RLIKE '^(?=a)(a|b)*$'", "REGEX_TOO_DEEP"],
  ["split('a', concat(repeat('(', 1000), repeat(')', 1000)))", "INVALID_PARAMETER_VALUE.PATTERN"],
  ["repeat('ab', 2147483647)", "ARITHMETIC_OVERFLOW"],
  ["format_string('%9999999999d', 1)", "UNSUPPORTED_FEATURE"],
  ["format_string('%d', 'one')", "INVALID_FORMAT.UNEXPECTED_TOKEN"],
  ["unbase64('YQ=')", "CONVERSION_INVALID_INPUT"],
  ["from_json('{}', 'a INT', map('dateFromat', 'y'))", "UNKNOWN_OPTION"],
  [
    "from_json(repeat('[', 100000), 'a INT', map('mode', 'FAILFAST'))",
    "MALFORMED_RECORD_IN_PARSING.WITHOUT_SUGGESTION",
  ],
])("%s fails with %s", async (expression, code) => {
  expect((await answer(testSession(), `SELECT ${expression}`)).error).toBe(code);
});
