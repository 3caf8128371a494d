import type { AggregateState, StatePart } from "../definition.js";

/** A part that merges on its own, with no need of the others. `combine` meets only values that are not null. */
export function independentPart(
  position: number,
  part: Omit<StatePart, "merge">,
  combine: (stored: string, fresh: string) => string,
): StatePart {
  return {
    ...part,
    merge: ({ [position]: stored }, { [position]: fresh }) =>
      `CASE WHEN ${stored} IS NULL THEN ${fresh} WHEN ${fresh} IS NULL THEN ${stored} ELSE ${combine(stored, fresh)} END`,
  };
}

export function countPart(position: number, partial: string): StatePart {
  return {
    name: "count",
    storage: "BIGINT",
    partial,
    merge: (stored, fresh) => `${stored[position]} + ${fresh[position]}`,
  };
}

/** The state of an aggregate whose result is all that it needs to remember. */
export function resultState(part: StatePart): AggregateState {
  return { parts: [part], finish: ([result]) => result };
}
