import type { DataType, Field } from "../plan/data-type.js";
import type { CastMode, Resolved, ResolvedOrder } from "../plan/resolved-expression.js";
import type { Settings } from "../plan/settings.js";
import type { Value } from "../plan/value.js";
import type { Parameter } from "./parameters.js";

/** What SQL may write around a call's arguments. */
export interface CallModifiers {
  readonly distinct?: boolean;
  readonly ignoreNulls?: boolean;
  readonly filter?: Resolved;
  readonly orderBy?: readonly ResolvedOrder[];
  /** The name of each argument that has one: an alias, a column's or a field's. Only analysis knows them. */
  readonly argumentNames?: readonly (string | undefined)[];
}

/** One use of a function, with its arguments already cast to fit its parameters. */
export interface Call {
  /** The name that the user called, which may be an alias. */
  readonly name: string;
  readonly args: readonly Resolved[];
  readonly types: readonly DataType[];
  readonly settings: Settings;
  readonly modifiers: CallModifiers;
  /** The argument's value if it is a literal, which a `constant` parameter always is; otherwise undefined. */
  constant(index: number): Value | undefined;
}

/** A function that runs in JavaScript, for what DuckDB cannot get right. Null arguments reach `run`. */
export interface Script {
  readonly parameters: readonly DataType[];
  readonly returns: DataType;
  readonly volatile?: boolean;
  /** What `explain` calls it. */
  readonly name?: string;
  /** Scripts with the same key are registered once. With no key, the object's identity is the key. */
  readonly key?: string;
  /** May throw a MillraceError, which reaches the user as it is. */
  run(args: readonly Value[]): Value;
}

/** What any writer of SQL may ask of the compiler. */
export interface SqlContext {
  readonly settings: Settings;
  /** SQL for the TIMESTAMP at which the query or the micro-batch began. */
  readonly startTime: string;
  /** SQL for a BIGINT that is random for each query, and the same when a micro-batch is run again. */
  readonly seed: string;
  /** SQL that calls a script. */
  script(script: Script, ...args: string[]): string;
  /** Spark's cast, in the session's mode unless one is given. */
  cast(sql: string, from: DataType, to: DataType, mode?: CastMode): string;
  /** The SQL of another scalar function, with its coercions. An argument is SQL with its type, or a constant. */
  apply(
    name: string,
    ...args: readonly (readonly [sql: string, type: DataType] | { readonly value: Value; readonly type: DataType })[]
  ): string;
  /** Lets `body` use a long piece of SQL many times while it is written and evaluated once. */
  bind(sql: string, body: (value: string) => string): string;
  /** A name for a DuckDB lambda's parameter that nothing else in the query has. */
  freshName(): string;
}

export interface SqlCall extends Call, SqlContext {
  readonly type: DataType;
  /** The body of a lambda argument, with this SQL in place of its parameters. A lambda has no SQL of its own. */
  lambda(index: number, ...args: string[]): string;
}

export interface AggregateSqlCall extends SqlCall {
  readonly distinct: boolean;
  readonly ignoreNulls: boolean;
  readonly windowed: boolean;
  /** SQL for a BIGINT that rises with arrival inside one batch. Only a state that is `ordered` may use it. */
  readonly arrival: string;
  /** The keys of WITHIN GROUP. */
  readonly orderBy: readonly {
    readonly sql: string;
    readonly type: DataType;
    readonly descending: boolean;
    readonly nullsFirst: boolean;
  }[];
  /**
   * A DuckDB aggregate or window function with this call's DISTINCT, FILTER and OVER. `where` narrows the filter, and
   * `suffix` follows the arguments, as `ORDER BY x` or `IGNORE NULLS` do. `distinct` overrides the call's own.
   */
  fold(
    name: string,
    args: readonly string[],
    extra?: { readonly where?: string; readonly suffix?: string; readonly distinct?: boolean },
  ): string;
}

/** Builds analyzed expressions, for coercions and macros. */
export interface Builder {
  readonly settings: Settings;
  literal(value: Value, type: DataType): Resolved;
  /** A cast that does not show in the column's name. It adds nothing if the type is already right. */
  cast(expression: Resolved, type: DataType, mode?: CastMode): Resolved;
  call(name: string, ...args: Resolved[]): Resolved;
}

