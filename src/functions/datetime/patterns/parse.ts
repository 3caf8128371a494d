/** Reads text as Java's `DateTimeFormatter` does: in any letter case, left to right, and without backtracking. */
import { unsupported } from "../../../errors/millrace-error.js";
import { remembering } from "../../remembering.js";
import { MONTH_NAMES } from "../calendar.js";
import { findZone, fixedZone, regionSpelling, type Zone } from "../zones.js";
import { ERAS } from "./format.js";
import { type OffsetStyle, offsetReader, offsetStyle } from "./offsets.js";
import { resolveFields } from "./resolve.js";
import { type FieldToken, hasEra, type Token, tokenize } from "./tokens.js";
import { readZoneName } from "./zone-names.js";

interface ParsedTime {
  /** Microseconds since 1970 on the clock. */
  readonly local: bigint;
  readonly zone?: Zone;
}

interface State {
  readonly text: string;
  readonly lowerCase: string;
  at: number;
  fields: Record<string, number>;
  zone?: Zone;
}

/** Reads one token and moves on, or gives false. */
type Step = (state: State) => boolean;

interface NumberShape {
  readonly least: number;
  readonly most: number;
  /** With "padded", digits beyond `least` need a sign before them. */
  readonly sign: "none" | "minus" | "padded";
}

function numberShape(token: Token | undefined): NumberShape | undefined {
  if (token?.kind !== "field") return undefined;
  const { letter, count } = token;
  if (letter === "S") return count === 1 ? { least: 1, most: 1, sign: "none" } : undefined;
  if (!"yDdhHkKms".includes(letter) && !("ML".includes(letter) && count < 3)) return undefined;
  if (count === 1) return { least: 1, most: 19, sign: "minus" };
  if (letter === "y" && count > 2) return { least: count, most: 19, sign: count > 3 ? "padded" : "minus" };
  return { least: count, most: letter === "D" ? 3 : count, sign: "none" };
}

/** The digits that a number leaves for the fixed-width numbers straight after it, as `yyyy` does in `yyyyMMdd`. */
function reservedAfter(tokens: readonly Token[], index: number): number {
  const next = numberShape(tokens[index + 1]);
  return next && next.least === next.most ? next.most + reservedAfter(tokens, index + 1) : 0;
}

function store(state: State, letter: string, value: number, length: number): boolean {
  const name = letter === "L" ? "M" : letter;
  if ((state.fields[name] ?? value) !== value) return false;
  state.fields[name] = value;
  state.at += length;
  return true;
}

function digitsAt(text: string, start: number): number {
  let end = start;
  while (text[end] >= "0" && text[end] <= "9") end++;
  return end - start;
}

function numberStep({ letter, count }: FieldToken, { least, most, sign }: NumberShape, reserved: number): Step {
  return (state) => {
    const given = state.text[state.at];
    const signLength = given === "+" || given === "-" ? 1 : 0;
    const start = state.at + signLength;
    const available = digitsAt(state.text, start);
    const length = Math.max(least, Math.min(most, available - reserved));
    const size = Number(state.text.slice(start, start + length));
    const plusFits = (given === "+") === (sign === "padded" && length > least);
    if (available < least || !(given === "-" ? sign !== "none" && size > 0 : plusFits)) return false;
    const base = letter === "y" && count === 2 ? 2000 : 0;
    return store(state, letter, given === "-" ? -size : base + size, signLength + length);
  };
}

function fractionStep(count: number): Step {
  return (state) => {
    const digits = state.text.slice(state.at, state.at + Math.min(count, digitsAt(state.text, state.at)));
    return digits !== "" && store(state, "S", Number(digits.padEnd(9, "0")), digits.length);
  };
}

function nameStep(letter: string, names: readonly string[], firstValue: number): Step {
  const lowered = names.map((name) => name.toLowerCase());
  return (state) => {
    const index = lowered.findIndex((name) => state.lowerCase.startsWith(name, state.at));
    return index >= 0 && store(state, letter, firstValue + index, lowered[index].length);
  };
}

function offsetStep(style: OffsetStyle): Step {
  const read = offsetReader(style);
  return (state) => {
    const found = read(state.text.slice(state.at));
    return found !== undefined && store(state, "X", found.offset, found.length);
  };
}

