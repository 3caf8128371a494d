import { literalSql } from "../../dialect/literal.js";
import { stored } from "../../dialect/numbers.js";
import { type DataType, T } from "../../plan/data-type.js";
import type { Resolved } from "../../plan/resolved-expression.js";
import { implicitCast } from "../coercion/implicit-cast.js";
import { isAnsiInterval, isDatetime } from "../coercion/kinds.js";
import { mismatch, uncast, wrongInput } from "../collections/checks.js";
import { mapList, once, unlessNull } from "../collections/lists.js";
import {
  type AggregateFunction,
  type AggregateSqlCall,
  type AggregateState,
  aggregate,
  type Call,
  type FunctionDefinition,
} from "../definition.js";
import { constant, INTEGRAL, oneOf, optional, typeClass } from "../parameters.js";
import { QUANTITY, widestInterval } from "./sums.js";
import { tallyOf } from "./tallies.js";
import { interpolatedInTally, rankedInTally, weightedTally } from "./tally-percentiles.js";

const FRACTIONS = constant(
  typeClass(
    "DOUBLE or ARRAY<DOUBLE>",
    (type) => (type.kind === "array" ? type.element : type).kind === "double",
    T.double,
    T.array(T.double),
  ),
);

function fractionsOf(call: Call, index: number): number[] {
  const fractions = [call.constant(index)].flat() as (number | null)[];
  const { name, args } = call;
  if (fractions.includes(null)) throw mismatch("UNEXPECTED_NULL", `The percentage of \`${name}\` cannot be null.`);
  if (fractions.every((fraction) => Number(fraction) >= 0 && Number(fraction) <= 1)) return fractions.map(Number);
  throw mismatch(
    "VALUE_OUT_OF_RANGE",
    `The percentage of \`${name}\` must be from 0 to 1, but is ${args[index].label}.`,
  );
}

/** One value, or an array if the percentage at `index` is one. */
function shapedType(call: Call, index: number, element: DataType): DataType {
  fractionsOf(call, index);
  return call.types[index].kind === "array" ? T.array(element, false) : element;
}

/** Gives a list with one result for each fraction the shape of the call's type. An interval drops its fraction. */
function shaped(
  fractions: readonly number[],
  call: AggregateSqlCall,
  results: (fractions: readonly number[]) => string,
): string {
  const { type } = call;
  if (fractions.length === 0) return literalSql(null, type);
  const list = results(fractions);
  const fitted = isAnsiInterval(type.kind === "array" ? type.element : type)
    ? mapList(list, call, (item) => `${item} - ${item} % 1`)
    : list;
  return stored(type.kind === "array" ? fitted : `${fitted}[1]`, type);
}

/** DuckDB counts from the top for a negative fraction, which zero cannot be. */
function fractionsSql(fractions: readonly number[], { orderBy: [key] }: AggregateSqlCall): string {
  const signed = fractions.map((fraction) => (key?.descending ? -Math.max(fraction, Number.MIN_VALUE) : fraction));
  return literalSql(signed, T.array(T.double));
}

function asDouble(value: string, type: DataType, call: AggregateSqlCall): string {
  return isAnsiInterval(type) ? stored(value, T.double) : call.cast(value, type, T.double);
}

function interpolated(value: string, call: AggregateSqlCall): (fractions: readonly number[]) => string {
  return (fractions) => call.fold("quantile_cont", [value, fractionsSql(fractions, call)]);
}

/** Far above a double's rounding error, and far below one row's share of any table. */
const NUDGE = 1e-13;

/**
 * The value of rank `ceil(count * fraction)`. DuckDB's own formula rounds away a product that is barely above a whole
 * number, so each fraction is also asked for with a nudge, and that answer is taken where the formulas differ.
 */
function ranked(value: string, call: AggregateSqlCall): (fractions: readonly number[]) => string {
  const count = call.fold("count", [value]);
  return (fractions) => {
    const asked = fractions.flatMap((fraction) => [fraction, Math.min(1, fraction + NUDGE)]);
    return once(call.fold("quantile_disc", [value, fractionsSql(asked, call)]), call, (answers) => {
      const chosen = fractions.map((fraction, index) => {
        const product = `${count} * ${literalSql(fraction, T.double)}`;
        return `${answers}[${2 * index + 1} + CAST(ceil(${product}) > ${count} - floor(${count} - ${product}) AS INTEGER)]`;
      });
      return unlessNull([answers], `[${chosen.join(", ")}]`);
    });
  };
}

/** A percentile's ways to its results: from a group's rows, and from their tally. */
interface Method {
  readonly ofRows: typeof ranked;
  readonly ofTally: (tally: string, fractions: string, call: AggregateSqlCall) => string;
}

