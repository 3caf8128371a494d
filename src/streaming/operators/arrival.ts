import { T } from "../../plan/data-type.js";
import { type ResolvedOf, reference } from "../../plan/resolved-expression.js";
import type { ResolvedRelation } from "../../plan/resolved-relation.js";
import { contains, expressionsOf, mapInputs } from "../../plan/traversal.js";
import type { OperatorContext } from "./operator.js";

const TYPED = { type: T.int, nullable: false, label: "arrival" };
const ROW_NUMBER: ResolvedOf<"window"> = {
  ...TYPED,
  kind: "window",
  child: {
    ...TYPED,
    kind: "aggregate",
    name: "row_number",
    args: [],
    distinct: false,
    ignoreNulls: false,
    orderBy: [],
  },
  spec: { partitionBy: [], orderBy: [] },
};

/** A FROM item with the wanted columns of the plan, and `arrival`, which numbers its rows in the stream's order from 1. */
export function withArrival(plan: ResolvedRelation, wanted: Iterable<number>, context: OperatorContext): string {
  const rows = context.execution.compiler.from(inArrivalOrder(plan, context), wanted);
  return `(SELECT *, row_number() OVER () AS arrival FROM ${rows})`;
}

/** Scans and projections keep the order of rows in DuckDB. Joins, subqueries and unions must be made to. */
export function inArrivalOrder(plan: ResolvedRelation, context: OperatorContext): ResolvedRelation {
  if (context.isStatic(plan)) return plan;
  const ordered = mapInputs(plan, (input) => inArrivalOrder(input, context));
  if (plan.kind === "setOperation") return { kind: "limit", input: ordered, offset: 0, output: plan.output };
  const joins = plan.kind === "join" || expressionsOf(plan).some((expression) => contains(expression, "subquery"));
  if (!joins) return ordered;
  const attribute = context.execution.compiler.newColumn(ROW_NUMBER);
  const numbered = mapInputs(ordered, (input) =>
    context.isStatic(input)
      ? input
      : { kind: "window", input, computed: [{ attribute, expression: ROW_NUMBER }], output: input.output },
  );
  const order = [{ child: reference(attribute), descending: false, nullsFirst: true }];
  return { kind: "sort", input: numbered, order, output: plan.output };
}
