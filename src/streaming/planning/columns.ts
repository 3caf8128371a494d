// Which columns flow along a streaming plan. A stage of a batch keeps only those that something above it uses.
import type { Attribute, Computed } from "../../plan/resolved-expression.js";
import type { ResolvedRelation } from "../../plan/resolved-relation.js";
import { collectColumnIds, expressionsOf, inputsOf } from "../../plan/traversal.js";
import { observedIds } from "../operators/observed-rows.js";

export function unique(columns: readonly Attribute[]): Attribute[] {
  return [...new Map(columns.map((column) => [column.id, column])).values()];
}

/** The inputs whose columns the node lets through. */
export function passedInputs(node: ResolvedRelation): readonly ResolvedRelation[] {
  if (node.kind === "join") return node.type === "semi" || node.type === "anti" ? [node.left] : inputsOf(node);
  return ["project", "window", "filter", "generate", "sort", "limit", "watermark", "observe"].includes(node.kind)
    ? inputsOf(node)
    : [];
}

/** The columns that the node shows, and then the hidden ones that it lets through. */
export function availableColumns(root: ResolvedRelation): Attribute[] {
  const nodes = [root];
  for (const node of nodes) nodes.push(...passedInputs(node));
  const own = (node: ResolvedRelation): readonly Attribute[] => [
    ...node.output,
    ...("computed" in node ? node.computed.map(({ attribute }: Computed) => attribute) : []),
    ...(node.kind === "generate" ? node.generated : []),
  ];
  return unique(nodes.flatMap(own));
}

/** The ids that the node needs of one of its inputs, if these are wanted of it. It may hold ids that the input lacks. */
export function wantedOf(input: ResolvedRelation, node: ResolvedRelation, wanted: ReadonlySet<number>): Set<number> {
  if (node.kind === "setOperation") {
    const used = input.output.filter(
      (_, index) => !node.all || node.operator !== "union" || wanted.has(node.output[index].id),
    );
    return new Set(used.map(({ id }) => id));
  }
  const ids = new Set(node.kind === "aggregate" ? [] : wanted);
  if (node.kind === "project") {
    for (const { attribute, expression } of node.computed.toReversed())
      if (ids.has(attribute.id)) collectColumnIds(expression, ids);
    return ids;
  }
  if (node.kind === "transformWithState") return new Set(input.output.map(({ id }) => id));
  if (node.kind === "observe") return observedIds(node, ids);
  if (node.kind === "watermark") return ids.add(node.eventTime.id);
  if (node.kind === "deduplicate") for (const { id } of node.keys) ids.add(id);
  return expressionsOf(node).reduce((all, expression) => collectColumnIds(expression, all), ids);
}
