/** Java's DecimalFormat in the US locale, which is what `format_number` uses. */
import { powerOfTen } from "../../../dialect/numbers.js";
import { MillraceError, unsupported } from "../../../errors/millrace-error.js";
import { T } from "../../../plan/data-type.js";
import { type ExactDecimal, parseExactDecimal } from "../../../plan/decimal-text.js";
import { decimalText } from "../../../plan/value.js";
import { magnitude } from "../../arithmetic/exact.js";
import { javaDigits } from "../../casts/float-text.js";
import { remembering } from "../../remembering.js";

interface Affixes {
  readonly prefix: string;
  readonly suffix: string;
}

export interface DecimalFormat {
  readonly positive: Affixes;
  readonly negative: Affixes;
  /** 2 for a percentage, 3 for per mille. */
  readonly shift: number;
  readonly leastWhole: number;
  /** It matters only with an exponent, which is then a multiple of it. */
  readonly mostWhole: number;
  readonly leastFraction: number;
  readonly mostFraction: number;
  readonly grouping: number;
  readonly alwaysPoint: boolean;
  readonly exponentDigits: number;
}

/** Java keeps no more fraction digits than this for a double or a long. */
export const MOST_PRIMITIVE_PLACES = 340;
const WIDEST = 1_000_000;
const AFFIX_SYMBOLS: Readonly<Record<string, string>> = { "¤": "$", "¤¤": "USD", "''": "'" };

function malformed(pattern: string): MillraceError {
  return new MillraceError(
    "INVALID_FORMAT.UNEXPECTED_TOKEN",
    `'${pattern}' is not a number pattern. Write one such as '#,##0.00'.`,
  );
}

interface Subpattern {
  prefix: string;
  digits: string;
  suffix: string;
  shift: number;
}

function subpatterns(pattern: string): Subpattern[] {
  const parts: Subpattern[] = [{ prefix: "", digits: "", suffix: "", shift: 0 }];
  for (const [token, quoted, digits] of pattern.matchAll(/''|'((?:[^']|'')+)'|([#0,.]+(?:E0*)?)|¤¤|./gs)) {
    const part = parts[parts.length - 1];
    const shift = token === "%" ? 2 : token === "‰" ? 3 : 0;
    if (token === "'" || (shift && part.shift) || (token === ";" && (parts.length > 1 || !part.digits)))
      throw malformed(pattern);
    part.shift ||= shift;
    if (token === ";") parts.push({ prefix: "", digits: "", suffix: "", shift: 0 });
    else if (digits) part.digits += digits;
    else part[part.digits ? "suffix" : "prefix"] += quoted?.replaceAll("''", "'") ?? AFFIX_SYMBOLS[token] ?? token;
  }
  return parts;
}

