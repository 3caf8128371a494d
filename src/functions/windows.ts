import { stored } from "../dialect/numbers.js";
import { raise } from "../dialect/raise.js";
import { type DataType, isNumeric, T, typeSql } from "../plan/data-type.js";
import type { Resolved } from "../plan/resolved-expression.js";
import { implicitCast } from "./coercion/implicit-cast.js";
import { mismatch } from "./collections/checks.js";
import { unlessNull } from "./collections/lists.js";
import { ANY_TIMESTAMP } from "./datetime/types.js";
import {
  type AggregateFunction,
  type AggregateSqlCall,
  aggregate,
  type Builder,
  type Call,
  type FunctionDefinition,
} from "./definition.js";
import { ANY, constant, optional, rest, typeClass } from "./parameters.js";

const EXACTLY_INT = typeClass("INT", ({ kind }) => kind === "int");

function ranking(name: string, returns: DataType, extra: Partial<AggregateFunction> = {}): FunctionDefinition {
  return aggregate({
    name,
    window: "ranking",
    parameters: [],
    returns,
    nullable: false,
    sql: (_, call) => (returns.kind === "int" ? `CAST(${call.fold(name, [])} AS INTEGER)` : call.fold(name, [])),
    ...extra,
  });
}

/** Spark shows these in capitals, and ignores any arguments. */
function rank(name: string, returns: DataType): FunctionDefinition {
  return ranking(name, returns, { parameters: [rest(ANY)], label: () => `${name.toUpperCase()}()` });
}

function checkPositive(call: Call, index: number): void {
  if (Number(call.constant(index)) > 0) return;
  const message = `Argument ${index + 1} of \`${call.name}\` must be at least 1, but is ${call.args[index].label}.`;
  throw mismatch("VALUE_OUT_OF_RANGE", message);
}

function withFallback([value, chosen, fallback]: readonly Resolved[], build: Builder, name: string): Resolved[] {
  const offset = chosen ?? build.literal(1, T.int);
  const given = fallback ?? build.literal(null, T.void);
  if (implicitCast(given.type, value.type, build.settings)) return [value, offset, build.cast(given, value.type)];
  const message = `The default of \`${name}\` must be ${typeSql(value.type)}, but \`${given.label}\` is ${typeSql(given.type)}.`;
  throw mismatch("UNEXPECTED_INPUT_TYPE", message);
}

function neighbour(name: "lag" | "lead"): FunctionDefinition {
  return aggregate({
    name,
    window: "ranking",
    nulls: "respect",
    parameters: [ANY, optional(constant(EXACTLY_INT)), optional(ANY)],
    coerce: withFallback,
    returns: ({ types }) => types[0],
    nullable: ({ args }) => args[0].nullable || args[2].nullable,
    sql: ([value, , fallback], call) => {
      const offset = Number(call.constant(1));
      const opposite = name === "lag" ? "lead" : "lag";
      const suffix = call.ignoreNulls && offset !== 0 ? "IGNORE NULLS" : undefined;
      return call.fold(offset < 0 ? opposite : name, [value, String(Math.abs(offset)), fallback], { suffix });
    },
  });
}

/** The rise of a counter since its last value, or null after a reset. */
function counterDiffSql([value, start]: readonly string[], call: AggregateSqlCall): string {
  const previous = (sql: string): string => call.fold("lag", [sql], { suffix: "IGNORE NULLS" });
  const negative = raise(
    call.type,
    "COUNTER_DIFF_NEGATIVE_COUNTER_VALUE",
    "A counter cannot be negative, but is ",
    { sql: value },
    ".",
  );
  const branches = [`WHEN ${value} IS NULL THEN NULL`, `WHEN ${value} < 0 THEN ${negative}`];
  if (start) {
    const before = `${previous(unlessNull([value], `[${start}]`))}[1]`;
    const decreased = raise(call.type, "COUNTER_DIFF_START_TIME_DECREASED", "A counter's start time cannot go back.");
    branches.push(`WHEN ${start} < ${before} THEN ${decreased}`, `WHEN ${start} > ${before} THEN NULL`);
  }
  return `CASE ${branches.join(" ")} WHEN ${value} >= ${previous(value)} THEN ${stored(`${value} - ${previous(value)}`, call.type)} END`;
}

export const windowFunctions: readonly FunctionDefinition[] = [
  ranking("row_number", T.int),
  rank("rank", T.int),
  rank("dense_rank", T.int),
  rank("percent_rank", T.double),
  ranking("cume_dist", T.double),
  ranking("ntile", T.int, {
    parameters: [optional(constant(EXACTLY_INT))],
    coerce: (args, build) => (args.length === 0 ? [build.literal(1, T.int)] : args),
    returns: (call) => {
      checkPositive(call, 0);
      return T.int;
    },
    sql: (args, call) => `CAST(${call.fold("ntile", args)} AS INTEGER)`,
  }),
  neighbour("lag"),
  neighbour("lead"),
  aggregate({
    name: "counter_diff",
    window: "ranking",
    parameters: [typeClass("NUMERIC", isNumeric), optional(ANY_TIMESTAMP)],
    returns: ({ types }) => types[0],
    sql: counterDiffSql,
  }),
  aggregate({
    name: "nth_value",
    window: "value",
    nulls: "respect",
    parameters: [ANY, constant(T.int)],
    label: ([value, offset], { modifiers }) =>
      `nth_value(${value}, ${offset})${modifiers.ignoreNulls ? " ignore nulls" : ""}`,
    returns: (call) => {
      checkPositive(call, 1);
      return call.types[0];
    },
    sql: (args, call) => call.fold("nth_value", args, { suffix: call.ignoreNulls ? "IGNORE NULLS" : undefined }),
  }),
];
