/** Casts among numbers and booleans. */
import { hugeSql, powerOfTen, stored, tryStored, wrapSql } from "../../dialect/numbers.js";
import { type DataType, isFloating, isIntegral, simpleString, T } from "../../plan/data-type.js";
import { magnitude, rescale } from "../arithmetic/exact.js";
import { type Decimal, decimalOf, wholeDigits } from "../coercion/decimal-types.js";
import { INTEGER_BITS, type Integral, integerRange } from "../coercion/kinds.js";
import type { Script } from "../definition.js";
import { alwaysFitsDecimal } from "./cast-rules.js";
import { type Conversion, castError, firstOf } from "./conversion.js";
import { type Floating, javaDigits, javaFloatText } from "./float-text.js";

const OUT_OF_RANGE = "NUMERIC_VALUE_OUT_OF_RANGE.WITH_SUGGESTION";

/** Java's cast of a double to an int or a long: toward zero, to the nearest end of the range, and NaN to 0. */
export function saturatedSql(value: string, to: Integral): string {
  const [least, most] = integerRange(to).map((end) => stored(`'${end}'`, to));
  const beyond = `CASE WHEN isnan(${value}) THEN ${stored("0", to)} WHEN ${value} < 0 THEN ${least} WHEN ${value} > 0 THEN ${most} END`;
  return `coalesce(${tryStored(`trunc(${value})`, to)}, ${beyond})`;
}

function floatToInteger(cast: Conversion<DataType, Integral>): string {
  const { to, mode } = cast;
  const value = stored(cast.value, T.double);
  if (mode === "legacy") {
    if (INTEGER_BITS[to.kind] >= 32) return saturatedSql(value, to);
    return stored(wrapSql(saturatedSql(value, T.int), INTEGER_BITS[to.kind]), to);
  }
  // The largest long is 2^63 as a double, so Spark finds 2^63 in range.
  const edge = to.kind === "bigint" ? [`CASE WHEN ${value} = ${2n ** 63n}e0 THEN ${integerRange(to)[1]} END`] : [];
  return firstOf(cast, "CAST_OVERFLOW", tryStored(`trunc(${value})`, to), ...edge);
}

function toInteger(cast: Conversion<DataType, Integral>): string {
  const { value, from, to, mode } = cast;
  if (isFloating(from)) return floatToInteger(cast);
  const whole = from.kind === "decimal" ? `trunc(${value})` : value;
  if (wholeDigits(decimalOf(from)) < String(integerRange(to)[1]).length) return stored(whole, to);
  if (mode !== "legacy") return firstOf(cast, "CAST_OVERFLOW", tryStored(whole, to));
  return stored(wrapSql(from.kind === "decimal" ? hugeSql(whole) : stored(whole, T.bigint), INTEGER_BITS[to.kind]), to);
}

/** The most digits, and the largest power of ten, that each type holds exactly. */
const EXACT = { float: { digits: 7, scale: 10 }, double: { digits: 15, scale: 22 } };

/** DuckDB divides the digits by a power of ten, which rounds correctly only while both are exact. */
function decimalToFloat(value: string, from: Decimal, to: Floating): string {
  const { digits, scale } = EXACT[to.kind];
  if (from.precision <= digits) return stored(value, to);
  const throughText = stored(stored(value, T.string), to);
  if (from.scale > scale) return throughText;
  return `CASE WHEN abs(${stored(value, to)}) < 1e${digits - from.scale} THEN ${stored(value, to)} ELSE ${throughText} END`;
}

function doubleToFloat(value: string): string {
  const largest = `CASE WHEN abs(${value}) < 3.4028235677973366e38 THEN '3.4028235e38' ELSE 'inf' END`;
  return `coalesce(${tryStored(value, T.float)}, ${stored(`sign(${value})`, T.float)} * ${stored(largest, T.float)})`;
}

/** The decimal that Java's text for a double spells, at a scale. */
function doubleAsDecimal(value: number, scale: number): bigint {
  if (value === 0) return 0n;
  const { digits, exponent } = javaDigits(Math.abs(value), T.double);
  return rescale(value < 0 ? -digits : digits, -exponent, scale);
}

function doubleToDecimalScript(to: Decimal, strict: boolean): Script {
  return {
    key: `double to ${simpleString(to)} ${strict}`,
    parameters: [T.double],
    returns: to,
    run: ([value]) => {
      if (typeof value !== "number" || !Number.isFinite(value)) return null;
      const unscaled = doubleAsDecimal(value, to.scale);
      if (magnitude(unscaled) < powerOfTen(to.precision)) return unscaled;
      if (strict) throw castError(javaFloatText(value, T.double), to, OUT_OF_RANGE);
      return null;
    },
  };
}

/**
 * Rounds a double's printed digits, for values that keep at most 14 of them. A half with so few digits prints as itself,
 * so comparing with the double nearest to it is comparing digits. The condition comes first, then the value.
 */
export function printedRoundingSql(value: string, places: number, halfEven: boolean): readonly [string, string] {
  if (Math.abs(places) > EXACT.double.scale) return [`${value} = 0`, "0e0"];
  const [there, back] = (places < 0 ? ["/", "*"] : ["*", "/"]).map((operator) => `${operator} 1e${Math.abs(places)}`);
  const below = `floor(abs(${value}) ${there})`;
  const half = `(${below} + 0.5e0) ${back}`;
  const up = halfEven
    ? `abs(${value}) > ${half} OR abs(${value}) = ${half} AND ${below} % 2 = 1`
    : `abs(${value}) >= ${half}`;
  // Adding zero turns -0.0 into 0.0.
  return [
    `abs(${value}) < 1e${14 - Math.max(places, 0)}`,
    `sign(${value}) * (${below} + CAST(${up} AS DOUBLE)) ${back} + 0e0`,
  ];
}

/** Spark rounds the digits that it would print, not the binary value. */
function floatToDecimal({ value: given, to, mode, context }: Conversion<DataType, Decimal>): string {
  const value = stored(given, T.double);
  const [isShort, rounded] = printedRoundingSql(value, to.scale, false);
  const short = `WHEN ${isShort} THEN ${tryStored(rounded, to)}`;
  const printed = `WHEN abs(${value}) BETWEEN 1e-4 AND 1e15 THEN ${tryStored(stored(value, T.string), to)}`;
  const careful = context.script(doubleToDecimalScript(to, mode === "ansi"), value);
  return `CASE WHEN isfinite(${value}) THEN coalesce(CASE ${short} ${printed} END, ${careful}) END`;
}

function toDecimal(cast: Conversion<DataType, Decimal>): string {
  const { value, from, to } = cast;
  if (isFloating(from)) return floatToDecimal(cast);
  const number = from.kind === "boolean" ? stored(value, T.int) : value;
  return alwaysFitsDecimal(from, to) ? stored(number, to) : firstOf(cast, OUT_OF_RANGE, tryStored(number, to));
}

export function numberCastSql(cast: Conversion): string {
  const { value, from, to } = cast;
  if (to.kind === "boolean") return `${value} <> 0`;
  if (to.kind === "decimal") return toDecimal({ ...cast, to });
  if (isIntegral(to)) {
    const widens = isIntegral(from) && INTEGER_BITS[from.kind] < INTEGER_BITS[to.kind];
    return widens ? stored(value, to) : toInteger({ ...cast, to });
  }
  if (from.kind === "decimal" && isFloating(to)) return decimalToFloat(value, from, to);
  return from.kind === "double" ? doubleToFloat(value) : stored(value, to);
}
