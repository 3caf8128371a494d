import { expect, test } from "vitest";
import { ExpressionCompiler } from "../../src/engine/duckdb/compile/expression-compiler.js";
import { Configuration } from "../../src/engine/settings.js";
import { nativeFormatSql, nativeParseSql } from "../../src/functions/datetime/patterns/native.js";
import { UTC } from "../../src/functions/datetime/zones.js";
import { T } from "../../src/plan/data-type.js";
import { answer } from "../support/answers.js";
import { testSession } from "../support/sessions.js";

const { context } = new ExpressionCompiler(new Configuration().snapshot());

test.each(["Mars/Olympus", "america/chicago", "+19:00", ""])("the session zone '%s' is refused when set", (zone) => {
  expect(() => new Configuration().set("spark.sql.session.timeZone", zone)).toThrow("INVALID_CONF_VALUE.TIME_ZONE");
});

test.each(["yyyy-MM-dd HH:mm:ss", "dd/MM/yyyy", "yyyy MMM dd hh:mm:ss a", "yyyy-MM-dd'T'HH:mm:ss.SSSXXX", "yyyyMMdd"])(
  "the pattern %s is read and written by DuckDB",
  (pattern) => {
    expect(nativeParseSql("text", pattern, UTC, true, context)).toContain("try_strptime");
    expect(nativeFormatSql("instant", "instant", pattern, UTC, context)).toContain("strftime");
  },
);

test("in UTC nothing calls ICU", () => {
  const timestamp = ["instant", T.timestamp] as const;
  const sql = [
    context.cast("text", T.string, T.timestamp),
    context.cast("instant", T.timestamp, T.string),
    context.apply("hour", timestamp),
    context.apply("+", timestamp, ["months", T.yearMonth()]),
  ];
  expect(sql.join()).not.toMatch(/timezone\(|timestamptz/i);
});

test.each([
  "TIMESTAMP '+290000-01-01' + INTERVAL 10000 YEARS",
  "TIMESTAMP '-290000-01-01' - INTERVAL 10000000 DAYS",
  "CAST(DATE '+5000000-01-01' AS TIMESTAMP)",
  "make_timestamp(300000, 1, 1, 0, 0, 0)",
  "CAST(9223372036855 AS TIMESTAMP)",
])("%s overflows with our own error", async (expression) => {
  expect((await answer(testSession(), `SELECT ${expression}`)).error).toBe("DATETIME_OVERFLOW");
});
