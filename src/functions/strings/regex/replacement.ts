import type { Regex } from "./syntax.js";

/** Plain text, and the numbers of groups. */
export type Replacement = readonly (string | number)[];

/** Reads Java's `$1`, `${name}` and backslash escapes. Undefined if one is malformed or names no group. */
export function parseReplacement(text: string, { groupCount, groupsByName }: Regex): Replacement | undefined {
  const parts: (string | number)[] = [];
  for (const [whole, escaped, name, digits] of text.matchAll(/\\(.)|\$\{([a-zA-Z0-9]+)\}|\$(\d+)|[^\\$]+|./gsu)) {
    if (digits !== undefined) {
      let length = 1;
      while (length < digits.length && Number(digits.slice(0, length + 1)) <= groupCount) length++;
      parts.push(Number(digits.slice(0, length)), digits.slice(length));
    } else if (name !== undefined) parts.push(groupsByName.get(name) ?? groupCount + 1);
    else if (whole === "$" || whole === "\\") return undefined;
    else parts.push(escaped ?? whole);
  }
  return parts.some((part) => typeof part === "number" && part > groupCount) ? undefined : parts;
}
