import { randomInt } from "node:crypto";
import { inspect } from "node:util";
import { MillraceError } from "../errors/millrace-error.js";
import { callOrigin } from "../errors/origin.js";
import { suggest } from "../errors/suggest.js";

/** Python's optional parameters: the first few by position, in the order of `Names`, then any by name in an object. */
export type Keywords<Options, Names> = Names extends [infer Name extends keyof Options, ...infer Rest]
  ? [options?: Options] | [value: Options[Name], ...Keywords<Options, Rest>]
  : [options?: Options];

/** Python takes `f(a, b)` and `f([a, b])` alike. */
export type Listed<Item> = readonly Item[] | readonly [readonly Item[]];

export function listed<Item>(items: Listed<Item>): readonly Item[] {
  return items.length === 1 && Array.isArray(items[0]) ? items[0] : (items as readonly Item[]);
}

export function isPlainObject(value: unknown): value is Readonly<Record<string, unknown>> {
  if (typeof value !== "object" || value === null) return false;
  const prototype: unknown = Object.getPrototypeOf(value);
  return prototype === null || Object.getPrototypeOf(prototype) === null;
}

/** A value as an error message shows it. */
export function shown(value: unknown): string {
  return inspect(value, { depth: 1, breakLength: Number.POSITIVE_INFINITY, maxArrayLength: 5, maxStringLength: 60 });
}

/** An error in the call that the user is making now. */
export function callError(code: string, message: string): MillraceError {
  return new MillraceError(code, message, { origin: callOrigin() });
}

export function wrongArgument(what: string, wanted: string, value: unknown): MillraceError {
  return callError("INVALID_ARGUMENT", `${what} must be ${wanted}, but is ${shown(value)}.`);
}

export function checkText(what: string, value: unknown): string {
  if (typeof value !== "string") throw wrongArgument(what, "a string", value);
  return value;
}

export function checkWhole(what: string, value: unknown, least = 0): number {
  if (Number.isSafeInteger(value) && (value as number) >= least) return value as number;
  throw wrongArgument(what, `a whole number, ${least} or more`, value);
}

/** One string or several, as a list. */
export function textList(what: string, value: string | readonly string[]): readonly string[];
export function textList(what: string, value: string | readonly string[] | undefined): readonly string[] | undefined;
export function textList(what: string, value: unknown): readonly string[] | undefined {
  const list = [value].flat();
  if (list.every((item) => typeof item === "string")) return list;
  if (value === undefined || value === null) return undefined;
  throw wrongArgument(what, "names", value);
}

export function checkFraction(what: string, value: unknown, most = 1): number {
  if (typeof value === "number" && value >= 0 && value <= most) return value;
  throw wrongArgument(what, most === 1 ? "from 0 to 1" : "0 or more", value);
}

/** The user's seed, or a random one. */
export function seedOf(seed: unknown = randomInt(2 ** 47)): bigint {
  if (typeof seed === "bigint" || Number.isSafeInteger(seed)) return BigInt.asIntN(64, BigInt(seed as number));
  throw wrongArgument("The seed", "a whole number", seed);
}

export function checkChoice<Choice extends string>(what: string, value: unknown, choices: readonly Choice[]): Choice {
  if (choices.includes(value as Choice)) return value as Choice;
  throw wrongArgument(what, `one of ${choices.join(", ")}`, value);
}

export function checkOptions(method: string, options: object, names: readonly string[]): void {
  const unknown = Object.keys(options).find((name) => !names.includes(name));
  if (unknown === undefined) return;
  throw callError("UNKNOWN_OPTION", `${method}() has no option \`${unknown}\`.${suggest(unknown, names)}`);
}

/** Gathers arguments that were given as `Keywords` under their names. */
export function keywords<Options extends object>(
  method: string,
  args: readonly unknown[],
  names: readonly (keyof Options & string)[],
): Options {
  const last = args.at(-1);
  const [positional, named] = isPlainObject(last) ? [args.slice(0, -1), last] : [args, {}];
  if (positional.slice(names.length).some((value) => value !== undefined)) {
    throw callError(
      "WRONG_NUM_ARGS",
      `${method}() got too many arguments. Its optional ones are: ${names.join(", ") || "none"}.`,
    );
  }
  checkOptions(method, named, names);
  return { ...Object.fromEntries(positional.map((value, index) => [names[index], value])), ...named } as Options;
}
