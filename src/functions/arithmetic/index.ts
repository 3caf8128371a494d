import { attemptSql } from "../../dialect/attempt.js";
import { type DataType, isFloating, isIntegral, isNumeric, T } from "../../plan/data-type.js";
import type { CastMode, Resolved } from "../../plan/resolved-expression.js";
import { decimalOf, decimalResult } from "../coercion/decimal-types.js";
import { numericOperands, operandMismatch } from "../coercion/operands.js";
import { temporalArithmetic } from "../datetime/arithmetic.js";
import { type Builder, type Call, type FunctionDefinition, macro, type ScalarFunction, scalar } from "../definition.js";
import { ANY, NUMERIC, optional } from "../parameters.js";
import { infixLabel } from "../predicates.js";
import type { Operator } from "./decimals.js";
import { arithmeticSql, integerSql } from "./numbers.js";
import { shortDecimalFunctions } from "./short-decimals.js";

function operands(operator: Operator, given: readonly Resolved[], build: Builder): readonly Resolved[] {
  const plain = given.every(({ type }) => type.kind === "void" || (isNumeric(type) && type.kind !== "decimal"));
  if (operator === "/" && (plain || (given[0].type.kind === "void" && isNumeric(given[1].type))))
    return given.map((arg) => build.cast(arg, T.double));
  const args = numericOperands(operator, given, build, operator === "div" ? T.bigint : T.double);
  if (args[0].type.kind === "decimal" || (operator !== "/" && operator !== "div")) return args;
  if (operator === "div" && isFloating(args[0].type)) throw operandMismatch(operator, given);
  return args.map((arg) => build.cast(arg, operator === "/" ? T.double : T.bigint));
}

function resultType(operator: Operator, [left, right]: readonly DataType[]): DataType {
  if (operator === "div") return T.bigint;
  return left.kind === "decimal" ? decimalResult(operator, left, decimalOf(right)) : left;
}

/** The function that users call. It picks the form for dates and intervals, or the one named here for numbers. */
function dispatcher(name: string, operator: string, onNumbers: ScalarFunction): FunctionDefinition[] {
  const lenient = name.startsWith("try_");
  const expand = (args: readonly Resolved[], build: Builder): Resolved => {
    if (name === "-" && args.length === 1) return { ...build.call("negative", ...args), label: `(- ${args[0].label})` };
    const temporal = temporalArithmetic(operator, args, build);
    const result = temporal ?? build.call(onNumbers.name, ...args);
    return lenient && !args.every(({ type }) => isNumeric(type)) ? build.call("null on error", result) : result;
  };
  const parameters = name === "-" ? [ANY, optional(ANY)] : onNumbers.parameters.map(() => ANY);
  return [macro({ name, parameters, transparent: !lenient && name !== "negative", expand }), onNumbers];
}

function binary(name: string, operator: Operator): FunctionDefinition[] {
  const lenient = name.startsWith("try_");
  const onNumbers = scalar({
    name: `numeric ${name}`,
    internal: true,
    parameters: [ANY, ANY],
    coerce: (args, build) => operands(operator, args, build),
    label: name === operator && name !== "pmod" ? infixLabel(name) : (args) => `${name}(${args.join(", ")})`,
    returns: ({ types }) => resultType(operator, types),
    nullable: ({ args, types, settings }) => {
      const overflowsToNull = lenient || (types[0].kind === "decimal" && !settings.ansi);
      return overflowsToNull || !"+-*".includes(operator) || args.some((arg) => arg.nullable);
    },
    sql: ([a, b], call) => arithmeticSql(operator, a, b, lenient ? "try" : overflowMode(call), call),
  });
  return dispatcher(name, operator, onNumbers);
}

function unary(
  name: string,
  write: (value: string) => string,
  label?: (value: string) => string,
): FunctionDefinition[] {
  const onNumbers = scalar({
    name: `numeric ${name}`,
    internal: true,
    parameters: [NUMERIC],
    label: ([value]) => label?.(value) ?? `${name}(${value})`,
    returns: ({ types }) => types[0],
    sql: ([value], call) =>
      isIntegral(call.type) ? integerSql(call.type, overflowMode(call), value, write) : write(value),
  });
  return dispatcher(name, name, onNumbers);
}

function overflowMode({ settings }: Call): CastMode {
  return settings.ansi ? "ansi" : "legacy";
}

export const arithmeticFunctions: readonly FunctionDefinition[] = [
  ...(["+", "-", "*", "/", "%", "div", "pmod"] as const).flatMap((operator) => binary(operator, operator)),
  ...shortDecimalFunctions,
  ...binary("mod", "%"),
  ...binary("try_add", "+"),
  ...binary("try_subtract", "-"),
  ...binary("try_multiply", "*"),
  ...binary("try_divide", "/"),
  ...binary("try_mod", "%"),
  ...unary("negative", (value) => `-${value}`),
  ...unary(
    "positive",
    (value) => value,
    (value) => `(+ ${value})`,
  ),
  ...unary("abs", (value) => `abs(${value})`),
  scalar({
    name: "null on error",
    internal: true,
    parameters: [ANY],
    returns: ({ types }) => types[0],
    nullable: true,
    sql: ([value]) => attemptSql(value),
  }),
];
