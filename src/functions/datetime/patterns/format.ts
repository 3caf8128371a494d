import { unsupported } from "../../../errors/millrace-error.js";
import {
  type CivilDate,
  type CivilTime,
  dateOf,
  dayOfMicros,
  daysOf,
  floorModulo,
  padded,
  timeOf,
} from "../../../plan/calendar.js";
import { remembering } from "../../remembering.js";
import { DAY_NAMES, MONTH_NAMES } from "../calendar.js";
import { offsetOf, toLocal, type Zone } from "../zones.js";
import { formatOffset, offsetStyle } from "./offsets.js";
import { type FieldToken, hasEra, tokenize } from "./tokens.js";
import { zoneName } from "./zone-names.js";

interface Moment extends CivilDate, CivilTime {
  readonly days: number;
  readonly instant: bigint;
  readonly zone: Zone;
}

type Printer = (moment: Moment) => string;

export const ERAS = { short: ["BC", "AD"], long: ["Before Christ", "Anno Domini"] } as const;
const QUARTERS = ["1st quarter", "2nd quarter", "3rd quarter", "4th quarter"];
/** The modified Julian day of 1970-01-01. */
const JULIAN_EPOCH = 40_587;

const NUMBERS: Readonly<Record<string, (moment: Moment) => number>> = {
  M: ({ month }) => month,
  Q: ({ month }) => Math.ceil(month / 3),
  d: ({ day }) => day,
  D: ({ days, year }) => days - daysOf({ year, month: 1, day: 0 }),
  F: ({ day }) => ((day - 1) % 7) + 1,
  g: ({ days }) => days + JULIAN_EPOCH,
  H: ({ hour }) => hour,
  k: ({ hour }) => hour || 24,
  K: ({ hour }) => hour % 12,
  h: ({ hour }) => hour % 12 || 12,
  m: ({ minute }) => minute,
  s: ({ second }) => second,
};

function signed(value: number, width: number): string {
  return `${value < 0 ? "-" : ""}${padded(Math.abs(value), width)}`;
}

function yearText(year: number, count: number): string {
  if (count === 2) return padded(Math.abs(year) % 100, 2);
  return `${count > 3 && year >= 10 ** count ? "+" : ""}${signed(year, count)}`;
}

function printerFor(token: FieldToken, withEra: boolean): Printer {
  const { count } = token;
  const letter = { L: "M", q: "Q" }[token.letter] ?? token.letter;
  const style = offsetStyle(token);
  if (style) return ({ instant, zone }) => formatOffset(offsetOf(instant, zone), style);
  const shortened = (name: string): string => (count === 4 ? name : name.slice(0, 3));
  if (letter === "M" && count > 2) return ({ month }) => shortened(MONTH_NAMES[month - 1]);
  if (letter === "Q" && count > 2)
    return (moment) => (count === 3 ? `Q${NUMBERS.Q(moment)}` : QUARTERS[NUMBERS.Q(moment) - 1]);
  switch (letter) {
    case "G":
      return ({ year }) => ERAS[count === 4 ? "long" : "short"][year > 0 ? 1 : 0];
    case "y":
      return ({ year }) => yearText(withEra && year < 1 ? 1 - year : year, count);
    case "E":
      return ({ days }) => shortened(DAY_NAMES[floorModulo(days + 3, 7)]);
    case "a":
      return ({ hour }) => (hour < 12 ? "AM" : "PM");
    case "S":
      return ({ micro }) => `${padded(micro, 6)}000`.slice(0, count);
    case "V":
      return ({ zone }) => zone.id;
    case "z":
      return ({ instant, zone }) => zoneName(instant, zone, count === 4);
    case "v":
      throw unsupported("the pattern letter `v`", "Use z or VV.");
    default:
      return (moment) => signed(NUMBERS[letter](moment), count);
  }
}

/** Writes an instant as clocks in a zone show it. For a date or a TIMESTAMP_NTZ, give microseconds and UTC. */
export const formatterFor = remembering((pattern: string): ((instant: bigint, zone: Zone) => string) => {
  const tokens = tokenize(pattern, "format");
  const printers = tokens.map((token): Printer => {
    if (token.kind === "field") return printerFor(token, hasEra(tokens));
    return () => (token.kind === "text" ? token.text : "");
  });
  return (instant, zone) => {
    const local = toLocal(instant, zone);
    const days = dayOfMicros(local);
    const { year, month, day } = dateOf(days);
    const { hour, minute, second, micro } = timeOf(local);
    const moment = { year, month, day, hour, minute, second, micro, days, instant, zone };
    return printers.reduce((text, print) => text + print(moment), "");
  };
});
