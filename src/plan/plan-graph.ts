/** Walks an analyzed plan as plain data, so these cover every kind of node, and the plans inside subqueries too. */
import type { ResolvedRelation } from "./resolved-relation.js";

type Node = Readonly<Record<string, unknown>>;

/** Properties that hold data or code, and no part of the plan. */
const OPAQUE = new Set(["function", "table", "type", "read", "label"]);

function isNode(value: unknown): value is Node {
  return typeof value === "object" && value !== null;
}

function partsOf(node: Node): [string, unknown][] {
  if (node.kind === "literal" || node.kind === "local") return node.output ? [["output", node.output]] : [];
  return Object.entries(node).filter(([key]) => !OPAQUE.has(key));
}

function isRelation(node: Node): node is Node & ResolvedRelation {
  return "output" in node;
}

/** Every object in the plan once, parents first, leaving out `skipped` and what only it leads to. */
function nodesIn(root: ResolvedRelation, skipped?: ResolvedRelation): Node[] {
  const found = new Set<Node>(root === skipped ? [] : [root]);
  for (const node of found) {
    for (const [, part] of partsOf(node)) if (isNode(part) && part !== skipped) found.add(part);
  }
  return [...found];
}

export function allRelationsIn(root: ResolvedRelation): ResolvedRelation[] {
  return nodesIn(root).filter(isRelation);
}

/** The ids of all the columns that the plan mentions outside `skipped`. */
export function columnIdsIn(root: ResolvedRelation, skipped?: ResolvedRelation): Set<number> {
  return new Set(nodesIn(root, skipped).flatMap(({ id }) => (typeof id === "number" ? [id] : [])));
}

/** The plan with some relations replaced. A relation that stands in several places still does. */
export function replaceRelations(
  root: ResolvedRelation,
  replacements: ReadonlyMap<ResolvedRelation, ResolvedRelation>,
): ResolvedRelation {
  const done = new Map<unknown, unknown>(replacements);
  const replace = (node: unknown): unknown => {
    if (!isNode(node)) return node;
    if (!done.has(node)) {
      const changed = partsOf(node).flatMap(([key, part]) =>
        Object.is(replace(part), part) ? [] : [[key, replace(part)]],
      );
      const copy = Array.isArray(node) ? [] : {};
      done.set(node, changed.length === 0 ? node : Object.assign(copy, node, Object.fromEntries(changed)));
    }
    return done.get(node);
  };
  return replace(root) as ResolvedRelation;
}

/** Whether two plans compute the same rows in the same way, whatever their columns' ids and names. */
export function samePlan(first: ResolvedRelation, second: ResolvedRelation): boolean {
  const pairs = new Map<unknown, unknown>();
  const reversed = new Map<unknown, unknown>();
  const paired = (a: string, b: string): boolean => {
    if (pairs.has(a) || reversed.has(b)) return pairs.get(a) === b;
    pairs.set(a, b);
    reversed.set(b, a);
    return true;
  };
  const waiting: [unknown, unknown][] = [[first, second]];
  for (const [a, b] of waiting) {
    if (!isNode(a) || !isNode(b)) {
      if (Object.is(a, b)) continue;
      return false;
    }
    if (pairs.get(a) === b) continue;
    pairs.set(a, b);
    if (a.kind !== b.kind || a.length !== b.length) return false;
    for (const key of new Set([...Object.keys(a), ...Object.keys(b)])) {
      if (key === "id" || key === "serial") {
        if (!paired(`${key} ${a[key]}`, `${key} ${b[key]}`)) return false;
      } else if (key === "function" || key === "table" || (key === "rows" && a.kind === "local")) {
        if (a[key] !== b[key]) return false;
      } else if (key !== "label" && !(key === "name" && "id" in a)) {
        waiting.push([a[key], b[key]]);
      }
    }
  }
  return true;
}
