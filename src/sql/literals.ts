import { MillraceError } from "../errors/millrace-error.js";
import { type DataType, T, typeSql } from "../plan/data-type.js";
import { call, type Expression, literal } from "../plan/expression.js";
import type { CalendarInterval } from "../plan/value.js";
import type { Cursor } from "./cursor.js";
import { decimalType } from "./data-types.js";
import { atAmount, intervalLiteral, typedInterval } from "./interval-literals.js";
import { parseCalendarInterval } from "./interval-text.js";
import { words } from "./keywords.js";
import type { Parser } from "./parser.js";
import type { Token } from "./tokenizer.js";

const TYPED_LITERALS = words("DATE TIME TIMESTAMP TIMESTAMP_NTZ TIMESTAMP_LTZ INTERVAL X");

/** The literal that comes next, if one does. A minus sign before a number is part of it. */
export function optionalLiteral(parser: Parser): Expression | undefined {
  const { kind, key } = parser.peek();
  if (kind === "number" || (key === "-" && parser.peek(1).kind === "number")) return numberLiteral(parser);
  if (kind === "string") return literal(stringText(parser), T.string);
  if (kind !== "word") return undefined;
  if (parser.accept("NULL")) return literal(null, T.void);
  if (parser.acceptOneOf("TRUE", "FALSE")) return literal(key === "TRUE", T.boolean);
  if (key === "INTERVAL" && atAmount(parser, 1)) return intervalLiteral(parser);
  return TYPED_LITERALS.has(key) && parser.peek(1).kind === "string" ? typedLiteral(parser) : undefined;
}

/** Strings that stand side by side are one string. A parameter may take the place of one. */
export function stringText(parser: Parser): string {
  if (parser.atParameter()) {
    const first = parser.peek();
    const given = parser.parameter();
    if (given.kind === "literal" && typeof given.value === "string") return given.value;
    throw parser.error("PARSE_SYNTAX_ERROR", "This parameter must be a string.", first);
  }
  if (parser.peek().kind !== "string") throw parser.unexpected("a string in quotes");
  let text = "";
  while (parser.peek().kind === "string") text += parser.next().value;
  return text;
}

const INTEGER_SUFFIXES: Readonly<Record<string, readonly [DataType, number]>> = {
  Y: [T.tinyint, 8],
  S: [T.smallint, 16],
  L: [T.bigint, 64],
};

function numberLiteral(cursor: Cursor): Expression {
  const first = cursor.peek();
  const sign = cursor.accept("-") ? "-" : "";
  const [, digits, exponent, suffix] = /^([\d.]+)(?:E([+-]?\d+))?(.*)$/.exec(cursor.next().value.toUpperCase()) ?? [];
  const outOfRange = (type: DataType): MillraceError => {
    const message = `${cursor.textFrom(first)} is outside the range of ${typeSql(type)}. Use a wider type.`;
    return cursor.error("INVALID_NUMERIC_LITERAL_RANGE", message, first);
  };
  if (INTEGER_SUFFIXES[suffix]) {
    const [type, bits] = INTEGER_SUFFIXES[suffix];
    const value = BigInt(sign + digits);
    if (BigInt.asIntN(bits, value) !== value) throw outOfRange(type);
    return literal(bits === 64 ? value : Number(value), type);
  }
  if (suffix === "F" || suffix === "D" || (exponent !== undefined && suffix === "")) {
    const type = suffix === "F" ? T.float : T.double;
    const wide = Number(`${sign}${digits}e${exponent ?? 0}`);
    const value = suffix === "F" ? Math.fround(wide) : wide;
    if (!Number.isFinite(value)) throw outOfRange(type);
    return literal(value, type);
  }
  if (suffix === "" && !digits.includes(".")) {
    const value = BigInt(sign + digits);
    if (BigInt.asIntN(32, value) === value) return literal(Number(value), T.int);
    if (BigInt.asIntN(64, value) === value) return literal(value, T.bigint);
  }
  return decimalLiteral(cursor, sign + digits, Number(exponent ?? 0), first);
}

function decimalLiteral(cursor: Cursor, text: string, exponent: number, first: Token): Expression {
  const [whole, fraction = ""] = text.split(".");
  const unscaled = BigInt(whole + fraction);
  const scale = Math.max(0, fraction.length - exponent);
  const zeros = Math.max(0, exponent - fraction.length);
  const precision = Math.max(unscaled.toString().replace("-", "").length + zeros, scale);
  const type = decimalType(cursor, precision, scale, first);
  return literal(unscaled * 10n ** BigInt(zeros), type);
}

function typedLiteral(parser: Parser): Expression {
  const first = parser.next();
  const text = stringText(parser);
  const invalid = (advice: string): MillraceError =>
    parser.error("INVALID_TYPED_LITERAL", `'${text}' is not a valid ${first.key} literal. ${advice}`, first);
  if (first.key === "TIME") throw parser.refuse("the TIME type", undefined, first);
  if (first.key === "X") {
    if (!/^[\da-f]*$/i.test(text)) throw invalid("Use only the digits 0 to 9 and A to F.");
    return literal(Uint8Array.from(Buffer.from(text.length % 2 ? `0${text}` : text, "hex")), T.binary);
  }
  if (first.key !== "INTERVAL") return call(`${first.key.toLowerCase()}_literal`, literal(text, T.string));
  let interval: CalendarInterval | undefined;
  try {
    interval = parseCalendarInterval(text);
    return typedInterval(interval, text);
  } catch (error) {
    if (!(error instanceof MillraceError)) throw error;
    throw interval
      ? error.locate(parser.originFrom(first))
      : invalid("Write amounts and units, as in '1 day 2 hours'.");
  }
}
