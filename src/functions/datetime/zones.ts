/** Time zones as Java names and applies them. */

import { MillraceError } from "../../errors/millrace-error.js";
import { DAYS_PER_400_YEARS, floorDivide, MICROS_PER_SECOND, padded, SECONDS_PER_DAY } from "../../plan/calendar.js";
import { remembering } from "../remembering.js";

export interface Zone {
  /** Java's id. For a region, DuckDB knows it too. */
  readonly id: string;
  /** Seconds east of UTC, if that never changes. */
  readonly fixed?: number;
  /** Seconds east of UTC at a number of seconds since 1970. */
  offsetAt(seconds: number): number;
}

const SHORT_IDS: ReadonlyMap<string, string> = new Map(
  `ACT=Australia/Darwin AET=Australia/Sydney AGT=America/Argentina/Buenos_Aires ART=Africa/Cairo
  AST=America/Anchorage BET=America/Sao_Paulo BST=Asia/Dhaka CAT=Africa/Harare CNT=America/St_Johns
  CST=America/Chicago CTT=Asia/Shanghai EAT=Africa/Addis_Ababa ECT=Europe/Paris IET=America/Indiana/Indianapolis
  IST=Asia/Kolkata JST=Asia/Tokyo MIT=Pacific/Apia NET=Asia/Yerevan NST=Pacific/Auckland PLT=Asia/Karachi
  PNT=America/Phoenix PRT=America/Puerto_Rico PST=America/Los_Angeles SST=Pacific/Guadalcanal VST=Asia/Ho_Chi_Minh
  EST=-05:00 MST=-07:00 HST=-10:00`
    .split(/\s+/)
    .map((pair) => pair.split("=") as [string, string]),
);

export const LARGEST_OFFSET = 18 * 3600;

/** The hours, minutes and seconds of an offset's size, in two digits each. */
export function offsetParts(offset: number): string[] {
  const size = Math.abs(offset);
  return [Math.floor(size / 3600), Math.floor(size / 60) % 60, size % 60].map((part) => padded(part, 2));
}

export function offsetText(offset: number): string {
  return `${offset < 0 ? "-" : "+"}${offsetParts(offset).join(":").replace(/:00$/, "")}`;
}

export function fixedZone(offset: number, prefix = ""): Zone {
  return { id: offset === 0 ? prefix || "Z" : prefix + offsetText(offset), fixed: offset, offsetAt: () => offset };
}

export const UTC = fixedZone(0, "UTC");

function parseOffset(text: string): number | undefined {
  const match = /^([+-])(?:(\d)|(\d\d)(?:(:?)([0-5]\d)(?:\4([0-5]\d))?)?)$/.exec(text);
  if (!match) return undefined;
  const [, sign, digit, hours = digit, , minutes = 0, seconds = 0] = match;
  const size = Number(hours) * 3600 + Number(minutes) * 60 + Number(seconds);
  if (size > LARGEST_OFFSET) return undefined;
  return sign === "-" ? 0 - size : size;
}

/** Before the first recorded change and after the last, a zone's rules repeat with the calendar. */
function withinRangeOfDate(seconds: number): number {
  const cycle = DAYS_PER_400_YEARS * SECONDS_PER_DAY;
  return Math.abs(seconds) < 2 * cycle ? seconds : (seconds % cycle) + Math.sign(seconds) * cycle;
}

function offsetFormat(id: string): Intl.DateTimeFormat | undefined {
  try {
    return new Intl.DateTimeFormat("en-US", { timeZone: id, timeZoneName: "longOffset" });
  } catch {
    return undefined;
  }
}

/** A region's name with its proper letter case. */
export const regionSpelling = remembering((id: string): string => offsetFormat(id)?.resolvedOptions().timeZone ?? id);

function regionZone(id: string): Zone | undefined {
  const format = /^[A-Z][\w+-]+(\/[A-Z][\w+-]+)*$/.test(id) ? offsetFormat(id) : undefined;
  if (!format) return undefined;
  // Intl ignores letter case, and Java does not.
  const known = regionSpelling(id);
  if (known !== id && known.toLowerCase() === id.toLowerCase()) return undefined;
  if (known === "UTC") return { ...UTC, id };
  const lookUp = (seconds: number): number =>
    parseOffset(
      format
        .format(withinRangeOfDate(seconds) * 1000)
        .replace(/^.*GMT/, "")
        .replace("\u2212", "-"),
    ) ?? 0;
  const atStartOfDay = remembering((day: number) => lookUp(day * SECONDS_PER_DAY));
  return {
    id,
    offsetAt: (seconds) => {
      const day = Math.floor(seconds / SECONDS_PER_DAY);
      return atStartOfDay(day) === atStartOfDay(day + 1) ? atStartOfDay(day) : lookUp(seconds);
    },
  };
}

/** The zone that Spark would read this text as: a region, a short id such as PST, or an offset. */
export const findZone = remembering((name: string): Zone | undefined => {
  const id = (SHORT_IDS.get(name) ?? name).replace(/([+-])(\d):/, "$10$2:").replace(/([+-]\d\d):(\d)$/, "$1:0$2");
  if (id === "Z") return fixedZone(0);
  const [, prefix, rest] = /^(UTC|GMT|UT|)([+-].*)?$/s.exec(id) ?? [];
  if (!prefix && !rest) return regionZone(id);
  const offset = rest ? parseOffset(rest) : 0;
  return offset === undefined ? undefined : fixedZone(offset, prefix);
});

const ZONE_ADVICE = "Give a region such as America/Los_Angeles, or an offset from -18:00 to +18:00.";

export function zoneNamed(name: string, code = "INVALID_TIMEZONE"): Zone {
  const zone = findZone(name);
  if (zone) return zone;
  throw new MillraceError(code, `'${name}' is not a time zone. ${ZONE_ADVICE}`);
}

export function offsetOf(instant: bigint, zone: Zone): number {
  return zone.fixed ?? zone.offsetAt(Number(floorDivide(instant, MICROS_PER_SECOND)));
}

/** What clocks in the zone show at an instant. */
export function toLocal(instant: bigint, zone: Zone): bigint {
  return instant + BigInt(offsetOf(instant, zone)) * MICROS_PER_SECOND;
}

/** The first instant at which clocks in the zone show a time. A time that they skip moves on by the gap's length. */
export function toInstant(local: bigint, zone: Zone): bigint {
  const seconds = Number(floorDivide(local, MICROS_PER_SECOND));
  const before = zone.offsetAt(seconds - SECONDS_PER_DAY);
  const after = zone.offsetAt(seconds - before);
  return local - BigInt(zone.offsetAt(seconds - after) === after ? after : before) * MICROS_PER_SECOND;
}
