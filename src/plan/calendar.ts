/** The proleptic Gregorian calendar, over the whole range of Spark's types, which is wider than that of `Date`. */
import { MICROS_PER_DAY } from "./value.js";

export const MICROS_PER_SECOND = 1_000_000n;
export const SECONDS_PER_DAY = 86_400;
export const DAYS_PER_400_YEARS = 146_097;

/** The size of each field of an interval, in months or microseconds. */
export const FIELD_SIZE = {
  year: 12n,
  month: 1n,
  day: MICROS_PER_DAY,
  hour: 3600n * MICROS_PER_SECOND,
  minute: 60n * MICROS_PER_SECOND,
  second: MICROS_PER_SECOND,
} as const;

export interface CivilDate {
  readonly year: number;
  readonly month: number;
  readonly day: number;
}

export interface CivilTime {
  readonly hour: number;
  readonly minute: number;
  readonly second: number;
  readonly micro: number;
}

export function floorDivide(value: bigint, divisor: bigint): bigint {
  return value / divisor - (value % divisor < 0n ? 1n : 0n);
}

export function floorModulo(value: number, divisor: number): number {
  return ((value % divisor) + divisor) % divisor;
}

function daysInMonth(year: number, month: number): number {
  if (month !== 2) return [4, 6, 9, 11].includes(month) ? 30 : 31;
  return year % 4 === 0 && (year % 100 !== 0 || year % 400 === 0) ? 29 : 28;
}

/** Days since 1970-01-01. The calendar repeats every 400 years, so `Date` only ever sees the years 2000 to 2399. */
export function daysOf({ year, month, day }: CivilDate): number {
  const cycles = Math.floor(year / 400) - 5;
  return Date.UTC(year - cycles * 400, month - 1, day) / (SECONDS_PER_DAY * 1000) + cycles * DAYS_PER_400_YEARS;
}

export function dateOf(days: number): CivilDate {
  const cycles = Math.floor(days / DAYS_PER_400_YEARS);
  const date = new Date((days - cycles * DAYS_PER_400_YEARS) * SECONDS_PER_DAY * 1000);
  return { year: date.getUTCFullYear() + cycles * 400, month: date.getUTCMonth() + 1, day: date.getUTCDate() };
}

/** Undefined if there is no such day, or a DATE cannot hold it. */
export function validDays(date: CivilDate): number | undefined {
  const { year, month, day } = date;
  if (month < 1 || month > 12 || day < 1 || day > daysInMonth(year, month)) return undefined;
  const days = daysOf(date);
  return Math.abs(days) < 2 ** 31 - 1 ? days : undefined;
}

export function dayOfMicros(micros: bigint): number {
  return Number(floorDivide(micros, MICROS_PER_DAY));
}

export function timeOf(micros: bigint): CivilTime {
  const sinceMidnight = floorModulo(Number(micros % MICROS_PER_DAY), Number(MICROS_PER_DAY));
  const seconds = Math.floor(sinceMidnight / 1e6);
  return {
    hour: Math.floor(seconds / 3600),
    minute: Math.floor(seconds / 60) % 60,
    second: seconds % 60,
    micro: sinceMidnight % 1e6,
  };
}

export function microsOf(days: number, { hour, minute, second, micro }: CivilTime): bigint {
  return BigInt(days) * MICROS_PER_DAY + BigInt(((hour * 60 + minute) * 60 + second) * 1e6 + micro);
}

export function padded(value: number | bigint, width: number): string {
  return String(value).padStart(width, "0");
}

export function formatDate(days: number): string {
  const { year, month, day } = dateOf(days);
  const sign = year < 0 ? "-" : year > 9999 ? "+" : "";
  return `${sign}${padded(Math.abs(year), 4)}-${padded(month, 2)}-${padded(day, 2)}`;
}

/** The point and the digits of a fraction of a second, without trailing zeros. */
export function fractionText(micros: number | bigint): string {
  return `.${padded(micros, 6)}`.replace(/\.?0*$/, "");
}
