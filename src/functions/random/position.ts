/**
 * A random value is a function of a seed and the row's position, so it is the same however many threads run, and when
 * a micro-batch is run again.
 */
import { T } from "../../plan/data-type.js";
import type { Resolved } from "../../plan/resolved-expression.js";
import { type Builder, type FunctionDefinition, type Script, scalar } from "../definition.js";

const POSITION = "row position";
const ROW_NUMBER = "row number";
const COUNTERS_KEPT = 4096;

const counters = new Map<string, bigint>();

/** Counts its calls, apart for each query's seed and each place in the query. */
const COUNTER: Script = {
  key: POSITION,
  parameters: [T.bigint, T.string],
  returns: T.bigint,
  volatile: true,
  run: (args) => {
    const key = args.join();
    const count = counters.get(key) ?? 0n;
    counters.set(key, count + 1n);
    if (counters.size > COUNTERS_KEPT) counters.delete(counters.keys().next().value as string);
    return count;
  },
};

export function position(build: Builder): Resolved {
  return build.call(POSITION);
}

/** The form of a position that must be a column of its own, or undefined for any other expression. */
export function asRowNumber(part: Resolved): Resolved | undefined {
  return part.kind === "call" && part.name === POSITION ? { ...part, name: ROW_NUMBER } : undefined;
}

const COUNTING = { parameters: [], returns: T.bigint, internal: true, volatile: true };

export const positionFunctions: readonly FunctionDefinition[] = [
  // The compiler makes this a row number wherever there are rows to number: not in a lambda, nor in VALUES.
  scalar({ ...COUNTING, name: POSITION, sql: (_, call) => call.script(COUNTER, call.seed, `'${call.freshName()}'`) }),
  scalar({ ...COUNTING, name: ROW_NUMBER, sql: () => "row_number() OVER () - 1" }),
];
