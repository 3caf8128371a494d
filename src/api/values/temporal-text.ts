import { dayOfMicros, FIELD_SIZE, formatDate, padded, timeOf, validDays } from "../../plan/calendar.js";
import { MICROS_PER_DAY } from "../../plan/value.js";

const { hour: HOUR, minute: MINUTE } = FIELD_SIZE;

/** `2024-01-31T12:00:00.000000`, always with six digits, so that the texts sort as the times do. */
export function dateTimeText(micros: bigint): string {
  const { hour, minute, second, micro } = timeOf(micros);
  return `${formatDate(dayOfMicros(micros))}T${padded(hour, 2)}:${padded(minute, 2)}:${padded(second, 2)}.${padded(micro, 6)}`;
}

export function parseDate(text: string): number | undefined {
  const [, year, month, day] = (/^([+-]?\d{4,7})-(\d\d)-(\d\d)$/.exec(text) ?? []).map(Number);
  return validDays({ year, month, day });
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
