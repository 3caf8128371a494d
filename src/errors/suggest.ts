import { distance } from "fastest-levenshtein";

/** A sentence, with a space before it, that offers the valid names nearest to a wrong one. Empty if there are none. */
export function suggest(wrong: string, valid: Iterable<string>, most = 1): string {
  const target = wrong.toLowerCase();
  const nearest = [...new Set(valid)]
    .map((name) => ({ name, distance: distance(target, name.toLowerCase()) }))
    .sort((a, b) => a.distance - b.distance)
    .slice(0, most)
    .map(({ name }) => `\`${name}\``);
  if (nearest.length === 0) return "";
  return nearest.length === 1 ? ` Did you mean ${nearest[0]}?` : ` Did you mean one of ${nearest.join(", ")}?`;
}
