import { MillraceError } from "../errors/millrace-error.js";
import { type DataType, simpleString } from "../plan/data-type.js";
import type { Value } from "../plan/value.js";
import type { SqlCall, SqlContext } from "./definition.js";

type TypedSql = readonly [sql: string, type: DataType];

/**
 * SQL that calls `run` for the rows in which no argument is null. An undefined result is null. The key must name
 * everything that `run` depends on, apart from its arguments and the types.
 */
export function scripted<Args extends Value[]>(
  context: SqlContext,
  key: string,
  args: readonly TypedSql[],
  returns: DataType,
  run: (...args: Args) => Value | undefined,
): string {
  const parameters = args.map(([, type]) => type);
  return context.script(
    {
      key: `datetime ${[returns, ...parameters].map(simpleString)} ${key}`,
      parameters,
      returns,
      run: (values) => (values.includes(null) ? null : (run(...(values as Args)) ?? null)),
    },
    ...args.map(([sql]) => sql),
  );
}

/** The result of `work`, or null where it rejects its input and `failing` is not set. */
export function nullUnless<Result>(failing: boolean, work: () => Result): Result | null {
  try {
    return work();
  } catch (error) {
    if (failing || !(error instanceof MillraceError)) throw error;
    return null;
  }
}

/** A whole function in JavaScript, which is null if any argument is. `run` may depend only on the types and ANSI mode. */
export function strictScriptSql<Args extends Value[]>(
  args: readonly string[],
  call: SqlCall,
  run: (...args: Args) => Value,
): string {
  const typed = args.map((sql, index) => [sql, call.types[index]] as const);
  return scripted(call, `${call.name} ${call.settings.ansi}`, typed, call.type, run);
}
