import { MillraceError, unsupported } from "../errors/millrace-error.js";
import type { Expression } from "../plan/expression.js";
import { expressionKey } from "../plan/expression-key.js";
import type { RelationOf } from "../plan/relation.js";
import { type Computed, type Resolved, type ResolvedOf, reference } from "../plan/resolved-expression.js";
import { mapChildren } from "../plan/traversal.js";
import { type Context, inTurn, namesOf, type Scope } from "./context.js";
import { resolveCondition } from "./expressions.js";
import { project, resolveSelectList, type SelectItem } from "./select-list.js";

export async function analyzeAggregate(node: RelationOf<"aggregate">, context: Context): Promise<Scope> {
  if (node.groups === "all" || node.groupingSets) throw unsupported("this kind of GROUP BY");
  const input = await context.relation(node.input);
  const groups = await inTurn(node.groups, (group) => context.expression(group, namesOf(input)));
  return aggregateOver(
    input,
    groups,
    await resolveSelectList(node.columns, namesOf(input), context),
    node.having,
    context,
  );
}

/** Splits a select list into what is computed for each group and the projection over that. */
export async function aggregateOver(
  input: Scope,
  keys: readonly Resolved[],
  items: readonly SelectItem[],
  having: Expression | undefined,
  context: Context,
): Promise<Scope> {
  const columnOf = (expression: Resolved): Scope["columns"][number] | undefined =>
    input.columns.find(({ attribute }) => expression.kind === "column" && attribute.id === expression.id);
  const compute = <E extends Resolved>(expression: E): Computed<E> => ({
    attribute: columnOf(expression)?.attribute ?? context.newAttribute({ ...expression, name: expression.label }),
    expression,
  });
  const groups = new Map(keys.map((key) => [expressionKey(key), compute(key)]));
  const aggregates = new Map<string, Computed<ResolvedOf<"aggregate">>>();
  const inputIds = new Set([...input.columns, ...input.hidden].map(({ attribute }) => attribute.id));

  const lift = (expression: Resolved): Resolved => {
    const key = expressionKey(expression);
    if (expression.kind === "aggregate" && !aggregates.has(key)) aggregates.set(key, compute(expression));
    const found = groups.get(key) ?? aggregates.get(key);
    if (found) return reference(found.attribute);
    if (expression.kind !== "column" || !inputIds.has(expression.id)) return mapChildren(expression, lift);
    const message = `\`${expression.label}\` is neither grouped nor aggregated. Add it to the grouping, or wrap it in an aggregate such as first().`;
    throw new MillraceError(groups.size > 0 ? "MISSING_AGGREGATION" : "MISSING_GROUP_BY", message);
  };
  const lifted = items.map((item) => ({ ...item, expression: lift(item.expression) }));
  const condition =
    having && lift(await resolveCondition(having, namesOf(input), context, "DATATYPE_MISMATCH.FILTER_NOT_BOOLEAN"));

  const computed = [...groups.values(), ...aggregates.values()];
  const output = computed.map(({ attribute }) => attribute);
  const grouped = {
    kind: "aggregate",
    input: input.relation,
    groups: [...groups.values()],
    aggregates: [...aggregates.values()],
    output,
  } as const;
  const columns = computed.map(({ attribute, expression }) => columnOf(expression) ?? { attribute, qualifier: [] });
  return project(
    { relation: condition ? { kind: "filter", input: grouped, condition, output } : grouped, columns, hidden: [] },
    lifted,
    context,
  );
}

export async function analyzeDeduplicate(node: RelationOf<"deduplicate">, context: Context): Promise<Scope> {
  if (node.columns) throw unsupported("dropDuplicates over some columns");
  const { relation, columns } = await context.relation(node.input);
  return {
    relation: { kind: "deduplicate", input: relation, keys: relation.output, output: relation.output },
    columns,
    hidden: [],
  };
}
