import type { RelationOf } from "../plan/relation.js";
import type { Context, Scope } from "./context.js";

/** Builds the plan from its input's columns. The input is analyzed once, so a chain of these takes linear time. */
export async function analyzeBySchema(node: RelationOf<"bySchema">, context: Context): Promise<Scope> {
  const input = await context.relation(node.input);
  let unused = true;
  const reusing: Context = {
    ...context,
    relation(relation) {
      if (relation !== node.input || !unused) return context.relation.call(this, relation);
      unused = false;
      return Promise.resolve(input);
    },
  };
  return reusing.relation(node.build(input.relation.output, context.settings));
}
