/** The names of months and days, and the stretch of the calendar that a time stamp can hold. */
import { MillraceError } from "../../errors/millrace-error.js";
import { MICROS_PER_DAY } from "../../plan/value.js";

/** DuckDB's range, which lacks the first four hours and the last microsecond of Spark's. */
export const FIRST_MICROS = -106_751_991n * MICROS_PER_DAY;
export const LAST_MICROS = 2n ** 63n - 2n;

export const MONTH_NAMES =
  "January February March April May June July August September October November December".split(" ");
export const DAY_NAMES = "Monday Tuesday Wednesday Thursday Friday Saturday Sunday".split(" ");

export function isStorable(micros: bigint): boolean {
  return micros >= FIRST_MICROS && micros <= LAST_MICROS;
}

export const TIMESTAMP_OVERFLOW = "The result is outside the range of a time stamp, the years -290308 to 294247.";

export function storable(micros: bigint): bigint {
  if (isStorable(micros)) return micros;
  throw new MillraceError("DATETIME_OVERFLOW", TIMESTAMP_OVERFLOW);
}
