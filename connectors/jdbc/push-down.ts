// Writes filters as the database's SQL. The engine applies them again, so the SQL may let more rows through, never fewer.

import type { Comparison, Filter } from "../../src/contracts/batch-connector.js";
import { type DataType, type Field, sameType } from "../../src/plan/data-type.js";
import { MICROS_PER_DAY, type Value } from "../../src/plan/value.js";
import type { Column, Link } from "./dialect.js";
import { microsOf } from "./value-text.js";

export interface PushDown {
  readonly schema: readonly Field[];
  /** The database's column for each of the schema's. */
  readonly columns: readonly Column[];
  readonly timeZone: string;
  quote(name: string): string;
  literal: Link["literal"];
}

const OPPOSITE = { "=": "<>", "<": ">=", "<=": ">", ">": "<=", ">=": "<" } as const;
/** Inside these, both databases print a date as we do, and infinities and zero dates compare as they are read. */
const YEARS = [1001, 9998] as const;
/** Longer lists slow the database's planner more than they save. */
const MOST_VALUES = 1000;

/** Undefined if the database must give every row. Under NOT, a part that let more through would let fewer. */
export function filterSql(filter: Filter, context: PushDown, negated = false): string | undefined {
  switch (filter.kind) {
    case "unknown":
      return undefined;
    case "not":
      return filterSql(filter.child, context, !negated);
    case "and":
    case "or": {
      const [left, right] = [filter.left, filter.right].map((side) => filterSql(side, context, negated));
      const needsBoth = (filter.kind === "and") !== negated;
      if (left && right) return `(${left} ${needsBoth ? "AND" : "OR"} ${right})`;
      return needsBoth ? (left ?? right) : undefined;
    }
    default: {
      const column = context.columns[filter.column];
      const declared = context.schema[filter.column].type;
      const isWallClock = column.type.kind === "timestamp_ntz" && declared.kind === "timestamp";
      if (!column.compares || !(isWallClock || sameType(column.type, declared))) return undefined;
      if (filter.kind === "isNull") return `${context.quote(column.name)} IS ${negated ? "NOT " : ""}NULL`;
      const operator = negated ? OPPOSITE[filter.operator] : filter.operator;
      if (!isWallClock || context.timeZone === "UTC")
        return compare(column, operator, filter.values, filter.type, context);
      return compareRoughly(column, operator, filter.values as readonly bigint[], filter.type, context);
    }
  }
}

function compare(
  column: Column,
  operator: Comparison | "<>",
  values: readonly Value[],
  type: DataType,
  { quote, literal }: PushDown,
): string | undefined {
  if ((column.compares === "equality" && operator !== "=") || values.length > MOST_VALUES) return undefined;
  const [first, last] = column.years ?? YEARS;
  const inYears = (value: Value): boolean => {
    const year = new Date(Number(microsOf(value, type) / 1000n)).getUTCFullYear();
    return year >= first && year <= last;
  };
  if (/^(date|timestamp)/.test(type.kind) && !values.every(inYears)) return undefined;
  const literals = values.map((value) => literal(value, type));
  if (literals.includes(undefined)) return undefined;
  const operand = column.operand ?? quote(column.name);
  if (literals.length === 1) return `${operand} ${operator} ${literals[0]}`;
  return `${operand} ${operator === "=" ? "IN" : "NOT IN"} (${literals.join(", ")})`;
}

/** Compares a wall-clock time with instants. Whatever the zone, the two are less than a day apart. */
function compareRoughly(
  column: Column,
  operator: Comparison | "<>",
  instants: readonly bigint[],
  type: DataType,
  context: PushDown,
): string | undefined {
  if (operator === "<>") return undefined;
  const sorted = instants.toSorted((a, b) => Number(a - b));
  const bounds = [
    !operator.startsWith("<") && compare(column, ">", [sorted[0] - MICROS_PER_DAY], type, context),
    !operator.startsWith(">") && compare(column, "<", [sorted[sorted.length - 1] + MICROS_PER_DAY], type, context),
  ].filter(Boolean);
  return bounds.length > 0 ? `(${bounds.join(" AND ")})` : undefined;
}
