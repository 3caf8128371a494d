/**
 * Text to numbers and booleans. DuckDB's own casts take more than Spark's do (`1.6`, `0x10` and `1_000` are integers to
 * it), so each is tried only on text that a cheap test shows to be clean. Other text goes through Spark's grammar.
 */
import { powerOfTen, tryStored } from "../../dialect/numbers.js";
import { type DataType, MAX_DECIMAL_PRECISION, simpleString, T } from "../../plan/data-type.js";
import { magnitude, rescale } from "../arithmetic/exact.js";
import type { Decimal } from "../coercion/decimal-types.js";
import type { Script } from "../definition.js";
import { type CastFailure, type Conversion, castError, firstOf } from "./conversion.js";
import type { Floating } from "./float-text.js";

const BLANK = "[\\x00-\\x20]*";
const BLANK_OR_CONTROL = "[\\x00-\\x20\\x7f]*";

/** The first group of a pattern that must match all the text but the blanks around it; empty if it does not. */
function extractSql(value: string, pattern: string, blank = BLANK): string {
  return `regexp_extract(${value}, '^${blank}${pattern}${blank}$', 1)`;
}

export function textToIntegerSql(cast: Conversion): string {
  const { value, to, mode } = cast;
  const clean = `CASE WHEN CAST(${tryStored(value, to)} AS VARCHAR) = ${value} THEN ${tryStored(value, to)} END`;
  const whole = tryStored(
    extractSql(value, `([+-]?[0-9]+)${mode === "legacy" ? "(?:\\.[0-9]*)?" : ""}`, BLANK_OR_CONTROL),
    to,
  );
  if (mode !== "legacy") return firstOf(cast, "CAST_INVALID_INPUT", clean, whole);
  const fraction = `CASE WHEN ${extractSql(value, "[+-]?(\\.)[0-9]*", BLANK_OR_CONTROL)} = '.' THEN ${tryStored("0", to)} END`;
  return firstOf(cast, "CAST_INVALID_INPUT", clean, whole, fraction);
}

export function textToBooleanSql(cast: Conversion): string {
  const meaning = (word: string): string =>
    `CASE WHEN ${word} IN ('true', 't', 'yes', 'y') OR ${word} = '1' THEN true WHEN ${word} IN ('false', 'f', 'no', 'n') OR ${word} = '0' THEN false END`;
  const trimmed = `lower(${extractSql(cast.value, "([[:alnum:]]+)", BLANK_OR_CONTROL)})`;
  return firstOf(cast, "CAST_INVALID_INPUT", meaning(cast.value), meaning(trimmed));
}

const HEXADECIMAL = /([+-]?)0x([\da-f]*)\.?([\da-f]*)p([+-]?\d+)/i;

function hexadecimalScript(to: Floating): Script {
  return {
    key: `hexadecimal ${to.kind}`,
    parameters: [T.string],
    returns: to,
    run: ([text]) => {
      const [, sign, whole, fraction, power] = HEXADECIMAL.exec(text as string) ?? [];
      if (!whole && !fraction) return null;
      // In two steps, since the power alone may be out of range when the product is not.
      const half = Math.max(Math.min(Number(power) - 4 * fraction.length, 2046), -2148) / 2;
      return (
        Number(`${sign}1`) * Number(BigInt(`0x${whole}${fraction}`)) * 2 ** Math.floor(half) * 2 ** Math.ceil(half)
      );
    },
  };
}

const DECIMAL_NUMBER = "[+-]?(?:[0-9]+\\.?[0-9]*|\\.[0-9]+)(?:[eE][+-]?[0-9]+)?";

export function textToFloatSql(cast: Conversion<DataType, Floating>): string {
  const { value, to, context } = cast;
  const startsWithDigit = `CASE WHEN ${value} >= '0' THEN ${value} < ':' ELSE ${value} >= '-0' AND ${value} < '-:' END`;
  const clean = `CASE WHEN ${startsWithDigit} AND NOT contains(${value}, '_') THEN ${tryStored(value, to)} END`;
  const number = tryStored(extractSql(value, `(${DECIMAL_NUMBER})[fFdD]?`), to);
  const word = tryStored(extractSql(value, "([+-]NaN|(?i:nan|[+-]?inf(?:inity)?))"), to);
  const isHexadecimal = `${extractSql(value, "[+-]?(0)(?i:x[0-9a-f]*\\.?[0-9a-f]*p[+-]?[0-9]+[fd]?)")} = '0'`;
  const hexadecimal = `CASE WHEN ${isHexadecimal} THEN ${context.script(hexadecimalScript(to), value)} END`;
  return firstOf(cast, "CAST_INVALID_INPUT", clean, number, word, hexadecimal);
}

/** Java reads the digits of every script. Each script's ten stand in a row, in a run that starts with a zero. */
function asciiDigit(digit: string): string {
  const code = digit.charCodeAt(0);
  let zero = code;
  while (/\p{Nd}/u.test(String.fromCharCode(zero - 1))) zero--;
  return String((code - zero) % 10);
}

const DECIMAL_PARTS = /^[\0- ]*([+-]?)(\d*)(?:\.(\d*))?(?:e([+-]?\d+))?[\0- ]*$/i;

function parseDecimal(text: string, to: Decimal): bigint | CastFailure {
  const ascii = text.replace(/[^\0-\x7f]/g, (character) =>
    /\p{Nd}/u.test(character) ? asciiDigit(character) : character,
  );
  const [, sign, whole, fraction = "", exponent = "0"] = DECIMAL_PARTS.exec(ascii) ?? [];
  const scale = fraction.length - Number(exponent);
  if ((!whole && !fraction) || Math.abs(scale) >= 2 ** 31) return "CAST_INVALID_INPUT";
  const digits = BigInt(`${sign}${whole}${fraction}`);
  const wholeDigits = String(magnitude(digits)).length - scale;
  if (digits === 0n || wholeDigits < -to.scale) return 0n;
  if (wholeDigits > MAX_DECIMAL_PRECISION) return "NUMERIC_OUT_OF_SUPPORTED_RANGE";
  const unscaled = rescale(digits, scale, to.scale);
  return magnitude(unscaled) < powerOfTen(to.precision) ? unscaled : "NUMERIC_VALUE_OUT_OF_RANGE.WITH_SUGGESTION";
}

function decimalScript(to: Decimal, strict: boolean): Script {
  return {
    key: `text to ${simpleString(to)} ${strict}`,
    parameters: [T.string],
    returns: to,
    run: ([text]) => {
      if (text === null) return null;
      const parsed = parseDecimal(text as string, to);
      if (typeof parsed === "bigint") return parsed;
      if (strict) throw castError(text as string, to, parsed);
      return null;
    },
  };
}

export function textToDecimalSql(cast: Conversion<DataType, Decimal>): string {
  const { value, to, mode, context } = cast;
  // DuckDB rounds a number that has an exponent wrongly: to it, 5e-4 is 0.01 at two places.
  const marked = ["e", "E", "_"].map((mark) => `contains(${value}, '${mark}')`).join(" OR ");
  const clean = `CASE WHEN NOT (${marked}) THEN ${tryStored(value, to)} END`;
  const careful = context.script(decimalScript(to, mode === "ansi"), value);
  return firstOf(
    cast,
    "CAST_INVALID_INPUT",
    clean,
    `CASE WHEN regexp_matches(${value}, '\\p{Nd}') THEN ${careful} END`,
  );
}
