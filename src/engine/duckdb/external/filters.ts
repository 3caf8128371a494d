// Tells a query's conditions in the terms that a batch source can pass on to its own system.

import type { Comparison, Filter } from "../../../contracts/batch-connector.js";
import { MillraceError } from "../../../errors/millrace-error.js";
import { isVolatile } from "../../../functions/volatility.js";
import { type DataType, isIntegral, sameType } from "../../../plan/data-type.js";
import type { Attribute, Resolved } from "../../../plan/resolved-expression.js";
import { findIn } from "../../../plan/traversal.js";
import type { ValueRow } from "../../../plan/value.js";
import type { Execution } from "../execution.js";

const MIRRORED: Readonly<Record<string, Comparison>> = { "=": "=", "<": ">", "<=": ">=", ">": "<", ">=": "<=" };
const DIGITS: Readonly<Record<string, number>> = { tinyint: 3, smallint: 5, int: 10, bigint: 19 };
const UNKNOWN: Filter = { kind: "unknown" };

/** Whether a cast keeps every value as it is. */
function widens(from: DataType, to: DataType): boolean {
  if (sameType(from, to)) return true;
  if (isIntegral(from) && isIntegral(to)) return DIGITS[from.kind] < DIGITS[to.kind];
  if (to.kind !== "decimal") return false;
  const wholeDigits = to.precision - to.scale;
  if (isIntegral(from)) return DIGITS[from.kind] <= wholeDigits;
  return from.kind === "decimal" && from.scale <= to.scale && from.precision - from.scale <= wholeDigits;
}

function isFixed(expression: Resolved): boolean {
  return !isVolatile(expression) && !findIn(expression, ({ kind }) => kind === "column");
}

export async function toFilters(
  conditions: readonly Resolved[],
  output: readonly Attribute[],
  { tools, compiler }: Execution,
): Promise<Filter[]> {
  const positionOf = (operand: Resolved): number => {
    if (operand.kind === "cast" && widens(operand.child.type, operand.type)) return positionOf(operand.child);
    return operand.kind === "column" ? output.findIndex(({ id }) => id === operand.id) : -1;
  };

  /** Undefined if they fail, which the query itself reports if a row reaches them. */
  const valuesOf = async (constants: readonly Resolved[]): Promise<ValueRow | undefined> => {
    if (constants.every((constant) => constant.kind === "literal")) return constants.map(({ value }) => value);
    const list = constants.map((constant) => compiler.expressions.sql(constant));
    const types = constants.map(({ type }) => type);
    try {
      return (await tools.query(`SELECT ${list.join(", ")}`, types))[0];
    } catch (error) {
      if (error instanceof MillraceError && error.code !== "OPERATION_CANCELED") return undefined;
      throw error;
    }
  };

  const compare = async (operator: Comparison, [operand, ...others]: readonly Resolved[]): Promise<Filter> => {
    const column = positionOf(operand);
    const values = column >= 0 && others.length > 0 && others.every(isFixed) ? await valuesOf(others) : undefined;
    if (!values || values.includes(null) || !others.every(({ type }) => sameType(type, operand.type))) return UNKNOWN;
    return { kind: "compare", column, operator, type: operand.type, values };
  };

  const translate = async (condition: Resolved): Promise<Filter> => {
    const flag = positionOf(condition);
    if (flag >= 0) return { kind: "compare", column: flag, operator: "=", type: condition.type, values: [true] };
    if (condition.kind !== "call") return UNKNOWN;
    const { name, args } = condition;
    if (name === "and" || name === "or")
      return { kind: name, left: await translate(args[0]), right: await translate(args[1]) };
    if (name === "not") return { kind: "not", child: await translate(args[0]) };
    if (name === "in") return compare("=", args);
    if (Object.hasOwn(MIRRORED, name))
      return isFixed(args[0]) ? compare(MIRRORED[name], args.toReversed()) : compare(name as Comparison, args);
    if ((name !== "isnull" && name !== "isnotnull") || positionOf(args[0]) < 0) return UNKNOWN;
    const isNull: Filter = { kind: "isNull", column: positionOf(args[0]) };
    return name === "isnull" ? isNull : { kind: "not", child: isNull };
  };

  const filters: Filter[] = [];
  for (const condition of conditions) filters.push(await translate(condition));
  return filters;
}
