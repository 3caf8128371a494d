import { stored, wrapSql } from "../dialect/numbers.js";
import { raise } from "../dialect/raise.js";
import { type DataType, isIntegral, T } from "../plan/data-type.js";
import type { Resolved } from "../plan/resolved-expression.js";
import { INTEGER_BITS, type Integral } from "./coercion/kinds.js";
import { numericOperands, operandMismatch } from "./coercion/operands.js";
import { type Builder, type FunctionDefinition, scalar } from "./definition.js";
import { ANY, oneOf, typeClass } from "./parameters.js";
import { infixLabel } from "./predicates.js";

/** Spark casts nothing but a bare NULL to fit these parameters. That is stored as an INT already. */
const INTEGER = typeClass("INTEGRAL", (type) => isIntegral(type) || type.kind === "void");
const INTEGER_OR_FLAG = typeClass("INTEGRAL or BOOLEAN", (type) => INTEGER.has(type) || type.kind === "boolean");

function typedNulls(args: readonly Resolved[], build: Builder): Resolved[] {
  return args.map((arg) => (arg.type.kind === "void" ? build.cast(arg, T.int) : arg));
}

function bitsOf(type: DataType): number {
  return INTEGER_BITS[(type as Integral).kind];
}

function operator(name: string, write: (a: string, b: string) => string): FunctionDefinition {
  return scalar({
    name,
    parameters: [ANY, ANY],
    coerce: (given, build) => {
      const args = numericOperands(name, given, build, T.int);
      if (!isIntegral(args[0].type)) throw operandMismatch(name, given);
      return args;
    },
    returns: ({ types }) => types[0],
    label: infixLabel(name),
    sql: ([a, b]) => write(a, b),
  });
}

/** As in Java, only the low bits of the distance count. `write` gets a value with room to spare. */
function shift(
  name: string,
  symbol: string,
  write: (wide: string, distance: string, bits: number) => string,
): FunctionDefinition {
  return scalar({
    name,
    aliases: [symbol],
    parameters: [oneOf(T.int, T.bigint), T.int],
    returns: ({ types }) => types[0],
    label: (args, call) => (call.name === symbol ? infixLabel(symbol)(args) : `${name}(${args.join(", ")})`),
    sql: ([value, distance], { type }) => {
      const bits = bitsOf(type);
      return stored(
        write(`CAST(${value} AS ${bits === 64 ? "HUGEINT" : "BIGINT"})`, `(${distance} & ${bits - 1})`, bits),
        type,
      );
    },
  });
}

function unsigned(wide: string, bits: number): string {
  return `(${wide} & ${2n ** BigInt(bits) - 1n})`;
}

export const bitwiseFunctions: readonly FunctionDefinition[] = [
  operator("&", (a, b) => `${a} & ${b}`),
  operator("|", (a, b) => `${a} | ${b}`),
  operator("^", (a, b) => `xor(${a}, ${b})`),
  scalar({
    name: "~",
    parameters: [INTEGER],
    coerce: typedNulls,
    returns: ({ types }) => types[0],
    label: ([value]) => `~${value}`,
    sql: ([value]) => `~${value}`,
  }),
  shift("shiftleft", "<<", (wide, distance, bits) => wrapSql(`${wide} * (CAST(1 AS HUGEINT) << ${distance})`, bits)),
  shift("shiftright", ">>", (wide, distance) => `${wide} >> ${distance}`),
  shift("shiftrightunsigned", ">>>", (wide, distance, bits) => wrapSql(`${unsigned(wide, bits)} >> ${distance}`, bits)),
  scalar({
    name: "bit_count",
    parameters: [INTEGER_OR_FLAG],
    returns: T.int,
    // Spark counts the bits of the value as a BIGINT, whatever its type.
    sql: ([value]) => stored(`bit_count(${stored(value, T.bigint)})`, T.int),
  }),
  scalar({
    name: "bit_get",
    aliases: ["getbit"],
    parameters: [INTEGER, T.int],
    coerce: typedNulls,
    returns: T.tinyint,
    sql: ([value, position], { name, types }) => {
      const bits = bitsOf(types[0]);
      const range = `The position in \`${name}\` must be from 0 to ${bits - 1}, but is `;
      const failure = raise(T.tinyint, "INVALID_PARAMETER_VALUE.BIT_POSITION_RANGE", range, { sql: position }, ".");
      const outside = `${value} IS NOT NULL AND ${position} NOT BETWEEN 0 AND ${bits - 1}`;
      return `CASE WHEN ${outside} THEN ${failure} ELSE ${stored(`(${value} >> ${position}) & 1`, T.tinyint)} END`;
    },
  }),
];
