import { expect, test } from "vitest";
import { MAX_NESTING } from "../../src/sql/cursor.js";
import { parseStatement } from "../../src/sql/parse.js";

test("a syntax error shows the place", () => {
  expect(() => parseStatement("SELECT a\nFROM t\nWHERE a = = 1")).toThrow(
    "At line 3, column 11:\n  WHERE a = = 1\n            ^",
  );
});

test.each([
  ["SELEC 1", "SELECT"],
  ["SELECT a FORM t", "FROM"],
  ["SELECT * FROM t WHER a > 1", "WHERE"],
  ["SELECT a FROM t GRUOP BY a", "GROUP"],
  ["CREATE TEMPORY VIEW v AS SELECT 1", "TEMPORARY"],
])("%s suggests %s", (text, keyword) => {
  expect(() => parseStatement(text)).toThrow(`Did you mean ${keyword} `);
});

test.each([
  ["", "PARSE_EMPTY_STATEMENT"],
  ["SELECT 'a", "string is never closed"],
  ["SELECT 1 /* a", "UNCLOSED_BRACKETED_COMMENT"],
  ["SELECT a, FROM t", "TRAILING_COMMA_IN_SELECT"],
  ["SELECT 1; SELECT 2", "spark.execute()"],
  ["SELECT * FROM my-table", "INVALID_IDENTIFIER"],
  ["SELECT CAST(a AS VARIANT)", "does not support the VARIANT type"],
  ["SELECT a COLLATE UNICODE", "does not support collations"],
  ["DELETE FROM t", "does not support DELETE statements"],
  ["CREATE TABLE t (a INT) CLUSTERED BY (a) INTO 2 BUCKETS", "does not support bucketed tables"],
])("%j fails with %s", (text, message) => {
  expect(() => parseStatement(text)).toThrow(message);
});

test.each([
  ["SELECT ", "(", "1", ")", ""],
  ["SELECT ", "f(", "1", ")", ""],
  ["SELECT ", "NOT ", "a", "", ""],
  ["SELECT ", "- ", "a", "", ""],
  ["SELECT ", "a[", "1", "]", ""],
  ["SELECT ", "CASE WHEN a THEN ", "1", " END", ""],
  ["SELECT NULL::", "array<", "int", ">", ""],
  ["", "SELECT * FROM (", "SELECT 1", ")", ""],
  ["SELECT * FROM ", "(", "t", ")", ""],
  ["SELECT 1 GROUP BY ", "GROUPING SETS (", "a", ")", ""],
])("nesting of %j%j has a limit", (before, open, middle, close, after) => {
  const nested = (depth) => before + open.repeat(depth) + middle + close.repeat(depth) + after;
  expect(parseStatement(nested(MAX_NESTING - 2)).kind).toBe("query");
  expect(() => parseStatement(nested(20_000))).toThrow(`at most ${MAX_NESTING} levels`);
});

test.each([
  ["SELECT ", "a = 1", " OR "],
  ["SELECT ", "a", " + "],
  ["SELECT ", "(a) b", ", "],
  ["", "SELECT 1", " UNION ALL "],
  ["VALUES ", "(1, 'a')", ", "],
])("a flat chain of %j%j has no limit", (before, item, separator) => {
  expect(parseStatement(before + Array(20_000).fill(item).join(separator)).kind).toBe("query");
});
