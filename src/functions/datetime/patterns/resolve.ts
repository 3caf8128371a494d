/** Turns the fields that a pattern read into one time, by Java's strict rules and with Spark's defaults. */
import { dateOf, microsOf, validDays } from "../../../plan/calendar.js";
import { isStorable } from "../calendar.js";

/** Values by their pattern letters. The fraction `S` is in nanoseconds. */
export type Fields = Readonly<Record<string, number | undefined>>;

function within(value: number | undefined, least: number, most: number): boolean {
  return value === undefined || (value >= least && value <= most);
}

function inRange({ H, k, K, h, m, s, D }: Fields): boolean {
  const hours = within(H, 0, 23) && within(k, 1, 24) && within(K, 0, 11) && within(h, 1, 12);
  return hours && within(m, 0, 59) && within(s, 0, 59) && within(D, 1, 366);
}

function agree(first: number | undefined, second: number | undefined): boolean {
  return first === undefined || second === undefined || first === second;
}

function resolveYear({ y, G }: Fields, withEra: boolean): number | undefined {
  if (y === undefined || !withEra) return y ?? 1970;
  if (y < 1) return undefined;
  return G === undefined ? 1970 : G === 1 ? y : 1 - y;
}

function resolveDays(fields: Fields, withEra: boolean): number | undefined {
  const { M, d, D } = fields;
  const year = resolveYear(fields, withEra);
  if (year === undefined) return undefined;
  if (D === undefined) return validDays({ year, month: M ?? 1, day: d ?? 1 });
  const first = validDays({ year, month: 1, day: 1 });
  if (first === undefined) return undefined;
  const date = dateOf(first + D - 1);
  return date.year === year && agree(date.month, M) && agree(date.day, d) ? first + D - 1 : undefined;
}

function resolveHour({ H, k, K, h, a }: Fields): number | undefined {
  const [fromK, fromH] = [k === undefined ? k : k % 24, h === undefined ? h : h % 12];
  const [ofDay, ofHalf] = [H ?? fromK, K ?? fromH];
  if (!agree(H, fromK) || !agree(K, fromH)) return undefined;
  if (ofDay === undefined) return (a ?? 0) * 12 + (ofHalf ?? 0);
  return agree(ofDay % 12, ofHalf) && agree(Math.floor(ofDay / 12), a) ? ofDay : undefined;
}

/** Microseconds since 1970 on the clock, or undefined if a field is out of range or two contradict each other. */
export function resolveFields(fields: Fields, withEra: boolean): bigint | undefined {
  const [days, hour] = [resolveDays(fields, withEra), resolveHour(fields)];
  if (!inRange(fields) || days === undefined || hour === undefined) return undefined;
  const { m: minute = 0, s: second = 0, S: nanos = 0 } = fields;
  const local = microsOf(days, { hour, minute, second, micro: Math.floor(nanos / 1000) });
  return isStorable(local) ? local : undefined;
}
