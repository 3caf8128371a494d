// Dates and times as people and spreadsheets write them: 31.01.2024 and 1/31/24 3:05 PM and 31-Jan-2024 and 45322.
import { type Convention, eitherWay, type Readings, SPACES_AROUND } from "./readings.js";

const MONTHS = "january february march april may june july august september october november december".split(" ");
const TIME =
  /(?:,? +|T)(\d\d?):(\d\d)(?::(\d\d)([.,]\d{1,9})?)?(?: ?([ap])\.?m\.?)?(?: ?(Z|UTC|GMT|[+-]\d\d:?\d\d))?$/i;
const WEEKDAY = /^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? /i;
const YEAR_FIRST = /^(\d{4})([-/.])(\d\d?)\2(\d\d?)$/;
const COMPACT = /^((?:19|20)\d\d)(\d\d)(\d\d)$/;
const YEAR_LAST = /^(\d\d?)([-/.])(\d\d?)\2(\d{4}|\d\d)$/;
const DAY_AND_NAME = /^(?<day>\d\d?)(?:st|nd|rd|th|\.)?[-/ ]?(?<month>[a-z]{3,9})\.?,?[-/ ]?(?<year>\d{4}|\d\d)$/i;
const NAME_AND_DAY = /^(?<month>[a-z]{3,9})\.?[-/ ](?<day>\d\d?)(?:st|nd|rd|th)?,?[-/ ](?<year>\d{4}|\d\d)$/i;
const SERIAL = /^[1-9]\d{4}(?:[.,]\d+)?$/;

/** The day from which spreadsheets count. */
const SERIAL_EPOCH_MS = Date.UTC(1899, 11, 30);
const DAY_SECONDS = 86_400;
/** As in POSIX, 69 is 1969 and 68 is 2068. */
const FIRST_SHORT_YEAR = 69;
const SHORT_YEARS = "two-digit years, read as 1969 to 2068";

function twoDigits(number: number | string): string {
  return String(number).padStart(2, "0");
}

function isoDay(yearText: string, month: number, day: number): string | undefined {
  const short = Number(yearText);
  const year = yearText.length > 2 ? short : short + (short < FIRST_SHORT_YEAR ? 2000 : 1900);
  const date = new Date(Date.UTC(year, month - 1, day));
  const exists = date.getUTCFullYear() === year && date.getUTCMonth() === month - 1 && date.getUTCDate() === day;
  return exists ? `${String(year).padStart(4, "0")}-${twoDigits(month)}-${twoDigits(day)}` : undefined;
}

function isoTime([, hours, minutes, seconds = "00", fraction = "", half, zone = ""]: RegExpExecArray):
  | string
  | undefined {
  const hour = half ? (Number(hours) % 12) + (/p/i.test(half) ? 12 : 0) : Number(hours);
  if (Number(hours) > (half ? 12 : 23) || Number(minutes) > 59 || Number(seconds) > 59) return undefined;
  return ` ${twoDigits(hour)}:${minutes}:${seconds}${fraction.replace(",", ".")}${zone.toUpperCase()}`;
}

function readDay(text: string): Readings | undefined {
  const one = (day: string | undefined, trait?: string, weak?: boolean): Readings | undefined =>
    day === undefined ? undefined : eitherWay(day, trait, weak);
  const [, year, mark, month, day] = YEAR_FIRST.exec(text) ?? [];
  if (year)
    return one(isoDay(year, Number(month), Number(day)), mark === "-" ? undefined : "dates with the year first");
  const compact = COMPACT.exec(text);
  if (compact) return one(isoDay(compact[1], Number(compact[2]), Number(compact[3])), "dates with no separators", true);
  const [, first, , second, last] = YEAR_LAST.exec(text) ?? [];
  if (last) {
    const texts = [isoDay(last, Number(second), Number(first)), isoDay(last, Number(first), Number(second))] as const;
    const weak = last.length === 2;
    return texts.some(Boolean) ? { texts, trait: weak ? SHORT_YEARS : undefined, weak } : undefined;
  }
  const named = (DAY_AND_NAME.exec(text) ?? NAME_AND_DAY.exec(text))?.groups;
  if (!named) return undefined;
  const number = MONTHS.findIndex((name) => name.startsWith(named.month.toLowerCase())) + 1;
  const trait = `dates with the month's name${named.year.length === 2 ? ` and ${SHORT_YEARS}` : ""}`;
  return one(isoDay(named.year, number, Number(named.day)), trait);
}

/** Undefined if the text is no date, with or without a time, under either convention. */
export function readDate(written: string): Readings | undefined {
  const text = written.trim().replace(/[\u00A0\u202F]/g, " ");
  if (SERIAL.test(text)) {
    const seconds = Math.round(Number(text.replace(",", ".")) * DAY_SECONDS);
    const iso = new Date(SERIAL_EPOCH_MS + 1000 * seconds).toISOString();
    return eitherWay(
      `${iso.slice(0, 10)} ${iso.slice(11, 19)}`,
      "a spreadsheet's day numbers, counted from 1900",
      true,
    );
  }
  const clock = TIME.exec(text);
  const time = clock ? isoTime(clock) : "";
  const day = readDay(text.slice(0, clock?.index).replace(WEEKDAY, ""));
  if (!day || time === undefined) return undefined;
  const [first, second] = day.texts.map((iso) => iso && iso + time);
  const other = clock?.[5] ? "times with AM and PM" : WEEKDAY.test(text) ? "weekdays" : undefined;
  return {
    ...day,
    texts: [first, second],
    trait: day.trait ?? other ?? (text === written ? undefined : SPACES_AROUND),
  };
}

/** How a convention shows in a value, if it does. */
export function dateTrait(written: string, convention: Convention): string | undefined {
  if (!/^\D*\d\d?[-/.]\d/.test(written)) return undefined;
  return `dates with the ${convention === 0 ? "day" : "month"} first`;
}

export function dateConventionOf(locale: string): Convention {
  const order = new Intl.DateTimeFormat(locale).formatToParts(0).map(({ type }) => type);
  return order.indexOf("day") < order.indexOf("month") ? 0 : 1;
}
