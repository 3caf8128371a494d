import type { Position } from "../../plan/geometry/shape.js";
import { jts } from "./jts.js";

export type Location = "interior" | "boundary" | "exterior";

const EDGES_PER_BAND = 4;
/** Tall edges stand in many bands. There are fewer bands if the average edge would stand in more than this. */
const MOST_BANDS_PER_EDGE = 8;

/**
 * Locates points in the rings of a polygon or a multipolygon, by counting the edges that a ray to the right crosses.
 * The library's locator makes several objects for each edge, which is too slow and too large for thousands of polygons.
 * Here the edges are sorted into horizontal bands in three flat arrays, and only the exact side test is the library's.
 */
export class AreaLocator {
  /** x and y of each position. An edge is known by the offset of its start. */
  readonly #ordinates: Float64Array;
  readonly #bandStarts: Uint32Array;
  readonly #edges: Uint32Array;
  readonly #minY: number;
  readonly #bandsPerUnit: number;
  readonly #orientation = jts("algorithm/CGAlgorithmsDD");

  constructor(rings: readonly (readonly Position[])[]) {
    const ordinates = new Float64Array(2 * rings.reduce((total, ring) => total + ring.length, 0));
    const starts: number[] = [];
    let [offset, minY, maxY, climb] = [0, Infinity, -Infinity, 0];
    for (const ring of rings) {
      for (let index = 0; index < ring.length; index++, offset += 2) {
        const y = ring[index][1];
        ordinates[offset] = ring[index][0];
        ordinates[offset + 1] = y;
        minY = Math.min(minY, y);
        maxY = Math.max(maxY, y);
        if (index === 0) continue;
        starts.push(offset - 2);
        climb += Math.abs(y - ordinates[offset - 1]);
      }
    }
    const height = maxY - minY;
    const bands = Math.ceil(starts.length * Math.min(1 / EDGES_PER_BAND, (MOST_BANDS_PER_EDGE * height) / climb)) || 1;
    this.#ordinates = ordinates;
    this.#minY = minY;
    this.#bandsPerUnit = Number.isFinite(bands / height) ? bands / height : 0;
    this.#bandStarts = new Uint32Array(bands + 2);
    const next = this.#bandStarts;
    this.#eachBand(starts, (band) => next[band]++);
    for (let band = 1; band < next.length; band++) next[band] += next[band - 1];
    this.#edges = new Uint32Array(next[next.length - 1]);
    // Each band is filled from its end, which leaves `next` at its start.
    this.#eachBand(starts, (band, edge) => {
      this.#edges[--next[band]] = edge;
    });
  }

  locate(x: number, y: number): Location {
    const band = this.#bandOf(y);
    if (!(band >= 0 && band + 1 < this.#bandStarts.length)) return "exterior";
    const ordinates = this.#ordinates;
    let inside = false;
    for (let entry = this.#bandStarts[band]; entry < this.#bandStarts[band + 1]; entry++) {
      const edge = this.#edges[entry];
      const y1 = ordinates[edge + 1];
      const y2 = ordinates[edge + 3];
      if ((y1 < y && y2 < y) || (y1 > y && y2 > y)) continue;
      const x1 = ordinates[edge];
      const x2 = ordinates[edge + 2];
      if (x1 < x && x2 < x) continue;
      // An edge counts with its lower end and without its upper, so a ray through a vertex is counted rightly.
      const spans = y1 > y !== y2 > y;
      if (x1 > x && x2 > x) inside = inside !== spans;
      else {
        const side = this.#orientation.orientationIndex({ x: x1, y: y1 }, { x: x2, y: y2 }, { x, y });
        if (side === 0) return "boundary";
        if (spans && side > 0 === y2 > y1) inside = !inside;
      }
    }
    return inside ? "interior" : "exterior";
  }

  #bandOf(y: number): number {
    return this.#bandsPerUnit === 0 ? 0 : Math.floor((y - this.#minY) * this.#bandsPerUnit);
  }

  #eachBand(edges: readonly number[], visit: (band: number, edge: number) => void): void {
    for (const edge of edges) {
      const first = this.#bandOf(this.#ordinates[edge + 1]);
      const second = this.#bandOf(this.#ordinates[edge + 3]);
      for (let band = Math.min(first, second); band <= Math.max(first, second); band++) visit(band, edge);
    }
  }
}
