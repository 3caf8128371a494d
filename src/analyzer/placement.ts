// Where Spark lets aggregates, windows, generators, subqueries and outer columns stand.

import { MillraceError } from "../errors/millrace-error.js";
import { isOrderable, typeSql } from "../plan/data-type.js";
import type { Resolved } from "../plan/resolved-expression.js";
import type { ResolvedRelation } from "../plan/resolved-relation.js";
import { anyExpression, partsOf, usesAny } from "../plan/traversal.js";
import type { Context } from "./context.js";

type Clause = "WHERE" | "HAVING" | "ON" | "ORDER BY" | "GROUP BY" | "a generator";

export function unsupportedSubquery(reason: string, message: string): MillraceError {
  return new MillraceError(`UNSUPPORTED_SUBQUERY_EXPRESSION_CATEGORY.${reason}`, message);
}

export function nestedGenerator(name: string): MillraceError {
  const message = `The generator \`${name}\` cannot stand inside an expression. Select it first, and use its column.`;
  return new MillraceError("UNSUPPORTED_GENERATOR.NESTED_IN_EXPRESSIONS", message);
}

export function groupingWithoutSets({ label }: Resolved): MillraceError {
  const message = `\`${label}\` can stand only in the select list, HAVING or ORDER BY of a ROLLUP, a CUBE or GROUPING SETS.`;
  return new MillraceError("UNSUPPORTED_GROUPING_EXPRESSION", message);
}

export function isGroupingFunction(expression: Resolved): boolean {
  return expression.kind === "aggregate" && (expression.name === "grouping" || expression.name === "grouping_id");
}

/** Rejects what the clause cannot evaluate. Aggregates that it may use must have been lifted out already. */
export function checkPlacement(expression: Resolved, clause: Clause): void {
  for (const part of partsOf(expression)) {
    const error = misplaced(part, clause);
    if (error) throw error;
  }
}

function misplaced(part: Resolved, clause: Clause): MillraceError | undefined {
  const refusal = (): string => `\`${part.label}\` cannot stand in ${clause}.`;
  const advice = "Select it in an inner query, and use its column.";
  switch (part.kind) {
    case "generator":
      return new MillraceError("UNSUPPORTED_GENERATOR.OUTSIDE_SELECT", `The generator ${refusal()} ${advice}`);
    case "window": {
      const isFilter = clause === "WHERE" || clause === "HAVING";
      const code = isFilter ? "WINDOW_FUNCTION_NOT_ALLOWED_IN_CLAUSE" : "UNSUPPORTED_EXPR_FOR_OPERATOR";
      return new MillraceError(code, `The window function ${refusal()} ${advice}`);
    }
    case "aggregate":
      if (isGroupingFunction(part)) return groupingWithoutSets(part);
      if (clause === "WHERE")
        return new MillraceError("INVALID_WHERE_CONDITION", `The aggregate ${refusal()} Use HAVING.`);
      return new MillraceError(
        clause === "GROUP BY" ? "GROUP_BY_AGGREGATE" : "UNSUPPORTED_EXPR_FOR_OPERATOR",
        `The aggregate ${refusal()} ${advice}`,
      );
    case "subquery": {
      const takesNone = clause === "ORDER BY" || clause === "a generator";
      if (part.form !== "scalar") {
        return takesNone
          ? unsupportedSubquery(
              "UNSUPPORTED_IN_EXISTS_SUBQUERY",
              `IN and EXISTS subqueries cannot stand in ${clause}. ${advice}`,
            )
          : undefined;
      }
      if (part.parameters.length === 0 || !(takesNone || clause === "ON")) return undefined;
      return unsupportedSubquery(
        "UNSUPPORTED_CORRELATED_SCALAR_SUBQUERY",
        `A correlated scalar subquery cannot stand in ${clause}. ${advice}`,
      );
    }
    default:
      return undefined;
  }
}

/** The ids under which this subquery knows what it takes from the query around it: all of that, or one kind. */
export function outerIds({ outer }: Context, kind?: Resolved["kind"]): Set<number> {
  return new Set(
    outer?.parameters
      .filter(({ expression }) => !kind || expression.kind === kind)
      .map(({ attribute }) => attribute.id),
  );
}

export function rejectOuterColumns(expressions: readonly Resolved[], place: string, context: Context): void {
  const ids = outerIds(context);
  const found = ids.size > 0 && expressions.find((expression) => usesAny(expression, ids));
  if (!found) return;
  const message = `\`${found.label}\` uses a column of the outer query, which ${place} cannot do. Use it in WHERE, or outside the subquery.`;
  throw unsupportedSubquery("CORRELATED_REFERENCE", message);
}

/** Rejects an input that uses a column of the outer query anywhere inside it. */
export function rejectCorrelatedInput(input: ResolvedRelation, place: string, context: Context): void {
  const ids = outerIds(context);
  if (ids.size === 0 || !anyExpression(input, (expression) => usesAny(expression, ids))) return;
  throw unsupportedSubquery(
    "ACCESSING_OUTER_QUERY_COLUMN_IS_NOT_ALLOWED",
    `${place} cannot use a column of the outer query. Use it further out.`,
  );
}

export function checkSortable({ type, label }: Resolved, code = "DATATYPE_MISMATCH.INVALID_ORDERING_TYPE"): void {
  if (!isOrderable(type)) throw new MillraceError(code, `\`${label}\` is ${typeSql(type)}, which cannot be sorted.`);
}
