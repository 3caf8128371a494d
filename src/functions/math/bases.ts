import { MillraceError } from "../../errors/millrace-error.js";
import { T } from "../../plan/data-type.js";
import { type FunctionDefinition, scalar } from "../definition.js";
import { oneOf } from "../parameters.js";
import { strictScriptSql } from "../scripted.js";

const LARGEST = 2n ** 64n - 1n;

/** The leading digits as an unsigned 64-bit number. */
function readDigits(text: string, base: number, ansi: boolean): bigint {
  let value = 0n;
  for (const character of text) {
    const digit = Number.parseInt(character, base);
    if (Number.isNaN(digit)) break;
    value = value * BigInt(base) + BigInt(digit);
    if (value <= LARGEST) continue;
    if (ansi) throw new MillraceError("ARITHMETIC_OVERFLOW", `\`conv\` works in 64 bits, which cannot hold ${text}.`);
    return LARGEST;
  }
  return value;
}

/** A negative `to` asks for a signed result. Otherwise a negative number is shown in two's complement. */
function convertBase(given: string, from: number, to: number, ansi: boolean): string | null {
  const text = given.replace(/^ +/, "");
  if (text === "" || [from, Math.abs(to)].some((base) => base < 2 || base > 36)) return null;
  const negative = text.startsWith("-");
  const value = readDigits(text.slice(negative ? 1 : 0), from, ansi);
  const signed = BigInt.asIntN(64, value);
  const written = (number: bigint): string => BigInt.asUintN(64, number).toString(Math.abs(to)).toUpperCase();
  if (to < 0) return signed < 0n ? `-${written(-signed)}` : `${negative ? "-" : ""}${written(value)}`;
  return written(negative ? (signed < 0n ? -1n : -value) : value);
}

export const baseFunctions: readonly FunctionDefinition[] = [
  scalar({ name: "bin", parameters: [T.bigint], returns: T.string, sql: ([value]) => `bin(${value})` }),
  scalar({
    name: "hex",
    parameters: [oneOf(T.bigint, T.binary, T.string)],
    returns: T.string,
    sql: ([value]) => `hex(${value})`,
  }),
  scalar({
    name: "unhex",
    parameters: [T.string],
    returns: T.binary,
    nullable: true,
    sql: ([text]) => `CASE WHEN regexp_full_match(${text}, '[[:xdigit:]]*') THEN unhex(${text}) END`,
  }),
  scalar({
    name: "conv",
    parameters: [T.string, T.int, T.int],
    returns: T.string,
    nullable: true,
    sql: (args, call) => {
      const { ansi } = call.settings;
      return strictScriptSql(args, call, (text: string, from: number, to: number) => convertBase(text, from, to, ansi));
    },
  }),
];
