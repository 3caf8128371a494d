import { distance } from "fastest-levenshtein";

/** Two edits mend most slips in a short name, such as swapped letters. */
const FEW_EDITS = 2;

function isAlike(first: string, second: string): boolean {
  const mostEdits = Math.max(FEW_EDITS, first.length / 2, second.length / 2);
  return first.includes(second) || second.includes(first) || distance(first, second) <= mostEdits;
}

/**
 * A sentence, with a space before it, that offers the valid names nearest to a wrong one. Several names show what there
 * is to choose from, however far off they are. One name reads as a correction, so it is offered only if it is alike.
 */
export function suggest(wrong: string, valid: Iterable<string>, most = 1): string {
  const target = wrong.toLowerCase();
  const nearest = [...new Set(valid)]
    .filter((name) => most > 1 || isAlike(target, name.toLowerCase()))
    .map((name) => ({ name, distance: distance(target, name.toLowerCase()) }))
    .sort((a, b) => a.distance - b.distance)
    .slice(0, most)
    .map(({ name }) => `\`${name}\``);
  if (nearest.length === 0) return "";
  return nearest.length === 1 ? ` Did you mean ${nearest[0]}?` : ` Did you mean one of ${nearest.join(", ")}?`;
}
