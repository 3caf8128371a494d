import { locating, MillraceError } from "../errors/millrace-error.js";
import { isVolatile } from "../functions/volatility.js";
import { field } from "../plan/data-type.js";
import type { RelationOf } from "../plan/relation.js";
import { type Computed, type Resolved, reference } from "../plan/resolved-expression.js";
import type { ResolvedRelation } from "../plan/resolved-relation.js";
import { childrenOf, contains, mapChildren } from "../plan/traversal.js";
import { aggregateOver } from "./aggregation.js";
import { type Context, namesOf, type Scope } from "./context.js";
import { Grouping } from "./grouping.js";
import { rejectCorrelatedInput } from "./placement.js";
import { resolveSelectList } from "./select-list.js";

export async function analyzeObserve(node: RelationOf<"observe">, context: Context): Promise<Scope> {
  const { name, observer } = node;
  const { relation: input, columns } = await context.relation(node.input);
  rejectCorrelatedInput(input, "The input of observe()", context);
  checkNameIsFree(node, context);
  const { output } = input;
  const rows: Scope = { relation: { kind: "local", rows: [], output }, columns, hidden: [] };
  const items = await resolveSelectList(node.metrics, namesOf(rows), context);
  for (const { expression, origin } of items) await locating(origin, async () => checkMetric(expression));
  const drawn: Computed[] = [];
  const lifted = items.map((item) => ({ ...item, expression: withRandomColumns(item.expression, drawn, context) }));
  const from: Scope = {
    ...rows,
    relation: { kind: "project", input: rows.relation, computed: drawn, output },
    hidden: drawn.map(({ attribute }) => ({ attribute, qualifier: [] })),
  };
  const { relation: metrics } = await aggregateOver(
    new Grouping(from, [], undefined, context),
    lifted,
    undefined,
    context,
  );
  const relation: ResolvedRelation = { kind: "observe", input, name, metrics, function: observer, output };
  return { relation, columns, hidden: [] };
}

/** Unlike a query's aggregates, a metric's may take random values. Each becomes a column beneath it. */
function withRandomColumns(part: Resolved, drawn: Computed[], context: Context): Resolved {
  return mapChildren(part, (child) => {
    if (part.kind !== "aggregate" || !isVolatile(child)) return withRandomColumns(child, drawn, context);
    const attribute = context.newAttribute(field(child.label, child.type, child.nullable));
    drawn.push({ attribute, expression: child });
    return reference(attribute);
  });
}

/** One DataFrame that is used twice has the same metrics in both places, so it may keep its name. */
function checkNameIsFree(node: RelationOf<"observe">, { occurrences }: Context): void {
  for (const other of occurrences.keys()) {
    if (other === node || other.kind !== "observe" || other.name !== node.name) continue;
    const message = `This query observes two things under the name \`${node.name}\`. Rename one.`;
    throw new MillraceError("DUPLICATED_METRICS_NAME", message);
  }
}

function checkMetric(metric: Resolved): void {
  const refuse = (reason: string, fault: string): never => {
    throw new MillraceError(`INVALID_OBSERVED_METRICS.${reason}`, `The metric \`${metric.label}\` ${fault}`);
  };
  const check = (part: Resolved): void => {
    if (part.kind === "window") refuse("WINDOW_EXPRESSIONS_UNSUPPORTED", "has a window. Select that first.");
    if (part.kind === "aggregate") {
      if (part.distinct)
        refuse(
          "AGGREGATE_EXPRESSION_WITH_DISTINCT_UNSUPPORTED",
          "has DISTINCT. Use approx_count_distinct or collect_set.",
        );
      if (part.filter)
        refuse("AGGREGATE_EXPRESSION_WITH_FILTER_UNSUPPORTED", "has FILTER. Use when() inside the aggregate.");
      if (part.args.some((arg) => contains(arg, "aggregate")))
        refuse(
          "NESTED_AGGREGATES_UNSUPPORTED",
          "has an aggregate inside another. Aggregate first, and observe the result.",
        );
    } else if (part.kind === "column") {
      refuse("NON_AGGREGATE_FUNC_ARG_IS_ATTRIBUTE", `uses \`${part.label}\` outside an aggregate. Put it inside one.`);
    } else if (isVolatile(part) && !contains(part, "aggregate")) {
      refuse("NON_AGGREGATE_FUNC_ARG_IS_NON_DETERMINISTIC", "is random outside an aggregate. Put it inside one.");
    } else if (part.kind !== "lambda") {
      for (const child of childrenOf(part)) check(child);
    }
  };
  check(metric);
}
