/** Dates and time stamps as Spark's casts read and write them. Readers give undefined for bad text. */
import { dayOfMicros, formatDate, fractionText, microsOf, padded, timeOf, validDays } from "../../plan/calendar.js";
import { isStorable } from "./calendar.js";
import { findZone, toInstant, toLocal, type Zone } from "./zones.js";

const DATE = /^([+-]?\d{4,7})(?:-(\d\d?)(?:-(\d\d?)(?:[ T].*)?)?)?$/s;
const DATE_AND_REST = /^([+-]?\d{4,6})(?:-(\d\d?)(?:-(\d\d?)(?:[ T](.*))?)?)?$/s;
const TIME = /^(\d\d?)(?::(\d\d?)(?::(\d\d?)(?:\.(\d*))?(\D.*)?)?)?$/s;

interface TimestampText {
  /** Undefined for a time of day alone. */
  readonly days?: number;
  readonly sinceMidnight: bigint;
  readonly zone?: Zone;
}

/** Spark trims spaces and every ASCII control character. */
function trimmed(text: string): string {
  const isBlank = (index: number): boolean => text[index] <= " " || text[index] === "\x7f";
  let [start, end] = [0, text.length];
  while (start < end && isBlank(start)) start++;
  while (start < end && isBlank(end - 1)) end--;
  return text.slice(start, end);
}

function daysOfMatch([, year, month = "1", day = "1"]: RegExpExecArray): number | undefined {
  return validDays({ year: Number(year), month: Number(month), day: Number(day) });
}

export function parseDate(text: string): number | undefined {
  const match = DATE.exec(trimmed(text));
  return match ? daysOfMatch(match) : undefined;
}

function parseTime(text: string): TimestampText | undefined {
  const match = TIME.exec(text);
  if (!match) return undefined;
  const [hour, minute, second] = match.slice(1, 4).map((digits) => Number(digits ?? 0));
  const [fraction = "", zoneName] = match.slice(4);
  const zone = zoneName === undefined ? undefined : findZone(trimmed(zoneName));
  if (hour > 23 || minute > 59 || second > 59 || (zoneName !== undefined && !zone)) return undefined;
  const micro = Number(fraction.slice(0, 6).padEnd(6, "0"));
  return { sinceMidnight: microsOf(0, { hour, minute, second, micro }), zone };
}

export function splitTimestamp(text: string): TimestampText | undefined {
  const body = trimmed(text);
  const match = DATE_AND_REST.exec(body);
  if (!match) {
    if (text.startsWith("T")) return parseTime(body.slice(1));
    return body.includes(":") ? parseTime(body) : undefined;
  }
  const days = daysOfMatch(match);
  const time = parseTime(match[4] ?? "0");
  return days === undefined || !time ? undefined : { ...time, days };
}

const MIDNIGHT = { hour: 0, minute: 0, second: 0, micro: 0 };

/** A zone in the text wins over the one given. A time of day alone is on the day of `now`. */
export function parseTimestamp(text: string, zone: Zone, now = BigInt(Date.now()) * 1000n): bigint | undefined {
  const parts = splitTimestamp(text);
  if (!parts) return undefined;
  const applied = parts.zone ?? zone;
  const days = parts.days ?? dayOfMicros(toLocal(now, applied));
  const instant = toInstant(microsOf(days, MIDNIGHT) + parts.sinceMidnight, applied);
  return isStorable(instant) ? instant : undefined;
}

/** A zone in the text is ignored. */
export function parseTimestampNtz(text: string): bigint | undefined {
  const parts = splitTimestamp(text);
  if (parts?.days === undefined) return undefined;
  const local = microsOf(parts.days, MIDNIGHT) + parts.sinceMidnight;
  return isStorable(local) ? local : undefined;
}

export function formatTimestamp(micros: bigint, zone: Zone): string {
  const local = toLocal(micros, zone);
  const { hour, minute, second, micro } = timeOf(local);
  const time = [hour, minute, second].map((part) => padded(part, 2)).join(":");
  return `${formatDate(dayOfMicros(local))} ${time}${fractionText(micro)}`;
}
