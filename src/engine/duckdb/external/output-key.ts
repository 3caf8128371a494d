import type { ResolvedRelation } from "../../../plan/resolved-relation.js";

/** The names of the output's columns that hold an aggregation's grouping columns as they are, if it has them all. */
export function outputKey(query: ResolvedRelation): string[] | undefined {
  let ids = query.output.map(({ id }) => id);
  let node = query;
  for (; node.kind === "project" || node.kind === "filter"; node = node.input) {
    const computed = node.kind === "project" ? node.computed : [];
    ids = ids.map((id) => {
      const source = computed.find(({ attribute }) => attribute.id === id)?.expression;
      return source?.kind === "column" ? source.id : id;
    });
  }
  if (node.kind !== "aggregate" || node.groups.length === 0) return undefined;
  const positions = node.groups.map(({ attribute }) => ids.indexOf(attribute.id));
  return positions.includes(-1) ? undefined : positions.map((position) => query.output[position].name);
}
