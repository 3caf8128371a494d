/**
 * Floats and doubles as Java 17 prints them, which is how Spark does. That is the shortest text that reads back as the
 * same number, except for large whole numbers and powers of two, where Java 17 may give more digits.
 */
import { powerOfTen } from "../../dialect/numbers.js";
import { T, type TypeOf } from "../../plan/data-type.js";
import type { Script, SqlContext } from "../definition.js";

export type Floating = TypeOf<"float" | "double">;

const FORMATS = {
  float: { bits: 24, leastExponent: -149 },
  double: { bits: 53, leastExponent: -1074 },
} as const;

/** The number `digits × 10^exponent`. */
export interface Digits {
  readonly digits: bigint;
  readonly exponent: number;
}

/** A positive number as a whole significand and a power of two. */
function binaryParts(value: number, type: Floating): readonly [bigint, number] {
  const { bits, leastExponent } = FORMATS[type.kind];
  const estimate = Math.min(Math.floor(Math.log2(value)), 1023);
  const exponent = Math.max((2 ** estimate > value ? estimate - 1 : estimate) - bits + 1, leastExponent);
  return [BigInt(value / 2 ** exponent), exponent];
}

/** A whole number below 2^63 loses only the digits that lie wholly under a quarter of the gap to its neighbour. */
function wholeDigits(value: number, gapExponent: number): Digits {
  const exponent = gapExponent > 2 ? String(1n << BigInt(gapExponent - 2)).length - 1 : 0;
  const unit = powerOfTen(exponent);
  return { digits: (BigInt(value) + unit / 2n) / unit, exponent };
}

/** The digits that Java prints for a positive, finite number. */
export function javaDigits(value: number, type: Floating): Digits {
  const [significand, power] = binaryParts(value, type);
  if (Number.isInteger(value) && value < 2 ** 63) return wholeDigits(value, power);
  const first = Number(value.toExponential(17).split("e")[1]);
  const [up, down] = [power, -power].map((shift) => 1n << BigInt(Math.max(shift, 0)));
  // The number is `rest / unit` times the place of its next digit, and anything within `margin` reads back as it.
  const unit = 4n * down * powerOfTen(Math.max(first, 0));
  const quarterGap = up * powerOfTen(Math.max(-first, 0));
  let rest = 4n * significand * quarterGap;
  let margin = (significand & (significand - 1n)) === 0n ? quarterGap : 2n * quarterGap;
  let digits = 0n;
  for (let exponent = first; ; exponent--) {
    digits = digits * 10n + rest / unit;
    rest %= unit;
    const [low, high] = [rest < margin, rest + margin > unit];
    if ((low || high) && (exponent < first || (first >= -3 && first < 7))) {
      const upward = low && high ? 2n * rest + (digits % 2n) > unit : high;
      return { digits: upward ? digits + 1n : digits, exponent };
    }
    [rest, margin] = [rest * 10n, margin * 10n];
  }
}

export function javaFloatText(value: number, type: Floating): string {
  if (!Number.isFinite(value)) return String(value);
  if (value < 0 || Object.is(value, -0)) return `-${javaFloatText(-value, type)}`;
  const plain = value === 0 || (value >= 1e-3 && value < 1e7);
  if (plain && Number.isInteger(value)) return `${value}.0`;
  if (plain && type.kind === "double") return String(value);
  const { digits, exponent } = javaDigits(value, type);
  if (plain) return String(Number(`${digits}e${exponent}`));
  const text = String(digits);
  return `${text[0]}.${text.slice(1).replace(/0+$/, "") || "0"}E${exponent + text.length - 1}`;
}

function textScript(type: Floating): Script {
  const run: Script["run"] = ([value]) => (value === null ? null : javaFloatText(value as number, type));
  return { key: `${type.kind} text`, parameters: [type], returns: T.string, run };
}

/** Rewrites DuckDB's shortest digits, which it has as `12345678.9`, `0.00012` or `1.2e-05`, as Java's `1.2E-5`. */
function scientificSql(value: string, context: SqlContext): string {
  return context.bind(`CAST(abs(${value}) AS VARCHAR)`, (text) => {
    const digits = `regexp_extract(replace(${text}, '.', ''), '[1-9](?:[0-9]*[1-9])?')`;
    const mantissa = `regexp_replace(rpad(${digits}, greatest(CAST(strlen(${digits}) AS INTEGER), 2), '0'), '^.', '\\0.')`;
    const small = `coalesce(TRY_CAST(split_part(${text}, 'e', 2) AS INTEGER), -4)`;
    const exponent = `CASE WHEN abs(${value}) >= 1 THEN strpos(${text}, '.') - 2 ELSE ${small} END`;
    return `concat(CASE WHEN ${value} < 0 THEN '-' END, ${mantissa}, 'E', ${exponent})`;
  });
}

export function floatTextSql(value: string, type: Floating, context: SqlContext): string {
  const [size, text] = [`abs(CAST(${value} AS DOUBLE))`, `CAST(${value} AS VARCHAR)`];
  const isPlain = `(${size} >= 1e-3 AND ${size} < 1e7 OR ${value} = 0)`;
  const otherwise = `WHEN ${value} IS NOT NULL THEN ${context.script(textScript(type), value)}`;
  if (type.kind === "float") {
    // For a few floats DuckDB prints the digits of the double instead, and then there are more than eight.
    const marks = [`${value} < 0`, `${size} < 1`, `${size} < 0.1`, `${size} < 0.01`].map(
      (test) => `CAST(${test} AS INTEGER)`,
    );
    return `CASE WHEN ${isPlain} AND strlen(${text}) <= 9 + ${marks.join(" + ")} THEN ${text} ${otherwise} END`;
  }
  const isShortest = `${size} >= 1e-300 AND ${size} < 1e15 AND (${size} > 1 OR log2(greatest(${size}, 1e-300)) % 1 <> 0)`;
  return `CASE WHEN ${isPlain} THEN ${text} WHEN ${isShortest} THEN ${scientificSql(value, context)} ${otherwise} END`;
}
