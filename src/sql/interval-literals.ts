import { MillraceError } from "../errors/millrace-error.js";
import { type Expression, literal } from "../plan/expression.js";
import { type CalendarInterval, MICROS_PER_DAY } from "../plan/value.js";
import type { Cursor } from "./cursor.js";
import { intervalType, parseCalendarInterval, parseDayTime, parseYearMonth, typeOfUnits } from "./interval-text.js";
import type { Token } from "./tokenizer.js";

const UNIT = /^(?:YEAR|MONTH|WEEK|DAY|HOUR|MINUTE|(?:MILLI|MICRO|NANO)?SECOND)S?$/;

interface Amount {
  readonly token: Token;
  /** The value with its sign. */
  readonly text: string;
  readonly unit: string;
}

/** Whether a value and a unit, such as `-2 DAYS`, stand `ahead` tokens on. */
export function atAmount(cursor: Cursor, ahead = 0): boolean {
  const at = ["+", "-"].includes(cursor.peek(ahead).key) ? ahead + 1 : ahead;
  const { kind, value } = cursor.peek(at);
  return (kind === "string" || (kind === "number" && /^[\d.]+$/.test(value))) && UNIT.test(cursor.peek(at + 1).key);
}

function amount(cursor: Cursor): Amount {
  const negative = cursor.acceptOneOf("+", "-") === "-";
  const token = cursor.next();
  const negated = token.value.startsWith("-") ? token.value.slice(1) : `-${token.value}`;
  return { token, text: negative ? negated : token.value, unit: cursor.next().key };
}

/** `INTERVAL 1 DAY 2 HOURS` or `INTERVAL '1-2' YEAR TO MONTH`. */
export function intervalLiteral(cursor: Cursor): Expression {
  const first = cursor.next();
  const amounts: Amount[] = [];
  const ends: string[] = [];
  while (atAmount(cursor)) {
    amounts.push(amount(cursor));
    if (cursor.at("TO") && UNIT.test(cursor.peek(1).key) && cursor.accept("TO")) ends.push(cursor.next().key);
  }
  try {
    if (ends.length === 0) return unitsInterval(amounts);
    if (amounts.length === 1) return rangeInterval(amounts[0], ends[0]);
    throw new MillraceError(
      "INVALID_INTERVAL_FORMAT.INVALID_VALUE",
      "An interval with TO has one value. Add intervals with +.",
    );
  } catch (error) {
    throw error instanceof MillraceError ? error.locate(cursor.originFrom(first)) : error;
  }
}

function rangeInterval({ token, text, unit }: Amount, end: string): Expression {
  if (token.kind !== "string") {
    throw new MillraceError(
      "INVALID_INTERVAL_FORMAT.INVALID_VALUE",
      "The value of an interval with TO must be in quotes.",
    );
  }
  const type = unit === end ? undefined : intervalType(unit, end);
  if (!type) {
    const message = `There is no interval from ${unit} to ${end}. Use YEAR TO MONTH, or a part of DAY TO SECOND.`;
    throw new MillraceError("INVALID_INTERVAL_FORMAT.UNSUPPORTED_FROM_TO_EXPRESSION", message);
  }
  return literal(type.kind === "yearMonth" ? parseYearMonth(text, type) : parseDayTime(text, type), type);
}

function unitsInterval(amounts: readonly Amount[]): Expression {
  const worded = amounts.find(({ text }) => /\p{L}/u.test(text));
  if (worded) {
    throw new MillraceError(
      "INVALID_INTERVAL_FORMAT.INVALID_VALUE",
      `Only a number can stand before a unit, not '${worded.text}'.`,
    );
  }
  const text = amounts.map((each) => `${each.text} ${each.unit}`).join(" ");
  return typedInterval(parseCalendarInterval(text), text);
}

/** The literal for an interval that was read from `text`, whose units decide its type. */
export function typedInterval({ months, days, micros }: CalendarInterval, text: string): Expression {
  const type = typeOfUnits(text);
  if (!type) {
    const message = `'${text}' mixes years or months with smaller units. Write two intervals, or call make_interval.`;
    throw new MillraceError("INVALID_INTERVAL_FORMAT.MIXED_UNITS", message);
  }
  if (type.kind === "yearMonth") return literal(months, type);
  const total = BigInt(days) * MICROS_PER_DAY + micros;
  if (BigInt.asIntN(64, total) === total) return literal(total, type);
  throw new MillraceError("INTERVAL_ARITHMETIC_OVERFLOW.WITHOUT_SUGGESTION", `The interval '${text}' is too long.`);
}