export const parseDecimalFormat = remembering((pattern: string): DecimalFormat => {
  const [positive, given] = subpatterns(pattern || "#,##0");
  const match = /^([#,]*[0,]*)(?<!,)(?:(\.)(0*#*))?(?:(?<=[#0].*)E(0+))?$/.exec(positive.digits);
  if (!match) throw malformed(pattern);
  const [, grouped, point, fraction = "", exponent = ""] = match;
  const whole = grouped.replaceAll(",", "");
  const zerosIn = (digits: string): number => digits.replaceAll("#", "").length;
  // With a point and no 0 at all, the digit nearest to the point counts as one.
  const implied = point !== undefined && !(whole + fraction).includes("0");
  const distinct =
    given &&
    given.prefix + given.digits !== "" &&
    (given.prefix !== positive.prefix || given.suffix !== positive.suffix);
  return {
    positive,
    negative: distinct ? given : { ...positive, prefix: `-${positive.prefix}` },
    shift: positive.shift,
    leastWhole: implied && whole ? 1 : zerosIn(whole),
    mostWhole: whole.length,
    leastFraction: implied && !whole && fraction ? 1 : zerosIn(fraction),
    mostFraction: fraction.length,
    grouping: grouped.includes(",") ? grouped.length - grouped.lastIndexOf(",") - 1 : 0,
    alwaysPoint: point !== undefined && (!whole || !fraction),
    exponentDigits: exponent.length,
  };
});

/** Refuses a width or a number of places that would only exhaust memory. */
export function checkWidth(width: number): void {
  if (width > WIDEST) throw unsupported(`formatting to a width of more than ${WIDEST} characters`);
}

export function fixedPlaces(places: number): DecimalFormat {
  checkWidth(places);
  return { ...parseDecimalFormat(""), leastFraction: places, mostFraction: places };
}

export function groupDigits(digits: string, size: number): string {
  return size > 0 ? digits.replace(new RegExp(`\\B(?=(?:\\d{${size}})+$)`, "g"), ",") : digits;
}

/** A number that is not negative. `exact` gives all the digits of a double, which decide what looks like a tie. */
interface Amount extends Pick<ExactDecimal, "unscaled" | "scale"> {
  readonly exact?: () => Amount;
}

function roundHalfEven(amount: Amount, places: number): bigint {
  const { unscaled, scale, exact } = amount;
  if (places >= scale) return unscaled * powerOfTen(places - scale);
  const unit = powerOfTen(scale - places);
  const [kept, excess] = [unscaled / unit, 2n * (unscaled % unit) - unit];
  if (excess === 0n && exact) return roundHalfEven(exact(), places);
  return excess > 0n || (excess === 0n && kept % 2n === 1n) ? kept + 1n : kept;
}

function plainText(unscaled: bigint, places: number, format: DecimalFormat): string {
  const [plainWhole, plainFraction = ""] = decimalText(unscaled, places).split(".");
  const whole = plainWhole.replace(/^0/, "").padStart(format.leastWhole, "0");
  const fraction = plainFraction.replace(/(?<!0)0+$/, "").padEnd(format.leastFraction, "0");
  return (
    groupDigits(whole || (fraction ? "" : "0"), format.grouping) +
    (fraction || format.alwaysPoint ? `.${fraction}` : "")
  );
}

function scientificText(amount: Amount, format: DecimalFormat): string {
  const { leastWhole, mostWhole, leastFraction, mostFraction } = format;
  const places = mostWhole + mostFraction - (String(amount.unscaled).length - amount.scale);
  const rounded = roundHalfEven(amount, places);
  const order = rounded === 0n ? 1 : String(rounded).length - places;
  const stepped = mostWhole > 1 && mostWhole > leastWhole;
  const exponent = stepped ? Math.floor((order - 1) / mostWhole) * mostWhole : order - leastWhole;
  const wholeDigits = order - exponent;
  const digits = String(rounded)
    .replace(/0+$/, "")
    .padEnd(Math.max(leastWhole + leastFraction, wholeDigits), "0");
  const fraction = digits.slice(wholeDigits);
  const power = rounded === 0n ? 0 : exponent;
  const powerText = `${power < 0 ? "-" : ""}${String(Math.abs(power)).padStart(format.exponentDigits, "0")}`;
  return `${digits.slice(0, wholeDigits)}${fraction || format.alwaysPoint ? "." : ""}${fraction}E${powerText}`;
}

function withAffixes(text: string, negative: boolean, format: DecimalFormat): string {
  const { prefix, suffix } = negative ? format.negative : format.positive;
  return prefix + text + suffix;
}

function amountText(amount: Amount, format: DecimalFormat): string {
  if (format.exponentDigits > 0) return scientificText(amount, format);
  return plainText(roundHalfEven(amount, format.mostFraction), format.mostFraction, format);
}

export function formatDecimal(unscaled: bigint, scale: number, format: DecimalFormat): string {
  return withAffixes(
    amountText({ unscaled: magnitude(unscaled), scale: scale - format.shift }, format),
    unscaled < 0n,
    format,
  );
}

export function formatDouble(value: number, format: DecimalFormat): string {
  if (Number.isNaN(value)) return "NaN";
  const size = Math.abs(value) * 10 ** format.shift;
  const negative = value < 0 || Object.is(value, -0);
  if (!Number.isFinite(size)) return withAffixes("∞", negative, format);
  const { digits, exponent } = size === 0 ? { digits: 0n, exponent: 0 } : javaDigits(size, T.double);
  // Java holds a lone 5 below a thousandth as 5.0, and then takes it for a true tie.
  const trueTie = size < 1e-3 && /^50*$/.test(String(digits));
  const exact = trueTie ? undefined : (): Amount => parseExactDecimal(size.toExponential(100)) as ExactDecimal;
  return withAffixes(amountText({ unscaled: digits, scale: -exponent, exact }, format), negative, format);
}
