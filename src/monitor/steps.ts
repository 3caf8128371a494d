// A plan as the operators that are shown, linked both ways.
import type { ResolvedRelation } from "../plan/resolved-relation.js";
import { expressionsOf, inputsOf, isStreaming, partsOf, relationsIn } from "../plan/traversal.js";
import { onlyChooses } from "./operator-text.js";

export interface Step {
  readonly relation: ResolvedRelation;
  /** Its own inputs, then the plans of its subqueries. */
  readonly inputs: readonly Step[];
  /** The first step that takes its rows. */
  parent?: Step;
  /** It and all the steps that feed it. */
  readonly below: ReadonlySet<Step>;
  readonly streaming: boolean;
  /** Set if what feeds it is left out, the plan being too large to draw. */
  readonly cut: boolean;
}

const MOST_STEPS = 200;

/** Inputs come before the steps that take them, and the root comes last. */
export function stepsOf(root: ResolvedRelation): Step[] {
  const uses = new Map<ResolvedRelation, number>();
  for (const node of relationsIn(root, { subqueries: true }))
    if (node.kind === "shared") uses.set(node.input, (uses.get(node.input) ?? 0) + 1);
  const shown = (plan: ResolvedRelation): ResolvedRelation => {
    let at = plan;
    while (onlyChooses(at) || (at.kind === "shared" && uses.get(at.input) === 1)) [at] = inputsOf(at);
    return at;
  };
  const feeding = (plan: ResolvedRelation): ResolvedRelation[] => {
    const parts = expressionsOf(plan).flatMap(partsOf);
    return [...inputsOf(plan), ...parts.flatMap((part) => (part.kind === "subquery" ? [part.query] : []))].map(shown);
  };

  const kept = new Set([shown(root)]);
  for (const plan of kept) for (const input of feeding(plan)) if (kept.size < MOST_STEPS) kept.add(input);

  const steps = new Map<ResolvedRelation, Step>();
  const stepOf = (relation: ResolvedRelation): Step => {
    const known = steps.get(relation);
    if (known) return known;
    const all = feeding(relation);
    const inputs = all.filter((input) => kept.has(input)).map(stepOf);
    const below = new Set(inputs.flatMap((input) => [...input.below]));
    const step: Step = { relation, inputs, below, streaming: isStreaming(relation), cut: inputs.length < all.length };
    below.add(step);
    for (const input of inputs) input.parent ??= step;
    steps.set(relation, step);
    return step;
  };
  stepOf(shown(root));
  return [...steps.values()];
}
