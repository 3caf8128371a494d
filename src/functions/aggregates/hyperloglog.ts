/**
 * HyperLogLog++ with Spark's hash and choices, so that the estimate is Spark's. The table of biases holds the
 * measurements that Heule, Nunkesser and Hall published with the algorithm, as Apache Spark carries them.
 */
import { hugeSql } from "../../dialect/numbers.js";
import { MillraceError } from "../../errors/millrace-error.js";
import { T } from "../../plan/data-type.js";
import { mapList, noneNull, once } from "../collections/lists.js";
import { type AggregateSqlCall, aggregate, type Call, type Script } from "../definition.js";
import { ANY, constant, optional } from "../parameters.js";
import BIAS_TABLES from "./hyperloglog-bias.json" with { type: "json" };

const DEFAULT_DEVIATION = 0.05;
const [LEAST_PRECISION, MOST_PRECISION] = [4, 24];
/** A rank is below this, so one number can hold both a register's index and a rank. */
const RANKS = 64;
const NEIGHBOURS = 6;
const SMALL_ALPHAS: Readonly<Record<number, number>> = { 16: 0.673, 32: 0.697, 64: 0.709 };

/** How many of a hash's bits choose the register. */
function precisionOf(call: Call): number {
  const deviation = call.args.length > 1 ? Number(call.constant(1)) : DEFAULT_DEVIATION;
  const precision = Math.ceil((2 * Math.log(1.106 / deviation)) / Math.LN2);
  if (precision >= LEAST_PRECISION && precision <= MOST_PRECISION) return precision;
  const message = `The relative deviation of \`${call.name}\` must be from 0.0003 to 0.39, but is ${deviation}.`;
  throw new MillraceError("FAILED_FUNCTION_CALL", message);
}

/** The mean of the biases measured nearest to an estimate. Past the last table there is no bias to speak of. */
function biasOf(raw: number, precision: number): number {
  const tables: Readonly<Record<number, { estimates: number[]; biases: number[] } | undefined>> = BIAS_TABLES;
  const { estimates = [], biases = [] } = tables[precision] ?? {};
  const next = estimates.findIndex((estimate) => estimate >= raw);
  let low = Math.max((next < 0 ? estimates.length : next) - NEIGHBOURS + 1, 0);
  while (Math.abs(raw - estimates[low + NEIGHBOURS]) < Math.abs(raw - estimates[low])) low++;
  const nearest = biases.slice(low, low + NEIGHBOURS);
  return nearest.reduce((sum, bias) => sum + bias, 0) / Math.max(nearest.length, 1);
}

function estimate(registers: Uint8Array): number {
  const { length } = registers;
  const alpha = SMALL_ALPHAS[length] ?? 0.7213 / (1 + 1.079 / length);
  const raw = (alpha * length * length) / registers.reduce((sum, rank) => sum + 2 ** -rank, 0);
  const empty = registers.reduce((count, rank) => count + Number(rank === 0), 0);
  if (empty > 0 && raw <= 2.5 * length) return length * Math.log(length / empty);
  return raw < 5 * length ? raw - biasOf(raw, Math.log2(length)) : raw;
}

const FILL: Script = {
  parameters: [T.array(T.int), T.int],
  returns: T.binary,
  run: ([marks, precision]) => {
    const registers = new Uint8Array(2 ** (precision as number));
    for (const mark of (marks ?? []) as number[]) {
      const index = Math.floor(mark / RANKS);
      registers[index] = Math.max(registers[index], mark % RANKS);
    }
    return registers;
  },
};

const MERGE: Script = {
  parameters: [T.binary, T.binary],
  returns: T.binary,
  run: ([stored, fresh]) => (stored as Uint8Array).map((rank, index) => Math.max(rank, (fresh as Uint8Array)[index])),
};

const ESTIMATE: Script = {
  parameters: [T.binary],
  returns: T.bigint,
  run: ([registers]) => BigInt(Math.round(estimate(registers as Uint8Array))),
};

/** Hashing is the costly step, so only distinct values are hashed. */
function registersSql(value: string, call: AggregateSqlCall): string {
  const precision = precisionOf(call);
  const rest = 64 - precision;
  const values = call.fold("list", [value], { where: noneNull([value]), distinct: true });
  const marks = mapList(values, call, (item) =>
    once(hugeSql(call.apply("xxhash64", [item, call.types[0]])), call, (hash) => {
      const bits = `(${hash} & ${2n ** 64n - 1n})`;
      const zeros = `${rest} - length(ltrim(bin(${bits} & ${2n ** BigInt(rest) - 1n}), '0'))`;
      return `CAST((${bits} >> ${rest}) * ${RANKS} + ${zeros} + 1 AS INTEGER)`;
    }),
  );
  return call.script(FILL, `list_distinct(${marks})`, String(precision));
}

export const approxCountDistinct = aggregate({
  name: "approx_count_distinct",
  parameters: [ANY, optional(constant(T.double))],
  label: ([value]) => `approx_count_distinct(${value})`,
  returns: (call) => {
    precisionOf(call);
    return T.bigint;
  },
  nullable: false,
  state: ([value], call) => ({
    parts: [
      {
        // The name holds the precision, since registers of two sizes cannot be merged.
        name: `registers${precisionOf(call)}`,
        storage: "BLOB",
        partial: registersSql(value, call),
        merge: ([stored], [fresh]) => call.script(MERGE, stored, fresh),
      },
    ],
    finish: ([registers]) => call.script(ESTIMATE, registers),
  }),
});
