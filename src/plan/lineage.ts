import { type Resolved, type ResolvedOf, reference } from "./resolved-expression.js";
import type { ResolvedRelation, ResolvedRelationOf } from "./resolved-relation.js";
import { inputsOf } from "./traversal.js";

/** The expression that made a column of the relation, through any renames. It stays a column if a leaf gave it. */
function originOf(expression: Resolved, relation: ResolvedRelation): Resolved {
  let origin = expression;
  const waiting = [relation];
  for (let node = waiting.pop(); node && origin.kind === "column"; node = waiting.pop()) {
    const { id } = origin;
    const inputs = inputsOf(node);
    if (node.kind === "generate" && node.generated.some((column) => column.id === id)) return node.generator.args[0];
    if (node.kind === "setOperation" || node.kind === "shared") {
      const position = node.output.findIndex((column) => column.id === id);
      if (position >= 0) origin = reference(inputs[0].output[position]);
    } else if (node.kind === "project" || node.kind === "aggregate") {
      const made = node.kind === "project" ? node.computed : node.groups;
      origin = made.find(({ attribute }) => attribute.id === id)?.expression ?? origin;
    }
    waiting.push(...inputs);
  }
  return origin;
}

/** The call of `window` or `session_window` whose value an expression over the relation has, if any. */
export function timeWindowOf(expression: Resolved, relation: ResolvedRelation): ResolvedOf<"call"> | undefined {
  const origin = expression.type.kind === "struct" ? originOf(expression, relation) : expression;
  return origin.kind === "call" && (origin.name === "window" || origin.name === "session_window") ? origin : undefined;
}

/** The position of the grouping key whose overlapping values are merged into sessions, or -1. */
export function sessionKeyOf({ groups, input }: ResolvedRelationOf<"aggregate">): number {
  return groups.findIndex(({ expression }) => timeWindowOf(expression, input)?.name === "session_window");
}
