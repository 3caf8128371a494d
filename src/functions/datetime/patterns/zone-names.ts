/** Names such as PST and Pacific Standard Time. Intl has the long ones; Java's short ones are listed here. */

import { unsupported } from "../../../errors/millrace-error.js";
import { dateOf, dayOfMicros, daysOf, MICROS_PER_SECOND, SECONDS_PER_DAY } from "../../../plan/calendar.js";
import { remembering } from "../../remembering.js";
import { offsetOf, offsetText, type Zone, zoneNamed } from "../zones.js";

/** A zone, then its short names in winter and in summer. A name with `?` is one that Java reads as some other zone. */
const NAMED_ZONES = `UTC UTC, GMT GMT, America/Los_Angeles PST PDT, America/Denver MST MDT, America/Chicago CST CDT,
  America/New_York EST EDT, America/Halifax AST ADT, America/Anchorage AKST AKDT, America/St_Johns NST NDT,
  Pacific/Honolulu HST, America/Sao_Paulo BRT, Europe/London GMT BST?, Europe/Lisbon WET WEST, Europe/Paris CET CEST,
  Europe/Athens EET EEST, Europe/Moscow MSK, Asia/Kolkata IST?, Asia/Shanghai CST?, Asia/Tokyo JST, Asia/Seoul KST,
  Asia/Hong_Kong HKT, Asia/Singapore SGT, Australia/Sydney AEST AEDT, Australia/Adelaide ACST? ACDT,
  Australia/Perth AWST, Pacific/Auckland NZST NZDT, Africa/Johannesburg SAST, Africa/Nairobi EAT, Africa/Lagos WAT`
  .split(/,\s+/)
  .map((entry) => entry.split(" "));

/** Java gives every date the names that a zone has today. */
const NAMING_YEAR = 2024;

/** A moment in winter and one in summer, in seconds. */
function seasons(zone: Zone, year: number): number[] {
  return [1, 7]
    .map((month) => daysOf({ year, month, day: 15 }) * SECONDS_PER_DAY)
    .sort((a, b) => zone.offsetAt(a) - zone.offsetAt(b));
}

const nameFormat = remembering(
  (id: string) => new Intl.DateTimeFormat("en-US", { timeZone: id, timeZoneName: "long" }),
);

function nameAt(id: string, seconds: number): string {
  return id === "GMT"
    ? "Greenwich Mean Time"
    : nameFormat(id)
        .format(seconds * 1000)
        .replace(/^.*?, /, "");
}

const longNames = remembering((id: string): string[] =>
  seasons(zoneNamed(id), NAMING_YEAR).map((seconds) => nameAt(id, seconds)),
);

function longName(instant: bigint, zone: Zone): string {
  const [winter] = seasons(zone, dateOf(dayOfMicros(instant)).year);
  const [standard, summer] = longNames(zone.id);
  if (offsetOf(instant, zone) - zone.offsetAt(winter) < 1800) return standard;
  // A zone that has given up summer time has a name for it only at the dates when it had one.
  return summer === standard ? nameAt(zone.id, Number(instant / MICROS_PER_SECOND)) : summer;
}

const shortName = remembering((long: string): string | undefined => {
  const named = NAMED_ZONES.find(([id]) => longNames(id).includes(long));
  return named?.[1 + longNames(named[0]).indexOf(long)].replace("?", "");
});

export function zoneName(instant: bigint, zone: Zone, long: boolean): string {
  if (/^(Z|UT|(UTC|GMT|UT)?[+-].*)$/.test(zone.id)) return zone.id;
  const full = longName(instant, zone);
  if (/^GMT[+-]/.test(full)) return `GMT${offsetText(offsetOf(instant, zone))}`;
  const name = long ? full : shortName(full);
  if (name) return name;
  throw unsupported(`the short name of the zone ${zone.id}`, "Use the pattern VV, zzzz or XXX.");
}

const namesToRead = remembering((long: boolean): (readonly [name: string, id: string])[] =>
  NAMED_ZONES.flatMap(([id, ...short]) =>
    (long ? longNames(id) : short).map((name) => [name.toLowerCase(), id] as const),
  ),
);

/** The zone whose name starts a text in lower case, and the name's length. */
export function readZoneName(text: string, long: boolean): { zone: Zone; length: number } | undefined {
  const found = namesToRead(long).find(([name]) => text.startsWith(name));
  return found && { zone: zoneNamed(found[1]), length: found[0].length };
}
