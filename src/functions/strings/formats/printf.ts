/** Java's Formatter, which is what `format_string` uses. */
import { MillraceError, unsupported } from "../../../errors/millrace-error.js";
import { type DataType, isFloating, T, typeSql } from "../../../plan/data-type.js";
import { decimalText, type Value } from "../../../plan/value.js";
import { magnitude, rescale } from "../../arithmetic/exact.js";
import { type Digits, javaDigits, javaFloatText } from "../../casts/float-text.js";
import { javaDecimalText } from "../../casts/to-text.js";
import { remembering } from "../../remembering.js";
import { wellFormed } from "../text-script.js";
import { checkWidth, groupDigits } from "./decimal-format.js";

export interface Specifier {
  readonly source: string;
  /** The position of the argument, from 0. */
  readonly index: number;
  readonly flags: string;
  readonly width: number;
  readonly precision?: number;
  readonly conversion: string;
}

/** The flags that each conversion takes. A point stands for a precision. */
const ALLOWED: Readonly<Record<string, string>> = {
  s: "-.",
  b: "-.",
  c: "-",
  d: "-+ 0,(",
  o: "-#0",
  x: "-#0",
  e: "-#+ 0(.",
  f: "-#+ 0,(.",
  g: "-+ 0,(.",
  "%": "-",
  n: "",
};

/** Spark hands over dates, time stamps and intervals as the whole numbers that it keeps them in. */
const INTEGER_BITS: Partial<Record<DataType["kind"], number>> = {
  tinyint: 8,
  smallint: 16,
  int: 32,
  date: 32,
  yearMonth: 32,
  bigint: 64,
  timestamp: 64,
  timestamp_ntz: 64,
  dayTime: 64,
};

function invalid(reason: string): MillraceError {
  return new MillraceError("INVALID_FORMAT.UNEXPECTED_TOKEN", `In the format of \`format_string\`, ${reason}.`);
}

function checkSpecifier({ source, flags, width, precision, conversion }: Specifier): void {
  if (/[hat]/i.test(conversion)) throw unsupported(`the conversion %${conversion} in \`format_string\``);
  checkWidth(Math.max(width, precision ?? 0));
  const allowed = /[DOFN]/.test(conversion) ? undefined : ALLOWED[conversion.toLowerCase()];
  const used = [...flags, ...(precision === undefined ? [] : ["."])];
  const clashes =
    /(.).*\1|-.*0|0.*-|\+.* | .*\+/.test(flags) || (width === 0 ? /[-0]/.test(flags) : conversion === "n");
  if (allowed === undefined || clashes || !used.every((flag) => allowed.includes(flag))) {
    throw invalid(`${source} is not valid. Write %% for a percent sign`);
  }
}

