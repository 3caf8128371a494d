/** The ways in which a pattern spells an offset from UTC. */
import { LARGEST_OFFSET, offsetParts } from "../zones.js";
import type { FieldToken } from "./tokens.js";

export interface OffsetStyle {
  readonly prefix: string;
  readonly zero: string;
  readonly separator: string;
  readonly shortHours: boolean;
  /** How many of hours, minutes and seconds are always written, and how many can be. */
  readonly least: number;
  readonly most: number;
}

/** Undefined if the token is not an offset. */
export function offsetStyle({ letter, count }: Omit<FieldToken, "kind">): OffsetStyle | undefined {
  if (letter === "O" || (letter === "Z" && count === 4)) {
    return { prefix: "GMT", zero: "GMT", separator: ":", shortHours: count === 1, least: count === 1 ? 1 : 2, most: 3 };
  }
  if (letter === "Z") return offsetStyle(count === 5 ? { letter: "X", count } : { letter: "x", count: 2 });
  if (letter !== "X" && letter !== "x") return undefined;
  const separator = count === 3 || count === 5 ? ":" : "";
  const zero = letter === "X" ? "Z" : count === 1 ? "+00" : `+00${separator}00`;
  return { prefix: "", zero, separator, shortHours: false, least: Math.min(count, 2), most: count > 3 ? 3 : 2 };
}

export function formatOffset(offset: number, style: OffsetStyle): string {
  const parts = offsetParts(offset).slice(0, style.most);
  if (parts.every((part) => part === "00")) return style.zero;
  while (parts.length > style.least && parts.at(-1) === "00") parts.pop();
  const digits = parts.join(style.separator);
  return `${style.prefix}${offset < 0 ? "-" : "+"}${style.shortHours ? digits.replace(/^0/, "") : digits}`;
}

/** Reads an offset at the start of a text, and gives its seconds and its length. */
export function offsetReader(style: OffsetStyle): (text: string) => { offset: number; length: number } | undefined {
  const part = `${style.separator}([0-5]\\d)`;
  const rest = `(?:${part}${style.most > 2 ? `(?:${part})?` : ""})${style.least > 1 ? "" : "?"}`;
  const signed = `([+-])(${style.shortHours ? "\\d\\d?" : "\\d\\d"})${rest}`;
  const pattern = new RegExp(
    style.prefix ? `^GMT(?:${signed}|(?![+-]))` : `^(?:${style.zero.replace("+", "\\+")}|${signed})`,
    "i",
  );
  return (text) => {
    const [whole, sign, hours = 0, minutes = 0, seconds = 0] = pattern.exec(text) ?? [];
    const size = Number(hours) * 3600 + Number(minutes) * 60 + Number(seconds);
    if (whole === undefined || size > LARGEST_OFFSET) return undefined;
    return { offset: sign === "-" ? 0 - size : size, length: whole.length };
  };
}
