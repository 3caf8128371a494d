import type { ResolvedRelation, ResolvedRelationOf } from "./resolved-relation.js";

/** In Spark's order of precedence. */
export const JOIN_STRATEGIES = ["broadcast", "merge", "shuffle_hash", "shuffle_replicate_nl"] as const;

export type JoinStrategy = (typeof JOIN_STRATEGIES)[number];

export interface JoinHint {
  readonly strategy: JoinStrategy;
  readonly side: "left" | "right";
  /** What the hint comes to in one process, where nothing is sent anywhere. */
  readonly effect: "build" | "nestedLoop" | "none";
}

function strategyOf(side: ResolvedRelation): JoinStrategy | undefined {
  for (let node = side; "input" in node; node = node.input) if (node.kind === "project" && node.hint) return node.hint;
  return undefined;
}

/** The hint that decides a join, of those on its two sides. */
export function joinHint(join: ResolvedRelationOf<"join">): JoinHint | undefined {
  const hinted = { left: strategyOf(join.left), right: strategyOf(join.right) };
  const strategy = JOIN_STRATEGIES.find((known) => known === hinted.left || known === hinted.right);
  if (!strategy) return undefined;
  const side = hinted.right === strategy ? "right" : "left";
  if (strategy === "broadcast" || strategy === "shuffle_hash") return { strategy, side, effect: "build" };
  const loops = strategy === "shuffle_replicate_nl" && (join.type === "inner" || join.type === "cross");
  return { strategy, side, effect: loops ? "nestedLoop" : "none" };
}
