import type { DataType } from "../../plan/data-type.js";
import type { Value } from "../../plan/value.js";
import { type FunctionDefinition, type Script, scalar } from "../definition.js";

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

/** A function that runs wholly in JavaScript, and gives null if any argument is null. */
export function scriptedFunction<const P extends readonly DataType[]>(
  name: string,
  parameters: P,
  returns: DataType,
  run: (...args: Arguments<P>) => Value,
): FunctionDefinition {
  const script = strictScript(name, parameters, returns, run);
  return scalar({ name, parameters, returns, sql: (args, call) => call.script(script, ...args) });
}
