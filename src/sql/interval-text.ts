import { MillraceError } from "../errors/millrace-error.js";
import { type DayTimeField, T, type TypeOf, typeSql, type YearMonthField } from "../plan/data-type.js";
import { type CalendarInterval, MICROS_PER_DAY } from "../plan/value.js";

export type IntervalType = TypeOf<"yearMonth" | "dayTime">;
type IntervalField = YearMonthField | DayTimeField;

const YEAR_MONTH_FIELDS: readonly IntervalField[] = ["year", "month"];
const DAY_TIME_FIELDS: readonly IntervalField[] = ["day", "hour", "minute", "second"];

/** Each field's size in months or microseconds, and its form when a larger field comes before it. */
const FIELDS: Readonly<Record<IntervalField, { size: bigint; limit: bigint; pattern: string; shown: string }>> = {
  year: { size: 12n, limit: 0n, pattern: "", shown: "y" },
  month: { size: 1n, limit: 11n, pattern: "-(\\d+)", shown: "-m" },
  day: { size: MICROS_PER_DAY, limit: 0n, pattern: "", shown: "d" },
  hour: { size: 3_600_000_000n, limit: 23n, pattern: " (\\d{1,2})", shown: " h" },
  minute: { size: 60_000_000n, limit: 59n, pattern: ":(\\d{1,2})", shown: ":m" },
  second: { size: 1_000_000n, limit: 59n, pattern: ":(\\d{1,2})", shown: ":s.n" },
};

/** The type that runs from one field to another, in any letter case, if there is one. */
export function intervalType(from: string, to: string): IntervalType | undefined {
  const [start, end] = [from.toLowerCase(), to.toLowerCase()] as IntervalField[];
  const runs = (fields: readonly IntervalField[]): boolean =>
    fields.includes(start) && fields.indexOf(start) <= fields.indexOf(end);
  if (runs(YEAR_MONTH_FIELDS)) return T.yearMonth(start as YearMonthField, end as YearMonthField);
  return runs(DAY_TIME_FIELDS) ? T.dayTime(start as DayTimeField, end as DayTimeField) : undefined;
}

function invalid(reason: string, text: string, explanation: string): MillraceError {
  return new MillraceError(
    `INVALID_INTERVAL_FORMAT.${reason}`,
    `Cannot read '${text}' as an interval: ${explanation}.`,
  );
}

function fits(value: bigint, bits: 32 | 64): boolean {
  return BigInt.asIntN(bits, value) === value;
}

function fractionMicros(digits = ""): bigint {
  return BigInt(digits.padEnd(6, "0").slice(0, 6));
}

/** Months from text such as `1-2` or `INTERVAL '1-2' YEAR TO MONTH`, as a cast reads it. */
export function parseYearMonth(text: string, type: TypeOf<"yearMonth">): number {
  return Number(parseFields(text, type));
}

/** Microseconds from text such as `1 02:03:04.5` or `INTERVAL '1' DAY`, as a cast reads it. */
export function parseDayTime(text: string, type: TypeOf<"dayTime">): bigint {
  return parseFields(text, type);
}

function parseFields(text: string, type: IntervalType): bigint {
  const all = type.kind === "yearMonth" ? YEAR_MONTH_FIELDS : DAY_TIME_FIELDS;
  const fields = all.slice(all.indexOf(type.start), all.indexOf(type.end) + 1);
  const smaller = fields.slice(1).map((name) => FIELDS[name].pattern);
  const body = `([+-]?)(\\d+)${smaller.join("")}${type.end === "second" ? "(?:\\.(\\d{1,9}))?" : ""}`;
  const qualifier = type.start === type.end ? type.start : `${type.start}\\s+to\\s+${type.end}`;
  const trimmed = text.trim();
  const match =
    new RegExp(`^()${body}$`).exec(trimmed) ??
    new RegExp(`^interval\\s+([+-]?)'${body}'\\s+${qualifier}$`, "i").exec(trimmed);
  if (!match) {
    const form = fields.map((name) => FIELDS[name].shown).join("");
    const reason = type.kind === "dayTime" ? "UNMATCHED_FORMAT_STRING_WITH_NOTICE" : "UNMATCHED_FORMAT_STRING";
    throw invalid(reason, text, `${typeSql(type)} has the form [+|-]${form.replace(/^\W/, "")}`);
  }
  const [, outerSign, innerSign, ...digits] = match;
  let total = fractionMicros(digits[fields.length]);
  fields.forEach((name, index) => {
    const { size, limit } = FIELDS[name];
    const amount = BigInt(digits[index]);
    if (index > 0 && amount > limit) throw invalid("INTERVAL_PARSING", text, `the ${name} must be 0 to ${limit}`);
    total += amount * size;
  });
  if ((outerSign === "-") !== (innerSign === "-")) total = -total;
  if (!fits(total, type.kind === "yearMonth" ? 32 : 64)) throw invalid("INTERVAL_PARSING", text, "it is too long");
  return total;
}