interface Signature {
  readonly name: string;
  readonly aliases?: readonly string[];
  readonly parameters: readonly Parameter[];
  /** For `name => value` arguments, in the order of `parameters`. */
  readonly parameterNames?: readonly string[];
  /** Casts that depend on several arguments at once. It runs after each has met its own parameter. */
  readonly coerce?: (args: readonly Resolved[], build: Builder, name: string) => readonly Resolved[];
  /** Spark's name for the column. The default is `name(a, b)`. */
  readonly label?: (args: readonly string[], call: Call) => string;
  /** A building block that is left out of suggestions and of the list of functions. */
  readonly internal?: boolean;
}

interface TypeRule {
  /** The result's type. It may throw a MillraceError to reject the arguments. */
  readonly returns: DataType | ((call: Call) => DataType);
  /** The default is true for an aggregate, and otherwise whether any argument is nullable. */
  readonly nullable?: boolean | ((call: Call) => boolean);
}

export interface ScalarFunction extends Signature, TypeRule {
  readonly kind: "scalar";
  /** Another expression that Spark puts in the call's place for some arguments, before `coerce`. */
  readonly replace?: (args: readonly Resolved[], build: Builder) => Resolved | undefined;
  /** Gives a new value each time it is evaluated. */
  readonly volatile?: boolean;
  /**
   * SQL of exactly the result's storage type; the compiler puts it in parentheses. An argument may be used any number
   * of times, since the compiler binds long ones. So the strings are stand-ins: never look inside them.
   */
  readonly sql: (args: readonly string[], call: SqlCall) => string;
}

/** A function that is written in terms of others, or that picks one by the types of its arguments. */
export interface MacroFunction extends Signature {
  readonly kind: "macro";
  /** The column is named after the expansion, not after the call. */
  readonly transparent?: boolean;
  readonly expand: (args: readonly Resolved[], build: Builder, call: Call) => Resolved;
}

/** One stored column of a running aggregate. Its name and type are part of the checkpoint format. */
export interface StatePart {
  readonly name: string;
  /** A DuckDB type that Parquet holds exactly, which rules out HUGEINT. */
  readonly storage: string;
  /** The aggregate over one batch's rows. */
  readonly partial: string;
  /** Combines the stored parts of a group that exists with a batch's. Both list all the parts, in order. */
  merge(stored: readonly string[], fresh: readonly string[]): string;
  /** DuckDB's aggregate that merges any number of this part's values, if it has one. */
  readonly gather?: "sum" | "min" | "max";
}

export interface AggregateState {
  readonly parts: readonly StatePart[];
  /** Its partials use the call's `arrival`, and its merges take the stored side to be the earlier. */
  readonly ordered?: true;
  finish(parts: readonly string[]): string;
}

/** It needs `sql`, `state` or both. With no `sql`, a batch query finishes the state of all its rows. */
export interface AggregateFunction extends Signature, TypeRule {
  readonly kind: "aggregate";
  /** Needs OVER. "ranking" also needs ORDER BY and takes no frame. */
  readonly window?: "ranking" | "value";
  /** What WITHIN GROUP gives: an optional order of the rows, or the value itself, unless an argument gives that. */
  readonly withinGroup?: "order" | "value";
  /** Takes IGNORE NULLS and RESPECT NULLS, and does this with neither. */
  readonly nulls?: "ignore" | "respect";
  /** Whether a window over it must be the whole partition. */
  readonly refusesFrame?: (call: Call) => boolean;
  readonly sql?: (args: readonly string[], call: AggregateSqlCall) => string;
  /** How to keep the aggregate up to date from batch to batch. Where there is none, it cannot run in a stream. */
  readonly state?: (args: readonly string[], call: AggregateSqlCall) => AggregateState | undefined;
}

export interface GeneratorFunction extends Signature {
  readonly kind: "generator";
  /** Keeps a row that generates nothing, with nulls. */
  readonly outer?: boolean;
  readonly columns: (call: Call) => readonly Field[];
  /** A list for each column, all of one length. */
  readonly sql: (args: readonly string[], call: SqlCall) => readonly string[];
}

export type FunctionDefinition = ScalarFunction | MacroFunction | AggregateFunction | GeneratorFunction;

export function scalar(entry: Omit<ScalarFunction, "kind">): ScalarFunction {
  return { kind: "scalar", ...entry };
}

export function macro(entry: Omit<MacroFunction, "kind">): MacroFunction {
  return { kind: "macro", ...entry };
}

export function aggregate(entry: Omit<AggregateFunction, "kind">): AggregateFunction {
  return { kind: "aggregate", ...entry };
}

export function generator(entry: Omit<GeneratorFunction, "kind">): GeneratorFunction {
  return { kind: "generator", ...entry };
}
