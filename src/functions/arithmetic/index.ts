import { type DataType, isFloating, isIntegral, isNumeric, T } from "../../plan/data-type.js";
import type { Resolved } from "../../plan/resolved-expression.js";
import { decimalOf, decimalResult } from "../coercion/decimal-types.js";
import { numericOperands, operandMismatch } from "../coercion/operands.js";
import { type Builder, type FunctionDefinition, macro, scalar } from "../definition.js";
import { ANY, NUMERIC } from "../parameters.js";
import { infixLabel } from "../predicates.js";
import type { Operator } from "./decimals.js";
import { arithmeticSql, integerSql } from "./numbers.js";

function operands(operator: Operator, given: readonly Resolved[], build: Builder): readonly Resolved[] {
  const plain = given.every(({ type }) => type.kind === "void" || (isNumeric(type) && type.kind !== "decimal"));
  if (operator === "/" && plain) return given.map((arg) => build.cast(arg, T.double));
  const args = numericOperands(operator, given, build, operator === "div" ? T.bigint : T.double);
  if (args[0].type.kind === "decimal" || (operator !== "/" && operator !== "div")) return args;
  if (operator === "div" && isFloating(args[0].type)) throw operandMismatch(operator, given);
  return args.map((arg) => build.cast(arg, operator === "/" ? T.double : T.bigint));
}

function resultType(operator: Operator, [left, right]: readonly DataType[]): DataType {
  if (operator === "div") return T.bigint;
  return left.kind === "decimal" ? decimalResult(operator, left, decimalOf(right)) : left;
}

/** A function that users call, and the form for numbers that it picks unless its operands are dates or intervals. */
function binary(name: string, operator: Operator, label?: FunctionDefinition["label"]): FunctionDefinition[] {
  const lenient = name.startsWith("try_");
  const onNumbers = `numeric ${name}`;
  return [
    macro({ name, parameters: [ANY, ANY], label, expand: (args, build) => build.call(onNumbers, ...args) }),
    scalar({
      name: onNumbers,
      internal: true,
      parameters: [ANY, ANY],
      coerce: (args, build) => operands(operator, args, build),
      returns: ({ types }) => resultType(operator, types),
      nullable: ({ args, types, settings }) =>
        lenient ||
        !"+-*".includes(operator) ||
        args.some((arg) => arg.nullable) ||
        (types[0].kind === "decimal" && !settings.ansi),
      sql: ([a, b], call) =>
        arithmeticSql(operator, a, b, lenient ? "try" : call.settings.ansi ? "ansi" : "legacy", call),
    }),
  ];
}

function unary(
  name: string,
  write: (value: string) => string,
  label?: FunctionDefinition["label"],
): FunctionDefinition[] {
  const onNumbers = `numeric ${name}`;
  return [
    macro({ name, parameters: [ANY], label, expand: (args, build) => build.call(onNumbers, ...args) }),
    scalar({
      name: onNumbers,
      internal: true,
      parameters: [NUMERIC],
      returns: ({ types }) => types[0],
      sql: ([value], { type, settings }) =>
        isIntegral(type) ? integerSql(type, settings.ansi ? "ansi" : "legacy", value, write) : write(value),
    }),
  ];
}

export const arithmeticFunctions: readonly FunctionDefinition[] = [
  ...(["+", "-", "*", "/", "%", "div"] as const).flatMap((operator) =>
    binary(operator, operator, infixLabel(operator)),
  ),
  ...binary("mod", "%"),
  ...binary("pmod", "pmod"),
  ...binary("try_add", "+"),
  ...binary("try_subtract", "-"),
  ...binary("try_multiply", "*"),
  ...binary("try_divide", "/"),
  ...binary("try_mod", "%"),
  ...unary(
    "negative",
    (value) => `-${value}`,
    ([value]) => `(- ${value})`,
  ),
  ...unary(
    "positive",
    (value) => value,
    ([value]) => `(+ ${value})`,
  ),
  ...unary("abs", (value) => `abs(${value})`),
];