function readZoneId(text: string): { zone: Zone; length: number } | undefined {
  const [offsetId] = /^(?:(?:UTC|GMT|UT)?[+-]\d\d:[0-5]\d(?::[0-5]\d)?|UTC|GMT0?|UT|Z(?!ulu))/i.exec(text) ?? [];
  // Short ids such as PST are Spark's addition, which patterns do not have.
  const id = offsetId?.toUpperCase() ?? /^(?![A-Z]{2}T\b(?<![CEMW]ET))[A-Z][\w/+-]*/i.exec(text)?.[0];
  const zone = id ? (findZone(id) ?? findZone(regionSpelling(id))) : undefined;
  return id && zone ? { zone, length: id.length } : undefined;
}

function zoneStep({ letter, count }: FieldToken): Step {
  return (state) => {
    const rest = state.text.slice(state.at);
    const byId = readZoneId(rest);
    const byName = letter === "z" ? readZoneName(state.lowerCase.slice(state.at), count === 4) : undefined;
    const found = byName && byName.length > (byId?.length ?? 0) ? byName : byId;
    const [unknown] = (count === 4 ? /^[A-Z][A-Za-z -]+ Time/ : /^[A-Z]{1,4}T\b/).exec(rest) ?? [];
    if (!found && letter === "z" && unknown)
      throw unsupported(`the zone name ${unknown}`, "Use a region or an offset.");
    if (!found) return false;
    state.zone = found.zone;
    state.at += found.length;
    return true;
  };
}

function fieldStep(token: FieldToken, reserved: number): Step {
  const { letter, count } = token;
  const [shape, style] = [numberShape(token), offsetStyle(token)];
  if (letter === "S") return fractionStep(count);
  if (shape) return numberStep(token, shape, reserved);
  if (style) return offsetStep(style);
  if (letter === "a") return nameStep(letter, ["AM", "PM"], 0);
  if (letter === "G") return nameStep(letter, ERAS[count === 4 ? "long" : "short"], 0);
  if (letter === "V" || letter === "z") return zoneStep(token);
  if (letter === "M" || letter === "L")
    return nameStep(letter, count === 4 ? MONTH_NAMES : MONTH_NAMES.map((name) => name.slice(0, 3)), 1);
  throw unsupported(`parsing with the pattern letter \`${letter}\``);
}

function textStep(text: string): Step {
  const lowered = lowerCased(text);
  return (state) => {
    if (!state.lowerCase.startsWith(lowered, state.at)) return false;
    state.at += lowered.length;
    return true;
  };
}

function optionalStep(steps: readonly Step[]): Step {
  return (state) => {
    const { at, fields, zone } = state;
    state.fields = Object.assign({}, fields);
    if (!steps.every((step) => step(state))) Object.assign(state, { at, fields, zone });
    return true;
  };
}

/** Keeps every character at its position: İ is the one letter that grows in lower case. */
function lowerCased(text: string): string {
  return text.replaceAll("İ", "i").toLowerCase();
}

/** A reader that gives undefined for text that does not match the pattern or is not a real time. */
export const parserFor = remembering((pattern: string): ((text: string) => ParsedTime | undefined) => {
  const tokens = tokenize(pattern, "parse");
  const sections: Step[][] = [[]];
  const add = (step: Step): void => void sections[sections.length - 1].push(step);
  tokens.forEach((token, index) => {
    if (token.kind === "field") add(fieldStep(token, reservedAfter(tokens, index)));
    else if (token.kind === "text") add(textStep(token.text));
    else if (token.kind === "open") sections.push([]);
    else add(optionalStep(sections.pop() ?? []));
  });
  const withEra = hasEra(tokens);
  return (text) => {
    const state: State = { text, lowerCase: lowerCased(text), at: 0, fields: {}, zone: undefined };
    if (!sections[0].every((step) => step(state)) || state.at < text.length) return undefined;
    const local = resolveFields(state.fields, withEra);
    const offset = state.fields.X;
    return local === undefined
      ? undefined
      : { local, zone: state.zone ?? (offset === undefined ? undefined : fixedZone(offset)) };
  };
});
