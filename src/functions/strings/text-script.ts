import type { DataType } from "../../plan/data-type.js";
import type { Value } from "../../plan/value.js";
import type { Script } from "../definition.js";

interface Forms {
  string: string;
  binary: Uint8Array;
  boolean: boolean;
  int: number;
  double: number;
  bigint: bigint;
  decimal: bigint;
}

type Arguments<P extends readonly DataType[]> = {
  -readonly [I in keyof P]: P[I]["kind"] extends keyof Forms ? Forms[P[I]["kind"]] : Value;
};

/** A script that gives null if any argument is null. */
export function strictScript<const P extends readonly DataType[]>(
  key: string,
  parameters: P,
  returns: DataType,
  run: (...args: Arguments<P>) => Value,
): Script {
  return { key, parameters, returns, run: (args) => (args.includes(null) ? null : run(...(args as Arguments<P>))) };
}

/** Java writes half of a surrogate pair as a question mark. */
export function wellFormed(text: string): string {
  return text.replace(/\p{Surrogate}/gu, "?");
}

const MOST_REMEMBERED = 256;

/** Keeps the recent results of parsing patterns or formats, which a column seldom has many of. */
export function remembered<Parsed>(parse: (text: string) => Parsed): (text: string) => Parsed {
  const known = new Map<string, Parsed>();
  return (text) => {
    if (!known.has(text)) {
      if (known.size >= MOST_REMEMBERED) known.clear();
      known.set(text, parse(text));
    }
    return known.get(text) as Parsed;
  };
}