/** Plain text and specifiers. */
export const parsePrintf = remembering((format: string): readonly (string | Specifier)[] => {
  let [next, previous] = [0, -1];
  return [...format.matchAll(/[^%]+|%(?:(\d+)\$)?([-#+ 0,(<]*)(\d*)(?:\.(\d+))?(.?)/gs)].map((match) => {
    const [source, position, flags, width, precision, conversion] = match;
    if (conversion === undefined) return source;
    if (Number(position) === 0)
      throw new MillraceError(
        "INVALID_PARAMETER_VALUE.ZERO_INDEX",
        `The arguments of a format count from 1, so ${source} names none.`,
      );
    const takesArgument = conversion !== "%" && conversion !== "n";
    if (takesArgument && !flags.includes("<")) previous = position ? Number(position) - 1 : next++;
    const specifier = {
      source,
      index: previous,
      flags: flags.replace("<", ""),
      width: Number(width),
      precision: precision === undefined ? undefined : Number(precision),
      conversion,
    };
    checkSpecifier(specifier);
    return takesArgument ? specifier : justified(conversion === "n" ? "\n" : "%", specifier);
  });
});

function justified(text: string, { flags, width }: Specifier): string {
  return flags.includes("-") ? text.padEnd(width) : text.padStart(width);
}

function signed(digits: string, negative: boolean, { flags, width }: Specifier, prefix = ""): string {
  const [before, after] = negative ? (flags.includes("(") ? "()" : ["-", ""]) : [flags.replace(/[^+ ]/g, ""), ""];
  const grouped = flags.includes(",") ? digits.replace(/^\d+(?!.*e)/, (whole) => groupDigits(whole, 3)) : digits;
  const room = flags.includes("0") ? width - (before + prefix + after).length : 0;
  return before + prefix + grouped.padStart(room, "0") + after;
}

/** The number rounded to so many significant digits, and the power of ten of the first. */
function significant({ digits, exponent }: Digits, count: number): readonly [digits: string, order: number] {
  const { length } = String(digits);
  const rounded = String(rescale(digits, length, count));
  return [
    rounded.slice(0, count).padEnd(count, "0"),
    digits === 0n ? 0 : length + exponent - 1 + rounded.length - count,
  ];
}

function floatText(size: number, { conversion, flags, precision = 6 }: Specifier): string {
  const number = size === 0 ? { digits: 0n, exponent: 0 } : javaDigits(size, T.double);
  const point = flags.includes("#") && precision === 0 ? "." : "";
  const fixed = (places: number): string =>
    decimalText(rescale(number.digits, -number.exponent, places), places) + point;
  if (conversion === "f") return fixed(precision);
  const general = /g/i.test(conversion);
  const count = general ? Math.max(precision, 1) : precision + 1;
  const [digits, order] = significant(number, count);
  if (general && order >= -4 && order < count) return fixed(count - order - 1);
  return `${digits[0]}${count > 1 ? "." : point}${digits.slice(1)}e${order < 0 ? "-" : "+"}${String(Math.abs(order)).padStart(2, "0")}`;
}

function plainText(value: Value, type: DataType): string {
  if (isFloating(type)) return javaFloatText(value as number, type);
  if (type.kind === "decimal") return javaDecimalText(value as bigint, type.scale);
  if (typeof value !== "object") return String(value);
  throw unsupported(`a value of type ${typeSql(type)} in \`format_string\``, "Cast it to STRING.");
}

/** Undefined if the conversion does not take the type. */
function converted(value: Value, type: DataType, specifier: Specifier): string | undefined {
  const conversion = specifier.conversion.toLowerCase();
  if (conversion === "b") return String(value !== null && value !== false).slice(0, specifier.precision);
  if (value === null || conversion === "s")
    return (value === null ? "null" : plainText(value, type)).slice(0, specifier.precision);
  if ("efg".includes(conversion)) {
    if (!isFloating(type)) return undefined;
    const number = value as number;
    if (Number.isNaN(number)) return "NaN";
    const negative = number < 0 || Object.is(number, -0);
    if (!Number.isFinite(number)) return signed("Infinity", negative, { ...specifier, width: 0 });
    return signed(floatText(Math.abs(number), specifier), negative, specifier);
  }
  const bits = INTEGER_BITS[type.kind];
  if (!bits) return undefined;
  const whole = BigInt(value as bigint);
  if (conversion === "d") return signed(String(magnitude(whole)), whole < 0n, specifier);
  if (conversion === "c")
    return bits < 64 && whole >= 0n && whole <= 0x10ffffn ? String.fromCodePoint(Number(whole)) : undefined;
  const [radix, prefix] = conversion === "x" ? [16, "0x"] : [8, "0"];
  return signed(
    BigInt.asUintN(bits, whole).toString(radix),
    false,
    specifier,
    specifier.flags.includes("#") ? prefix : "",
  );
}

export function printf(format: string, values: readonly Value[], types: readonly DataType[]): string {
  const pieces = parsePrintf(format).map((part) => {
    if (typeof part === "string") return part;
    const { source, index, conversion } = part;
    if (!types[index]) throw invalid(`${source} has no argument`);
    const text = converted(values[index], types[index], part);
    if (text === undefined)
      throw invalid(
        `${source} cannot show this ${typeSql(types[index])}. %d takes whole numbers, %f a DOUBLE, and %s anything`,
      );
    return justified(/[A-Z]/.test(conversion) ? text.toUpperCase() : text, part);
  });
  return wellFormed(pieces.join(""));
}
