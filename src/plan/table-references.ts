import type { Relation, RelationOf } from "./relation.js";

/** The tables and views that a parsed query names, in its subqueries too. Its own common tables are left out. */
export function tableReferences(query: Relation): RelationOf<"table">[] {
  const found: RelationOf<"table">[] = [];
  const pending: (readonly [node: unknown, commonTables: ReadonlySet<string>])[] = [[query, new Set()]];
  for (let next = pending.pop(); next; next = pending.pop()) {
    const [node, commonTables] = next;
    if (typeof node !== "object" || node === null || ("value" in node && "type" in node)) continue;
    const relation = node as Relation;
    if (relation.kind === "table") {
      if (relation.name.length > 1 || !commonTables.has(relation.name[0].toLowerCase())) found.push(relation);
    } else if (relation.kind === "with") {
      let visible = commonTables;
      for (const table of relation.tables) {
        const including = new Set(visible).add(table.name.toLowerCase());
        pending.push([table.query, relation.recursive ? including : visible]);
        visible = including;
      }
      pending.push([relation.input, visible]);
    } else if (relation.kind !== "withViews") {
      for (const [key, child] of Object.entries(node)) if (key !== "origin") pending.push([child, commonTables]);
    }
  }
  return found;
}
