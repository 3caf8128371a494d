import type { CharSet } from "./char-set.js";

/** The parts of a Java regular expression. `flags` holds the letters of those that are in force, such as `im`. */
export type RegexNode =
  | { readonly kind: "set"; readonly set: CharSet }
  | { readonly kind: "sequence" | "choice"; readonly parts: readonly RegexNode[] }
  | { readonly kind: "capture"; readonly group: number; readonly body: RegexNode }
  | { readonly kind: "atomic"; readonly body: RegexNode }
  | { readonly kind: "look"; readonly behind: boolean; readonly negated: boolean; readonly body: RegexNode }
  | {
      readonly kind: "repeat";
      readonly least: number;
      readonly most: number;
      readonly lazy: boolean;
      readonly body: RegexNode;
    }
  | { readonly kind: "reference"; readonly group: number; readonly flags: string }
  | { readonly kind: "anchor"; readonly at: Anchor; readonly flags: string };

/** `finalLineEnd` is the end of the text, or the place before a line terminator that ends it. */
export type Anchor =
  "start" | "end" | "lineStart" | "lineEnd" | "finalLineEnd" | "boundary" | "nonBoundary" | "lastMatch";

export interface Regex {
  readonly root: RegexNode;
  readonly groupCount: number;
  readonly groupsByName: ReadonlyMap<string, number>;
}

export function nodesOf(node: RegexNode): RegexNode[] {
  const children = "parts" in node ? node.parts : "body" in node ? [node.body] : [];
  return [node, ...children.flatMap(nodesOf)];
}

/** The fewest and the most characters that a node can match. */
export function lengthBounds(node: RegexNode): readonly [least: number, most: number] {
  switch (node.kind) {
    case "set":
      return [1, 1];
    case "sequence":
      return node.parts.map(lengthBounds).reduce((a, b) => [a[0] + b[0], a[1] + b[1]], [0, 0]);
    case "choice":
      return node.parts.map(lengthBounds).reduce((a, b) => [Math.min(a[0], b[0]), Math.max(a[1], b[1])]);
    case "capture":
    case "atomic":
      return lengthBounds(node.body);
    case "repeat": {
      const [least, most] = lengthBounds(node.body);
      return [least * node.least, most && node.most && most * node.most];
    }
    case "reference":
      return [0, Number.POSITIVE_INFINITY];
    default:
      return [0, 0];
  }
}
