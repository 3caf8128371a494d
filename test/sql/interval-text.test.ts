import { expect, test } from "vitest";
import { T } from "../../src/plan/data-type.js";
import { parseCalendarInterval, parseDayTime, parseYearMonth } from "../../src/sql/interval-text.js";

test("the two signs of the long form cancel", () => {
  expect(parseYearMonth(" interval -'-1-2' YEAR  to month ", T.yearMonth())).toBe(14);
  expect(parseYearMonth("-1-2", T.yearMonth())).toBe(-14);
});

test("the most negative intervals fit, and their opposites do not", () => {
  expect(parseYearMonth("-178956970-8", T.yearMonth())).toBe(-(2 ** 31));
  expect(parseDayTime("-106751991 04:00:54.775808", T.dayTime())).toBe(-(2n ** 63n));
  expect(() => parseYearMonth("178956970-8", T.yearMonth())).toThrow("too long");
  expect(() => parseDayTime("106751991 04:00:54.775808", T.dayTime())).toThrow("too long");
});

test("only the first field may exceed its range", () => {
  expect(parseDayTime("100:01.0000019", T.dayTime("minute", "second"))).toBe(6_001_000_001n);
  expect(() => parseDayTime("1:60", T.dayTime("minute", "second"))).toThrow("the second must be 0 to 59");
  expect(() => parseDayTime("1 2", T.dayTime("hour", "minute"))).toThrow("has the form [+|-]h:m");
});

test("units add up in their own parts", () => {
  expect(parseCalendarInterval("INTERVAL 1 year - 2 Months 1 week -.5 seconds 3 milliseconds")).toEqual({
    months: 10,
    days: 7,
    micros: -497_000n,
  });
});
