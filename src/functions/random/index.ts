import { MillraceError, unsupported } from "../../errors/millrace-error.js";
import { type DataType, isFloating, isNumeric, T } from "../../plan/data-type.js";
import type { Resolved } from "../../plan/resolved-expression.js";
import type { Value } from "../../plan/value.js";
import { holdsDecimal } from "../coercion/decimal-types.js";
import { tightestType } from "../coercion/wider-type.js";
import { type Builder, type FunctionDefinition, macro, type SqlCall, scalar } from "../definition.js";
import { constant, optional, typeClass } from "../parameters.js";
import { position, positionFunctions } from "./position.js";
import { Draws, type XorShift } from "./xor-shift.js";

const SEED = optional(constant(typeClass("INT or BIGINT", ({ kind }) => ["int", "bigint", "void"].includes(kind))));
const BOUND = constant(typeClass("NUMERIC", (type) => isNumeric(type) || type.kind === "void"));
const ALPHABET = "0123456789abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ";
const SEEDS_KEPT = 64;

const placesUsed = new WeakMap<Builder, number>();

/** Calls the form that follows Spark's sequence for a seed, or the one that mixes the query's seed with a number for this call. */
function draw(name: string, seed: Resolved | undefined, build: Builder, ...more: Resolved[]): Resolved {
  if (seed) return build.call(`seeded ${name}`, position(build), build.call("zeroifnull", seed), ...more);
  const place = placesUsed.get(build) ?? 0;
  placesUsed.set(build, place + 1);
  return build.call(`unseeded ${name}`, position(build), build.literal(place, T.int), ...more);
}

function seeded(
  name: string,
  returns: DataType,
  next: (generator: XorShift, size: number) => readonly Value[],
): FunctionDefinition {
  const sequences = new Map<string, Draws<Value>>();
  const run = ([at, seed, size]: readonly Value[]): Value => {
    const key = `${seed} ${size}`;
    const draws = sequences.get(key) ?? new Draws(seed as bigint, (generator) => next(generator, size as number));
    if (sequences.size > SEEDS_KEPT) sequences.delete(sequences.keys().next().value as string);
    sequences.set(key, draws);
    return draws.at(Number(at));
  };
  return scalar({
    name: `seeded ${name}`,
    internal: true,
    parameters: [T.bigint, T.bigint, optional(T.int, 0)],
    returns,
    nullable: false,
    sql: (args, call) => call.script({ key: call.name, parameters: call.types, returns, run }, ...args),
  });
}

/** `write` gets a source of independent random UBIGINTs for the row, by number. */
function unseeded(
  name: string,
  returns: DataType,
  write: (bits: (which: string) => string, call: SqlCall) => string,
): FunctionDefinition {
  return scalar({
    name: `unseeded ${name}`,
    internal: true,
    parameters: [T.bigint, T.int, optional(T.int)],
    returns,
    nullable: false,
    sql: ([at, place], call) =>
      write(
        (which) => `hash(xor(hash(concat_ws(' ', ${call.seed}, ${call.startTime}, ${place}, ${which})), hash(${at})))`,
        call,
      ),
  });
}

function fractionSql(bits: string): string {
  return `(CAST(${bits} >> 11 AS DOUBLE) / ${2 ** 53})`;
}

function uniformType(low: DataType, high: DataType, build: Builder): DataType {
  if (low.kind === "void" || high.kind === "void") return T.double;
  if (low.kind === "decimal")
    return isFloating(high) || (high.kind === "decimal" && !holdsDecimal(low, high)) ? high : low;
  if (high.kind === "decimal") return isFloating(low) ? low : high;
  return tightestType(low, high, { ...build.settings, ansi: false }) as DataType;
}

export const randomFunctions: readonly FunctionDefinition[] = [
  ...positionFunctions,
  macro({ name: "monotonically_increasing_id", parameters: [], expand: (_, build) => position(build) }),

  macro({
    name: "rand",
    aliases: ["random"],
    parameters: [SEED],
    label: (args) => `rand(${args.join()})`,
    expand: ([seed], build) => draw("rand", seed, build),
  }),
  seeded("rand", T.double, (generator) => [generator.double()]),
  unseeded("rand", T.double, (bits) => fractionSql(bits("0"))),

  macro({ name: "randn", parameters: [SEED], expand: ([seed], build) => draw("randn", seed, build) }),
  seeded("randn", T.double, (generator) => generator.gaussians()),
  unseeded(
    "randn",
    T.double,
    (bits) => `sqrt(-2 * ln(1 - ${fractionSql(bits("0"))})) * cos(2 * pi() * ${fractionSql(bits("1"))})`,
  ),

  macro({
    name: "uniform",
    parameters: [BOUND, BOUND, SEED],
    expand: ([low, high, seed], build) => {
      const [from, to] = [low, high].map((bound) => build.cast(bound, T.double));
      const offset = build.call("*", build.call("-", to, from), draw("rand", seed, build));
      return build.cast(build.call("+", from, offset), uniformType(low.type, high.type, build));
    },
  }),

  macro({
    name: "randstr",
    parameters: [constant(T.int), SEED],
    expand: ([length, seed], build, call) => {
      if (Number(call.constant(0)) >= 0)
        return draw("randstr", seed, build, build.literal(Number(call.constant(0)), T.int));
      throw new MillraceError(
        "DATATYPE_MISMATCH.VALUE_OUT_OF_RANGE",
        `The length of \`randstr\` must not be negative, but is ${length.label}.`,
      );
    },
  }),
  seeded("randstr", T.string, (generator, length) => [
    Array.from({ length }, () => ALPHABET[Math.abs(generator.int() % ALPHABET.length)]).join(""),
  ]),
  unseeded("randstr", T.string, (bits, call) => {
    const index = call.freshName();
    const letter = `'${ALPHABET}'[CAST(${bits(index)} % ${ALPHABET.length} AS INTEGER) + 1]`;
    return `array_to_string(list_transform(range(${Number(call.constant(2))}), lambda ${index}: ${letter}), '')`;
  }),

  macro({
    name: "uuid",
    parameters: [SEED],
    expand: ([seed], build) => {
      if (seed) throw unsupported("a seed for `uuid`", "Call it with no argument.");
      return draw("uuid", undefined, build);
    },
  }),
  unseeded("uuid", T.string, (bits) => {
    // The masks set the version to 4 and the variant to RFC 4122's.
    const halves = [
      `(${bits("0")} & ~CAST(${0xf000} AS UBIGINT)) | ${0x4000}`,
      `(${bits("1")} >> 2) | CAST(${2n ** 63n} AS UBIGINT)`,
    ];
    return `CAST(CAST(printf('%016x%016x', ${halves.join(", ")}) AS UUID) AS VARCHAR)`;
  }),
];
