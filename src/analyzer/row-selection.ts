import { locating, MillraceError } from "../errors/millrace-error.js";
import { suggest } from "../errors/suggest.js";
import { containsType, typeSql } from "../plan/data-type.js";
import type { Expression } from "../plan/expression.js";
import type { RelationOf } from "../plan/relation.js";
import { type Attribute, type Resolved, type ResolvedOrder, reference } from "../plan/resolved-expression.js";
import { contains, isStreaming } from "../plan/traversal.js";
import { checkPosition } from "./columns.js";
import { foldConstant } from "./constants.js";
import { type Context, filtered, inTurn, type Names, namesOf, namesThrough, type Scope } from "./context.js";
import { asCondition } from "./expressions.js";
import { columnsNamed } from "./names.js";
import { partitionOrder } from "./partitioning.js";
import { checkPlacement, checkSortable, rejectOuterColumns } from "./placement.js";

/** The input with any aggregates that have just been added to it. */
function regrouped(input: Scope): Scope {
  return input.grouping ? { ...input, relation: input.grouping.regroup(input.relation) } : input;
}

export async function analyzeFilter(
  { input: child, condition }: RelationOf<"filter">,
  context: Context,
): Promise<Scope> {
  const input = await context.relation(child);
  const resolved = await context.expression(condition, namesThrough(input));
  const grouping = contains(resolved, "aggregate") ? input.grouping : undefined;
  const lifted = grouping?.liftAbove(resolved, input) ?? resolved;
  checkPlacement(lifted, "WHERE");
  return filtered(grouping ? regrouped(input) : input, asCondition(lifted, condition));
}

export async function analyzeSort(node: RelationOf<"sort">, context: Context): Promise<Scope> {
  const input = await context.relation(node.input);
  const { grouping } = input;
  const names = { ...(grouping ? { layers: [input, grouping.input] } : namesThrough(input)), passOverAmbiguous: true };
  const order = await inTurn(node.order, ({ child, descending, nullsFirst }) =>
    locating(child.origin, async (): Promise<ResolvedOrder[]> => {
      const keys = positionalKeys(child, node, input, context) ?? [await sortKey(child, input, names, context)];
      for (const key of keys) checkSortable(key);
      return keys.map((key) => ({ child: key, descending, nullsFirst }));
    }),
  );
  const { relation } = regrouped(input);
  const { withinPartitions } = node;
  const keys = [...(withinPartitions ? partitionOrder(relation) : []), ...order.flat()];
  return {
    ...input,
    relation: { kind: "sort", input: relation, order: keys, withinPartitions, output: relation.output },
  };
}

/** The columns that an ordinal or ALL stands for. */
function positionalKeys(
  key: Expression,
  node: RelationOf<"sort">,
  input: Scope,
  context: Context,
): Resolved[] | undefined {
  if (!node.ordinals) return undefined;
  const { output } = input.relation;
  if (key.kind === "literal" && key.type.kind === "int") {
    checkPosition(Number(key.value), output.length, "ORDER BY");
    return [reference(output[Number(key.value) - 1])];
  }
  if (node.order.length > 1 || key.kind !== "column" || key.path.join(".").toLowerCase() !== "all") return undefined;
  const isColumn = namesThrough(input).layers.some(({ columns }) => columnsNamed("all", columns, context).length > 0);
  return isColumn ? undefined : output.map(reference);
}

async function sortKey(key: Expression, input: Scope, names: Names, context: Context): Promise<Resolved> {
  const resolved = await context.expression(key, names);
  const lifted = input.grouping?.liftAbove(resolved, input) ?? resolved;
  checkPlacement(lifted, "ORDER BY");
  rejectOuterColumns([lifted], "ORDER BY", context);
  return lifted;
}

export async function analyzeLimit(node: RelationOf<"limit" | "offset">, context: Context): Promise<Scope> {
  const input = await context.relation(node.input);
  const code = "INVALID_LIMIT_LIKE_EXPRESSION";
  const count = await context.expression(node.count, namesOf(input));
  const { value, type } = await foldConstant(count, context, `The ${node.kind}`, `${code}.IS_UNFOLDABLE`);
  if (type.kind !== "int")
    throw new MillraceError(`${code}.DATA_TYPE`, `The ${node.kind} must be an INT, but is ${typeSql(type)}.`);
  if (typeof value !== "number" || value < 0) {
    throw new MillraceError(
      `${code}.${value === null ? "IS_NULL" : "IS_NEGATIVE"}`,
      `The ${node.kind} must be 0 or more, but is ${value}.`,
    );
  }
  const bounds = node.kind === "limit" ? { count: value, offset: 0 } : { offset: value };
  const { relation } = input;
  return {
    ...input,
    grouping: undefined,
    relation: { kind: "limit", input: relation, ...bounds, output: relation.output },
  };
}

export async function analyzeDeduplicate(node: RelationOf<"deduplicate">, context: Context): Promise<Scope> {
  const { relation, columns } = await context.relation(node.input);
  const { output } = relation;
  const keys = node.columns?.flatMap((name) => {
    const found = columnsNamed(name, columns, context);
    if (found.length > 0) return found.map(({ attribute }) => attribute);
    const advice = suggest(
      name,
      output.map((attribute) => attribute.name),
    );
    throw new MillraceError("UNRESOLVED_COLUMN_AMONG_FIELD_NAMES", `There is no column \`${name}\`.${advice}`);
  });
  checkComparable(keys ?? output, "DISTINCT");
  const { form } = node;
  if (form === "withinWatermark" && !isStreaming(relation)) {
    const message = "dropDuplicatesWithinWatermark() needs a stream. For a static table, use dropDuplicates().";
    throw new MillraceError("_LEGACY_ERROR_TEMP_3102", message);
  }
  return {
    relation: { kind: "deduplicate", input: relation, keys: keys ?? output, form, output },
    columns,
    hidden: [],
  };
}

export function checkComparable(columns: readonly Attribute[], operator: string): void {
  const found = columns.find(({ type }) => containsType(type, ({ kind }) => kind === "map"));
  if (!found) return;
  const message = `${operator} cannot compare \`${found.name}\`, which is ${typeSql(found.type)}. Use array_sort(map_entries(…)) in place of the map.`;
  throw new MillraceError("UNSUPPORTED_FEATURE.SET_OPERATION_ON_MAP_TYPE", message);
}