const CONTINUOUS: Method = { ofRows: interpolated, ofTally: interpolatedInTally };
const DISCRETE: Method = { ofRows: ranked, ofTally: rankedInTally };

interface Sample {
  readonly sql: string;
  readonly type: DataType;
  readonly fractions: readonly number[];
  /** How many rows each stands for, if not one. */
  readonly frequency?: string;
}

function implementation(
  method: Method,
  sampleOf: (args: readonly string[], call: AggregateSqlCall) => Sample,
): Pick<AggregateFunction, "sql" | "state"> {
  const state = (args: readonly string[], call: AggregateSqlCall): AggregateState => {
    const { sql, type, fractions, frequency } = sampleOf(args, call);
    return {
      parts: [frequency ? weightedTally(sql, frequency, call) : tallyOf(sql, type, call)],
      finish: ([tally]) => {
        const ordered = call.orderBy[0]?.descending ? `list_reverse(${tally})` : tally;
        return shaped(fractions, call, () => method.ofTally(ordered, literalSql(fractions, T.array(T.double)), call));
      },
    };
  };
  return {
    state,
    sql: (args, call) => {
      const { sql, fractions, frequency } = sampleOf(args, call);
      if (!frequency) return shaped(fractions, call, method.ofRows(sql, call));
      const { parts, finish } = state(args, call);
      return finish([parts[0].partial]);
    },
  };
}

function ofDoubles(value: string, type: DataType, fractions: readonly number[], call: AggregateSqlCall): Sample {
  return { sql: asDouble(value, type, call), type: T.double, fractions };
}

function resultOf(input: DataType): DataType {
  return isAnsiInterval(input) ? widestInterval(input) : T.double;
}

function orderedValue({ modifiers }: Call): Resolved {
  return (modifiers.orderBy ?? [])[0].child;
}

function withinGroup(name: string, method: Method): FunctionDefinition {
  return aggregate({
    name,
    parameters: [FRACTIONS],
    withinGroup: "value",
    refusesFrame: () => true,
    label: ([fraction], call) =>
      `${name}(${fraction}) WITHIN GROUP (ORDER BY ${orderedValue(call).label}${call.modifiers.orderBy?.[0].descending ? " DESC" : ""})`,
    returns: (call) => {
      const value = orderedValue(call);
      const type = implicitCast(value.type, QUANTITY, call.settings);
      if (!type) throw wrongInput(name, 1, QUANTITY.description, value);
      return shapedType(call, 0, resultOf(type));
    },
    ...implementation(method, (_, call) => {
      const [{ sql, type }] = call.orderBy;
      return ofDoubles(sql, type, fractionsOf(call, 0), call);
    }),
  });
}

export const percentileFunctions: readonly FunctionDefinition[] = [
  aggregate({
    name: "percentile",
    parameters: [QUANTITY, FRACTIONS, optional(uncast(INTEGRAL))],
    coerce: ([value, fractions, frequency], build) => [value, fractions, frequency ?? build.literal(1, T.int)],
    returns: (call) => shapedType(call, 1, resultOf(call.types[0])),
    ...implementation(CONTINUOUS, ([value, , frequency], call) => ({
      ...ofDoubles(value, call.types[0], fractionsOf(call, 1), call),
      frequency: Number(call.constant(2)) === 1 ? undefined : frequency,
    })),
  }),
  aggregate({
    name: "median",
    refusesFrame: () => true,
    parameters: [QUANTITY],
    returns: ({ types }) => resultOf(types[0]),
    ...implementation(CONTINUOUS, ([value], call) => ofDoubles(value, call.types[0], [0.5], call)),
  }),
  withinGroup("percentile_cont", CONTINUOUS),
  withinGroup("percentile_disc", DISCRETE),
  // The exact answer is within any accuracy that can be asked for.
  aggregate({
    name: "percentile_approx",
    aliases: ["approx_percentile"],
    parameters: [
      oneOf(QUANTITY, typeClass("DATE or TIMESTAMP", isDatetime)),
      FRACTIONS,
      optional(constant(uncast(INTEGRAL))),
    ],
    coerce: ([value, fractions, accuracy], build) => [value, fractions, accuracy ?? build.literal(10_000, T.int)],
    returns: (call) => {
      const accuracy = Number(call.constant(2));
      if (accuracy >= 1 && accuracy < 2 ** 31) return shapedType(call, 1, call.types[0]);
      throw mismatch(
        "VALUE_OUT_OF_RANGE",
        `The accuracy of \`${call.name}\` must be a positive INT, but is ${call.args[2].label}.`,
      );
    },
    ...implementation(DISCRETE, ([sql], call) => ({ sql, type: call.types[0], fractions: fractionsOf(call, 1) })),
  }),
];
