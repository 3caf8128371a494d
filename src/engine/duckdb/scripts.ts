import type { DuckDBScalarFunction } from "@duckdb/node-api";
import type { Script } from "../../functions/definition.js";
import { driver } from "./driver.js";
import { chunkRows, duckType, toDuck } from "./values.js";

const namesByKey = new Map<string, string>();
const namesByIdentity = new WeakMap<Script, string>();
let nextName = 0;

/** The name under which DuckDB knows a script. */
export function scriptName(script: Script): string {
  const name =
    (script.key === undefined ? namesByIdentity.get(script) : namesByKey.get(script.key)) ?? `script${nextName++}`;
  if (script.key === undefined) namesByIdentity.set(script, name);
  else namesByKey.set(script.key, name);
  return name;
}

// Only text passes through DuckDB, so a script's exception waits here under a number that the text carries.
const thrown = new Map<number, unknown>();
const THROWN_KEPT = 64;
let nextThrown = 0;

/** The exception behind a DuckDB error, if a script caused it. */
export function thrownByScript(text: string): { readonly error: unknown } | undefined {
  const number = Number(/^Invalid Input Error: script threw #(\d+)/.exec(text)?.[1]);
  return thrown.has(number) ? { error: thrown.get(number) } : undefined;
}

export function scalarFunctionOf(script: Script): DuckDBScalarFunction {
  const convert = toDuck(script.returns);
  return driver().DuckDBScalarFunction.create({
    name: scriptName(script),
    parameterTypes: script.parameters.map(duckType),
    returnType: duckType(script.returns),
    specialHandling: true,
    volatile: script.volatile,
    mainFunction: (info, input, output) => {
      try {
        for (const [index, row] of chunkRows(input, script.parameters).entries())
          output.setItem(index, convert(script.run(row)));
        output.flush();
      } catch (error) {
        thrown.delete(nextThrown - THROWN_KEPT);
        thrown.set(nextThrown, error);
        info.setError(`script threw #${nextThrown++}`);
      }
    },
  });
}