interface Unit {
  readonly part: keyof CalendarInterval;
  readonly size: bigint;
  readonly field: IntervalField;
}

const UNITS: ReadonlyMap<string, Unit> = new Map([
  ["year", { part: "months", size: 12n, field: "year" }],
  ["month", { part: "months", size: 1n, field: "month" }],
  ["week", { part: "days", size: 7n, field: "day" }],
  ["day", { part: "days", size: 1n, field: "day" }],
  ["hour", { part: "micros", size: FIELDS.hour.size, field: "hour" }],
  ["minute", { part: "micros", size: FIELDS.minute.size, field: "minute" }],
  ["second", { part: "micros", size: FIELDS.second.size, field: "second" }],
  ["millisecond", { part: "micros", size: 1000n, field: "second" }],
  ["microsecond", { part: "micros", size: 1n, field: "second" }],
]);

function unitNamed(word: string): Unit | undefined {
  return UNITS.get(word.toLowerCase().replace(/s$/, ""));
}

/** Reads text such as `1 day 2.5 seconds`, with or without `interval` before it. */
export function parseCalendarInterval(text: string): CalendarInterval {
  const words = text
    .trim()
    .replace(/^interval(\s+|$)/i, "")
    .replace(/(^|\s)([+-])\s+/g, "$1$2")
    .split(/\s+/);
  if (words[0] === "") throw invalid("INPUT_IS_EMPTY", text, "it is empty");
  const total = { months: 0n, days: 0n, micros: 0n };
  for (let index = 0; index < words.length; index += 2) {
    const [, sign, whole, fraction] = /^([+-]?)(?=\.?\d)(\d*)(?:\.(\d*))?$/.exec(words[index]) ?? [];
    if (sign === undefined) throw invalid("INVALID_VALUE", text, `${words[index]} is not a number`);
    const unitName = words[index + 1];
    if (unitName === undefined) throw invalid("MISSING_UNIT", text, `a unit must follow ${words[index]}`);
    const unit = unitNamed(unitName);
    if (!unit) throw invalid("INVALID_UNIT", text, `${unitName} is not one of ${[...UNITS.keys()].join(", ")}`);
    if (fraction !== undefined && unit.size !== FIELDS.second.size) {
      throw invalid("INVALID_FRACTION", text, "only seconds can have a fraction");
    }
    if (fraction?.[9]) throw invalid("INVALID_PRECISION", text, "a fraction has at most nine digits");
    const amount = (BigInt(whole) * unit.size + fractionMicros(fraction)) * (sign === "-" ? -1n : 1n);
    total[unit.part] += amount;
    const bits = unit.part === "micros" ? 64 : 32;
    if (!fits(amount, bits) || !fits(total[unit.part], bits)) {
      throw invalid("ARITHMETIC_EXCEPTION", text, "it is too long");
    }
  }
  return { months: Number(total.months), days: Number(total.days), micros: total.micros };
}

/** The narrowest type that holds the units named in such text. There is none if it mixes months with days or less. */
export function typeOfUnits(text: string): IntervalType | undefined {
  const used = new Set(text.split(/\s+/).map((word) => unitNamed(word)?.field));
  const fields = [...YEAR_MONTH_FIELDS, ...DAY_TIME_FIELDS].filter((name) => used.has(name));
  return intervalType(fields[0], fields[fields.length - 1]);
}
