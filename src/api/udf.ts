import type { SessionState } from "../engine/session-state.js";
import { MillraceError, messageOf } from "../errors/millrace-error.js";
import type { DataType } from "../plan/data-type.js";
import type { UserFunction } from "../plan/expression.js";
import { checkText, wrongArgument } from "./arguments.js";
import { Column, type ColumnOrName, columnOrName } from "./column.js";
import { type TypeLike, toType } from "./schema.js";
import type { ValueOf } from "./typing/schemas.js";
import { fromJavaScript } from "./values/from-javascript.js";
import { rowToArray } from "./values/to-javascript.js";

/** A JavaScript function that takes Columns, or their names, and gives a Column. */
export interface UserDefinedFunction<Value = unknown> {
  (...cols: ColumnOrName[]): Column<string, Value>;
  /** The same function, marked as one that may answer differently each time, so that no call is saved or repeated. */
  asNondeterministic(): UserDefinedFunction<Value>;
}

type AnyFunction = (...args: never[]) => unknown;

const definitions = new WeakMap<object, UserFunction>();

/** @internal */
export function checkFunction<Given>(what: string, fn: Given): Given {
  if (typeof fn !== "function") throw wrongArgument(what, "a function", fn);
  return fn;
}

/**
 * Runs a user's code. What it throws becomes the cause of an error that points at the line that threw.
 * @internal
 */
export function runUserCode<Result>(name: string, work: () => Result): Result {
  let result: Result;
  try {
    result = work();
  } catch (cause) {
    throw userCodeError(name, cause);
  }
  return settled(name, result);
}

/** @internal */
export function settled<Result>(name: string, result: Result): Result {
  if (!(result instanceof Promise)) return result;
  // The error below says what is wrong. A rejection left unhandled would end the process first.
  result.catch(() => {});
  throw new MillraceError("UDF_RETURNED_PROMISE", `The function ${name} returned a promise. It must be synchronous.`);
}

/** @internal */
export function userCodeError(name: string, cause: unknown): MillraceError {
  const origin = cause instanceof Error ? ({ kind: "call", trace: cause } as const) : undefined;
  return new MillraceError("FAILED_EXECUTE_UDF", `The function ${name} threw: ${messageOf(cause)}`, { cause, origin });
}

function userFunction(name: string, fn: AnyFunction, returns: DataType, nullable = true): UserFunction {
  return {
    name,
    returns,
    deterministic: true,
    bind(parameters, settings) {
      const toArguments = rowToArray(parameters, settings);
      const toResult = fromJavaScript(returns, nullable, `The result of ${name}`, settings);
      return (values) => {
        const args = toArguments(values) as never[];
        return toResult(runUserCode(name, () => fn(...args)));
      };
    },
  };
}

function callable<Value>(definition: UserFunction): UserDefinedFunction<Value> {
  const apply = (...cols: ColumnOrName[]): Column<string, Value> =>
    new Column({ kind: "udf", function: definition, args: cols.map(columnOrName) });
  definitions.set(apply, definition);
  return Object.assign(apply, { asNondeterministic: () => callable<Value>({ ...definition, deterministic: false }) });
}

/** Makes a column function of a synchronous JavaScript function, which gets nulls too. The result is STRING by default. */
export function udf<Args extends unknown[], const Type extends TypeLike = "string">(
  f: (...args: Args) => unknown,
  returnType?: Type,
): UserDefinedFunction<ValueOf<Type> | null> {
  const fn = checkFunction("A UDF", f) as unknown as AnyFunction;
  return callable(userFunction(fn.name || "<lambda>", fn, toType(returnType ?? "string")));
}

/** `spark.udf`. */
export class UDFRegistration {
  readonly #state: SessionState;

  /** @internal */
  constructor(state: SessionState) {
    this.#state = state;
  }

  /** Lets SQL call a JavaScript function, or one made by `F.udf`, by this name. */
  register<Value>(name: string, f: UserDefinedFunction<Value>): UserDefinedFunction<Value>;
  register<Args extends unknown[], const Type extends TypeLike = "string">(
    name: string,
    f: (...args: Args) => unknown,
    returnType?: Type,
  ): UserDefinedFunction<ValueOf<Type> | null>;
  register(name: string, f: AnyFunction, returnType?: TypeLike): UserDefinedFunction {
    checkText("A function's name", name);
    const made = definitions.get(checkFunction("A UDF", f));
    if (made && returnType !== undefined)
      throw wrongArgument("The type", "left out for a function of F.udf", returnType);
    const definition = made ? { ...made, name } : userFunction(name, f, toType(returnType ?? "string"));
    this.#state.functions.set(name.toLowerCase(), definition);
    return callable(definition);
  }
}
