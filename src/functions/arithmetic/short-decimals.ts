import { stored } from "../../dialect/numbers.js";
import { T } from "../../plan/data-type.js";
import type { Resolved } from "../../plan/resolved-expression.js";
import { decimalOf, SHORT_DIGITS } from "../coercion/decimal-types.js";
import { type FunctionDefinition, scalar } from "../definition.js";
import { ANY } from "../parameters.js";

const OPERATORS = ["+", "-", "*"];

function shortType(operator: string, args: readonly Resolved[]): Resolved["type"] {
  const [left, right] = args.map(({ type }) => decimalOf(type).scale);
  return T.decimal(SHORT_DIGITS, operator === "*" ? left + right : Math.max(left, right));
}

/** The same value as an 18-digit decimal, whose SQL fails if any step overflows. Undefined if there is no such form. */
export function shortDecimalArithmetic(expression: Resolved): Resolved | undefined {
  const { type } = expression;
  if (type.kind !== "decimal") return undefined;
  if (type.precision <= SHORT_DIGITS) return expression;
  if (expression.kind === "cast" && expression.child.type.kind === "bigint" && type.scale === 0) {
    return {
      ...expression,
      kind: "call",
      name: "short decimal",
      args: [expression.child],
      type: T.decimal(SHORT_DIGITS, 0),
    };
  }
  if (expression.kind !== "call" || type.scale >= SHORT_DIGITS) return undefined;
  const operator = OPERATORS.find((one) => expression.name === `numeric ${one}`);
  const args = operator ? expression.args.map(shortDecimalArithmetic) : [];
  if (!operator || !args.every((arg) => arg !== undefined)) return undefined;
  const short = shortType(operator, args);
  return decimalOf(short).scale === type.scale
    ? { ...expression, name: `short ${operator}`, args, type: short }
    : undefined;
}

export const shortDecimalFunctions: readonly FunctionDefinition[] = [
  scalar({
    name: "short decimal",
    internal: true,
    parameters: [T.bigint],
    returns: T.decimal(SHORT_DIGITS, 0),
    sql: ([value], { type }) => stored(value, type),
  }),
  ...OPERATORS.map((operator) =>
    scalar({
      name: `short ${operator}`,
      internal: true,
      parameters: [ANY, ANY],
      returns: ({ args }) => shortType(operator, args),
      sql: ([a, b], { type }) => stored(`${a} ${operator} ${b}`, type),
    }),
  ),
];
