import { builderFor } from "../functions/resolve-call.js";
import { type DataType, T } from "../plan/data-type.js";
import { type Attribute, reference } from "../plan/resolved-expression.js";
import type { ResolvedRelation } from "../plan/resolved-relation.js";
import type { Settings } from "../plan/settings.js";
import { collectColumnIds, expressionsOf, mapInputs, relationsIn } from "../plan/traversal.js";
import { readsStream } from "./planning/normal-form.js";
import { joinsStreams } from "./planning/push-filters.js";

/**
 * For a sink that writes values as text: the same query, with the columns that come straight from a static table cast
 * to STRING there. They are then printed once for each of its rows, not once for each row of output.
 */
export function withStaticText(
  plan: ResolvedRelation,
  writtenAsCast: (type: DataType) => boolean,
  settings: Settings,
): ResolvedRelation {
  const build = builderFor(settings);
  const shown = new Set(plan.output.filter(({ type }) => writtenAsCast(type)).map(({ id }) => id));
  const texts = new Map<number, Attribute>();
  let nextId = highestId(plan) + 1;

  const rewrite = (node: ResolvedRelation): ResolvedRelation => {
    if (readsStream(node)) {
      const passesColumnsOn =
        ["project", "filter", "generate"].includes(node.kind) ||
        (node.kind === "join" && !node.parameters && !joinsStreams(node));
      return passesColumnsOn ? mapInputs(node, rewrite) : node;
    }
    const computed = node.output.flatMap((column) => {
      if (!shown.delete(column.id)) return [];
      const attribute = { ...column, id: nextId++, type: T.string };
      texts.set(column.id, attribute);
      return { attribute, expression: build.cast(reference(column), T.string) };
    });
    return {
      kind: "project",
      input: node,
      computed,
      output: [...node.output, ...computed.map(({ attribute }) => attribute)],
    };
  };
  const input = rewrite(plan);
  const output = plan.output.map((column) => {
    const text = texts.get(column.id);
    return text ? { ...column, id: text.id, type: text.type } : column;
  });
  return { kind: "project", input, computed: [], output };
}

function highestId(plan: ResolvedRelation): number {
  const nodes = relationsIn(plan);
  const ids = new Set(nodes.flatMap(({ output }) => output.map(({ id }) => id)));
  for (const expression of nodes.flatMap(expressionsOf)) collectColumnIds(expression, ids);
  return [...ids].reduce((highest, id) => Math.max(highest, id), 0);
}
