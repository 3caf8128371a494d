import { MillraceError } from "../errors/millrace-error.js";
import { redactOptions } from "../errors/redact.js";
import { suggest } from "../errors/suggest.js";
import type { RawOptions } from "../plan/relation.js";

/** One option of a connector, or one setting. */
export interface Option<V> {
  readonly description: string;
  /** What a valid value looks like, to finish the sentence "It must be …". */
  readonly expects: string;
  readonly fallback: V;
  readonly aliases?: readonly string[];
  /** Gives undefined for text that is not valid. */
  parse(text: string): V | undefined;
}

export type Declarations = Readonly<Record<string, Option<unknown>>>;
export type OptionValues<D extends Declarations> = { readonly [K in keyof D]: D[K]["fallback"] };

const UNITS: Readonly<Record<string, number>> = { "": 1, k: 2 ** 10, m: 2 ** 20, g: 2 ** 30, t: 2 ** 40 };

/** Constructors for the usual kinds of option. A fallback of undefined means that there is no default. */
export const option = {
  text: <F extends string | undefined>(
    description: string,
    fallback: F,
    aliases?: readonly string[],
  ): Option<string | F> => ({
    description,
    expects: "text",
    fallback,
    aliases,
    parse: (text) => text,
  }),
  flag: <F extends boolean | undefined>(description: string, fallback: F): Option<boolean | F> => ({
    description,
    expects: "true or false",
    fallback,
    parse: (text) => (/^(true|false)$/i.test(text) ? text.toLowerCase() === "true" : undefined),
  }),
  integer: <F extends number | undefined>(
    description: string,
    fallback: F,
    least = 1,
    most = Number.MAX_SAFE_INTEGER,
  ): Option<number | F> => ({
    description,
    expects:
      most === Number.MAX_SAFE_INTEGER
        ? `a whole number of ${least} or more`
        : `a whole number from ${least} to ${most}`,
    fallback,
    parse: (text) => (/^-?\d+$/.test(text) && Number(text) >= least && Number(text) <= most ? Number(text) : undefined),
  }),
  bytes: <F extends number | undefined>(description: string, fallback: F): Option<number | F> => ({
    description,
    expects: "a size such as 1048576, 512k or 64m",
    fallback,
    parse: (text) => {
      const [, digits, unit] = /^(\d+) ?([kmgt]?)(?:i?b)?$/.exec(text.toLowerCase()) ?? [];
      return Number(digits) > 0 ? Number(digits) * UNITS[unit] : undefined;
    },
  }),
  choice: <const C extends string>(description: string, choices: readonly C[], fallback: NoInfer<C>): Option<C> => ({
    description,
    expects: `one of ${choices.join(", ")}`,
    fallback,
    parse: (text) => choices.find((choice) => choice.toLowerCase() === text.toLowerCase()),
  }),
};

function spellings(name: string, declared: Option<unknown>): string[] {
  return [name, ...(declared.aliases ?? [])];
}

export function parseOption<V>(name: string, declared: Option<V>, text: string): V {
  const value = declared.parse(text);
  if (value !== undefined) return value;
  throw new MillraceError(
    "INVALID_OPTION_VALUE",
    `\`${name}\` is ${JSON.stringify(redactOptions({ [name]: text })[name])}, but it must be ${declared.expects}.`,
  );
}

/** The values of the declared options. Letter case does not matter, and the last spelling given wins. */
export function readOptions<D extends Declarations>(declarations: D, given: RawOptions): OptionValues<D> {
  const entries = Object.entries(given);
  const values = Object.entries(declarations).map(([name, declared]) => {
    const names = spellings(name, declared).map((spelling) => spelling.toLowerCase());
    const found = entries.findLast(([key]) => names.includes(key.toLowerCase()));
    return [name, found ? parseOption(found[0], declared, found[1]) : declared.fallback];
  });
  return Object.fromEntries(values);
}

/** Refuses an option that none of the declarations has, or a value that is not valid. `owner` starts the sentence. */
export function checkOptions(owner: string, given: RawOptions, ...declarations: readonly Declarations[]): void {
  const known = declarations.flatMap((declared) =>
    Object.entries(declared).flatMap(([name, entry]) => spellings(name, entry)),
  );
  const unknown = Object.keys(given).find((key) => !known.some((name) => name.toLowerCase() === key.toLowerCase()));
  if (unknown !== undefined)
    throw new MillraceError("UNKNOWN_OPTION", `${owner} has no option \`${unknown}\`.${suggest(unknown, known)}`);
  for (const declared of declarations) readOptions(declared, given);
}
