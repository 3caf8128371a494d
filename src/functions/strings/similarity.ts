/** Distances, phonetic codes and check digits. */
import { distance } from "fastest-levenshtein";
import { stored } from "../../dialect/numbers.js";
import { T } from "../../plan/data-type.js";
import { once, unlessNull } from "../collections/lists.js";
import { type FunctionDefinition, type SqlCall, scalar } from "../definition.js";
import { optional } from "../parameters.js";
import { scriptedFunction, strictScript } from "./text-script.js";
import { isAsciiSql } from "./text-sql.js";

/** The library counts UTF-16 units, so each distinct character gets a unit of its own. */
const LEVENSHTEIN = strictScript("levenshtein", [T.string, T.string], T.int, (left, right) => {
  const units = new Map([...new Set(left + right)].map((character, index) => [character, String.fromCharCode(index)]));
  const [a, b] = [left, right].map((text) => Array.from(text, (character) => units.get(character)).join(""));
  return distance(a, b);
});

function levenshtein([left, right, threshold]: readonly string[], call: SqlCall): string {
  const native = stored(`levenshtein(${left}, ${right})`, T.int);
  const edits = `CASE WHEN ${isAsciiSql(left)} AND ${isAsciiSql(right)} THEN ${native} ELSE ${call.script(LEVENSHTEIN, left, right)} END`;
  if (threshold === undefined) return edits;
  return unlessNull(
    [threshold],
    once(edits, call, (count) => `CASE WHEN ${count} > ${threshold} THEN -1 ELSE ${count} END`),
  );
}

const PREFIX_WEIGHT = 0.1;
const LONGEST_PREFIX = 4;

function jaroWinkler(left: string, right: string): number {
  if (left === right) return 1;
  const reach = Math.max((Math.max(left.length, right.length) >> 1) - 1, 0);
  const paired = new Uint8Array(right.length);
  const common = left.split("").filter((unit, index) => {
    let found = right.indexOf(unit, index - reach);
    while (found >= 0 && paired[found]) found = right.indexOf(unit, found + 1);
    if (found < 0 || found > index + reach) return false;
    paired[found] = 1;
    return true;
  });
  const { length } = common;
  if (length === 0) return 0;
  const misplaced = right
    .split("")
    .filter((_, index) => paired[index])
    .filter((unit, index) => unit !== common[index]).length;
  const jaro = (length / left.length + length / right.length + (length - misplaced / 2) / length) / 3;
  let prefix = 0;
  while (prefix < LONGEST_PREFIX && left[prefix] === right[prefix]) prefix++;
  return jaro + prefix * PREFIX_WEIGHT * (1 - jaro);
}

/** The letters of the codes 1 to 6. */
const SOUNDS = [/[bfpv]/i, /[cgjkqsxz]/i, /[dt]/i, /l/i, /[mn]/i, /r/i];

function soundex(text: string): string {
  if (!/^[a-z]/i.test(text)) return text;
  // Equal codes side by side count once, and H and W do not part them.
  const letters = text[0] + text.slice(1).replace(/[hw]/gi, "");
  const codes = Array.from(letters, (letter) => SOUNDS.findIndex((sound) => sound.test(letter)) + 1);
  const digits = codes.filter((code, index) => index > 0 && code > 0 && code !== codes[index - 1]);
  return `${text[0].toUpperCase()}${digits.slice(0, 3).join("")}`.padEnd(4, "0");
}

/** Each script's digits stand in a row from its zero. */
function digitValue(digit: string): number {
  let zero = digit.charCodeAt(0);
  while (/\p{Nd}/u.test(String.fromCharCode(zero - 1))) zero--;
  return (digit.charCodeAt(0) - zero) % 10;
}

function passesLuhn(text: string): boolean {
  const digits = text.split("").reverse();
  if (text === "" || !digits.every((digit) => /\p{Nd}/u.test(digit))) return false;
  const weighted = digits.map((digit, index) => digitValue(digit) * (1 + (index % 2)));
  return weighted.reduce((sum, value) => sum + (value > 9 ? value - 9 : value), 0) % 10 === 0;
}

export const similarityFunctions: readonly FunctionDefinition[] = [
  scalar({ name: "levenshtein", parameters: [T.string, T.string, optional(T.int)], returns: T.int, sql: levenshtein }),
  scriptedFunction("jaro_winkler_similarity", [T.string, T.string], T.double, jaroWinkler),
  scriptedFunction("soundex", [T.string], T.string, soundex),
  scriptedFunction("luhn_check", [T.string], T.boolean, passesLuhn),
];
