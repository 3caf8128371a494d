/** Comparisons with a literal that Spark rewrites as it analyzes them. The new form shows in the column's name. */
import { powerOfTen } from "../../dialect/numbers.js";
import { isIntegral, isNumeric, T } from "../../plan/data-type.js";
import type { Resolved } from "../../plan/resolved-expression.js";
import type { Builder } from "../definition.js";
import { decimalOf } from "./decimal-types.js";
import { integerRange } from "./kinds.js";

/** `n < 2.5` for an integer `n` is `n < 3`. */
export function integerBound(operator: string, args: readonly Resolved[], build: Builder): Resolved | undefined {
  const bound = args.find(({ type }) => type.kind === "decimal");
  if (bound?.kind !== "literal" || typeof bound.value !== "bigint" || !args.some(({ type }) => isIntegral(type)))
    return undefined;
  const isUpper = operator.startsWith("<") === (bound === args[1]);
  const unit = powerOfTen(decimalOf(bound.type).scale);
  const [least, most] = integerRange(T.bigint);
  if (bound.value < least * unit || bound.value > most * unit)
    return build.literal(bound.value > 0n === isUpper, T.boolean);
  const [whole, rest] = [bound.value / unit, bound.value % unit];
  const roundsUp = isUpper !== operator.endsWith("=");
  const rounded = build.literal(whole + BigInt(roundsUp && rest > 0n) - BigInt(!roundsUp && rest < 0n), T.bigint);
  return build.call(operator, ...args.map((arg) => (arg === bound ? rounded : arg)));
}

/** With ANSI mode off, `flag = 1` is `flag`, and `flag = 0` is `NOT flag`. */
export function flagTest(args: readonly Resolved[], build: Builder): Resolved | undefined {
  const flag = args.find(({ type }) => type.kind === "boolean");
  const number = args.find(({ type }) => isNumeric(type));
  if (build.settings.ansi || !flag || number?.kind !== "literal" || number.value === null) return undefined;
  const value = Number(number.value) / (number.type.kind === "decimal" ? 10 ** number.type.scale : 1);
  if (value === 0) return build.call("not", flag);
  return value === 1 ? flag : undefined;
}
