import type { Value } from "../plan/value.js";
import { scripted } from "./datetime/scripted.js";
import type { SqlCall } from "./definition.js";

/** A whole function in JavaScript, which is null if any argument is. `run` may depend only on the types and ANSI mode. */
export function strictScriptSql<Args extends Value[]>(
  args: readonly string[],
  call: SqlCall,
  run: (...args: Args) => Value,
): string {
  const typed = args.map((sql, index) => [sql, call.types[index]] as const);
  return scripted(call, `${call.name} ${call.settings.ansi}`, typed, call.type, run);
}
