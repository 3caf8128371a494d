export interface CalendarInterval {
  readonly months: number;
  readonly days: number;
  readonly micros: bigint;
}

/**
 * A value inside Millrace. It is exact, and means something only beside its type.
 *
 * | Type | Form |
 * | --- | --- |
 * | tinyint, smallint, int, float, double | number |
 * | bigint | bigint |
 * | decimal | bigint, unscaled |
 * | date | number of days since 1970-01-01 |
 * | timestamp, timestamp_ntz | bigint of microseconds since 1970-01-01 00:00 |
 * | yearMonth, dayTime | number of months; bigint of microseconds |
 * | geometry | `[x, y, wkb]`, as geometry/stored.ts has it |
 * | array, struct, map | array of elements; of field values; of `[key, value]` pairs |
 */
export type Value = null | boolean | number | bigint | string | Uint8Array | CalendarInterval | readonly Value[];

export type ValueRow = readonly Value[];

export const MICROS_PER_DAY = 86_400_000_000n;

/** The plain digits of a decimal, such as `-0.50` for -50 at scale 2. */
export function decimalText(unscaled: bigint, scale: number): string {
  const digits = (unscaled < 0n ? -unscaled : unscaled).toString().padStart(scale + 1, "0");
  const point = digits.length - scale;
  return `${unscaled < 0n ? "-" : ""}${digits.slice(0, point)}${scale > 0 ? "." : ""}${digits.slice(point)}`;
}
