import { type TypeOf, typeSql } from "../../plan/data-type.js";
import { type CalendarInterval, decimalText, MICROS_PER_DAY } from "../../plan/value.js";

const MILLIS_PER_DAY = 86_400_000;
/** The Gregorian calendar repeats every 400 years, which lets a `Date` serve for years beyond its own range. */
const DAYS_PER_ERA = 146_097;
const SECOND = 1_000_000n;
const MINUTE = 60n * SECOND;
const HOUR = 60n * MINUTE;

export function floorDivide(dividend: bigint, divisor: bigint): bigint {
  return dividend / divisor - (dividend % divisor < 0n ? 1n : 0n);
}

function twoDigits(value: bigint): string {
  return String(value).padStart(2, "0");
}

/** Seconds with no zeros at the end of their fraction. */
function secondsText(micros: bigint): string {
  return decimalText(micros, 6).replace(/\.?0+$/, "");
}

export function dateText(days: number): string {
  const eras = Math.floor(days / DAYS_PER_ERA);
  const date = new Date((days - eras * DAYS_PER_ERA) * MILLIS_PER_DAY);
  const year = date.getUTCFullYear() + eras * 400;
  const sign = year < 0 ? "-" : year > 9999 ? "+" : "";
  return sign + String(Math.abs(year)).padStart(4, "0") + date.toISOString().slice(4, 10);
}

/** `2024-01-31T12:00:00.000000`, always with six digits, so that the texts sort as the times do. */
export function dateTimeText(micros: bigint): string {
  const days = floorDivide(micros, MICROS_PER_DAY);
  const time = micros - days * MICROS_PER_DAY;
  const seconds = decimalText(time % MINUTE, 6).padStart(9, "0");
  return `${dateText(Number(days))}T${twoDigits(time / HOUR)}:${twoDigits((time % HOUR) / MINUTE)}:${seconds}`;
}

export function parseDate(text: string): number | undefined {
  const [, year, month, day] = (/^([+-]?\d{4,7})-(\d\d)-(\d\d)$/.exec(text) ?? []).map(Number);
  const eras = Math.floor(year / 400) - 5;
  const date = new Date(Date.UTC(year - eras * 400, month - 1, day));
  const days = date.getTime() / MILLIS_PER_DAY + eras * DAYS_PER_ERA;
  return date.getUTCMonth() === month - 1 && days === (days | 0) ? days : undefined;
}

const DATE_TIME =
  /^(.+?)(?:[T ]([01]\d|2[0-3]):([0-5]\d)(?::([0-5]\d)(?:\.(\d{1,9}))?)?(Z|([+-])(\d\d):?([0-5]\d)?)?)?$/;

/** An ISO date and time as microseconds on its own clock, with that clock's offset if the text has one. */
export function parseDateTime(text: string): { readonly local: bigint; readonly offset?: bigint } | undefined {
  const [, date = "", hour = 0, minute = 0, second = 0, fraction = "", zone, sign, zoneHours = 0, zoneMinutes = 0] =
    DATE_TIME.exec(text) ?? [];
  const days = parseDate(date);
  if (days === undefined) return undefined;
  const time = BigInt(hour) * HOUR + BigInt(minute) * MINUTE + BigInt(second + fraction.padEnd(6, "0").slice(0, 6));
  const offset = (BigInt(zoneHours) * HOUR + BigInt(zoneMinutes) * MINUTE) * (sign === "-" ? -1n : 1n);
  return { local: BigInt(days) * MICROS_PER_DAY + time, offset: zone ? offset : undefined };
}

const FIELDS = {
  yearMonth: [
    ["year", 12n, ""],
    ["month", 1n, "-"],
  ],
  dayTime: [
    ["day", MICROS_PER_DAY, ""],
    ["hour", HOUR, " "],
    ["minute", MINUTE, ":"],
    ["second", SECOND, ":"],
  ],
} as const;

/** Such as `INTERVAL '1 02:03' DAY TO MINUTE`, from months or microseconds. */
export function intervalText(amount: bigint, type: TypeOf<"yearMonth" | "dayTime">): string {
  const fields = FIELDS[type.kind];
  const position = (wanted: string): number => fields.findIndex(([name]) => name === wanted);
  let rest = amount < 0n ? -amount : amount;
  const parts = fields.slice(position(type.start), position(type.end) + 1).map(([name, size, separator], index) => {
    const count = rest / size;
    const fraction = name === "second" ? secondsText(rest % size).slice(1) : "";
    rest %= size;
    return (index > 0 ? separator : "") + (size > 12n && name !== "day" ? twoDigits(count) : count) + fraction;
  });
  return `INTERVAL '${amount < 0n ? "-" : ""}${parts.join("")}' ${typeSql(type).slice("INTERVAL ".length)}`;
}

export function calendarIntervalText({ months, days, micros }: CalendarInterval): string {
  const amounts = {
    years: Math.trunc(months / 12),
    months: months % 12,
    days,
    hours: micros / HOUR,
    minutes: (micros % HOUR) / MINUTE,
    seconds: secondsText(micros % MINUTE),
  };
  const parts = Object.entries(amounts).filter(([, amount]) => Number(amount) !== 0);
  return parts.map(([unit, amount]) => `${amount} ${unit}`).join(" ") || "0 seconds";
}
