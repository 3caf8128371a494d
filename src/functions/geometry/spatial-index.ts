import { createRequire } from "node:module";
import type Flatbush from "flatbush";
import type { Envelope } from "../../plan/geometry/shape.js";
import type { StoredGeometry } from "../../plan/geometry/stored.js";
import { Prepared, type Relationship } from "./prepared.js";

/** How an indexed geometry must stand to the one that is looked up. A distance finds all that may be so near, and more. */
export type SpatialTest = Relationship | { readonly distance: number };

/** Rounding must not lose a pair that lies at exactly the distance. */
const SLACK = 1 + 2 ** -40;

/** An R-tree of geometries, which are known by their positions in the list that it was built from. */
export class SpatialIndex {
  readonly #test: SpatialTest;
  readonly #reach: number;
  readonly #members: Prepared[] = [];
  readonly #positions: number[] = [];
  readonly #tree: Flatbush | undefined;

  constructor(geometries: readonly (StoredGeometry | null)[], test: SpatialTest) {
    this.#test = test;
    this.#reach = typeof test === "string" ? 0 : Math.max(test.distance, 0) * SLACK;
    for (const [position, stored] of geometries.entries()) {
      const member = stored && new Prepared(stored);
      if (!member?.envelope) continue;
      this.#members.push(member);
      this.#positions.push(position);
    }
    if (this.#members.length === 0) return;
    const Tree: typeof Flatbush = createRequire(import.meta.url)("flatbush").default;
    this.#tree = new Tree(this.#members.length);
    for (const { envelope } of this.#members) this.#tree.add(...(envelope as Envelope));
    this.#tree.finish();
  }

  matchesOfPoint(x: number, y: number): number[] {
    if (!Number.isFinite(x) || !Number.isFinite(y)) return [];
    return this.#search([x, y, x, y], (member, test) => member.relatesToPoint(test, x, y));
  }

  matchesOf(stored: StoredGeometry): number[] {
    const other = new Prepared(stored);
    return other.envelope ? this.#search(other.envelope, (member, test) => member.relates(test, other)) : [];
  }

  #search(box: Envelope, passes: (member: Prepared, test: Relationship) => boolean): number[] {
    const test = this.#test;
    const reach = this.#reach;
    const matches: number[] = [];
    for (const found of this.#tree?.search(box[0] - reach, box[1] - reach, box[2] + reach, box[3] + reach) ?? [])
      if (typeof test !== "string" || passes(this.#members[found], test)) matches.push(this.#positions[found]);
    return matches;
  }
}
