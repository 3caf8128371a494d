import type { Script } from "../../../functions/definition.js";
import { field, simpleString } from "../../../plan/data-type.js";
import type { UserFunction } from "../../../plan/expression.js";
import type { ResolvedOf } from "../../../plan/resolved-expression.js";
import type { Settings } from "../../../plan/settings.js";

const scripts = new WeakMap<UserFunction, Map<string, Script>>();

/** The script for one call of a user's function. DuckDB never forgets a function, so like calls share one. */
export function userScript({ function: fn, args }: ResolvedOf<"udf">, settings: Settings): Script {
  const parameters = args.map(({ label, type }) => field(label, type));
  const conversions = [settings.get("millrace.bigint"), settings.get("millrace.timestamps"), settings.timeZone];
  const key = JSON.stringify([conversions, parameters.map(({ name, type }) => [name, simpleString(type)])]);
  const known = scripts.get(fn) ?? new Map<string, Script>();
  const script = known.get(key) ?? {
    parameters: parameters.map(({ type }) => type),
    name: fn.name,
    returns: fn.returns,
    // DuckDB would run a function of no arguments once, and not for each row.
    volatile: !fn.deterministic || args.length === 0,
    run: fn.bind(parameters, settings),
  };
  scripts.set(fn, known.set(key, script));
  return script;
}
