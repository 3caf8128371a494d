import { type Envelope, envelopeOf, type Geometry, pathsOf, singlesOf } from "../../plan/geometry/shape.js";
import { geometryOf, type StoredGeometry } from "../../plan/geometry/stored.js";
import { AreaLocator } from "./area-locator.js";
import { computing, jts } from "./jts.js";
import { unionOfAll } from "./operations.js";

export type Relationship = "contains" | "within" | "intersects";

/** A geometry that is ready to be tested against many others. It keeps its bytes, which take far less room than objects. */
export class Prepared {
  readonly stored: StoredGeometry;
  readonly envelope: Envelope | undefined;
  readonly #locator: AreaLocator | undefined;

  constructor(stored: StoredGeometry) {
    const geometry = geometryOf(stored);
    this.stored = stored;
    this.envelope = envelopeOf(geometry);
    const isArea = geometry.type === "Polygon" || geometry.type === "MultiPolygon";
    this.#locator = isArea && this.envelope ? new AreaLocator(pathsOf(geometry)) : undefined;
  }

  /** Whether this geometry contains the other, is within it, or intersects it. */
  relates(relationship: Relationship, other: Prepared): boolean {
    if (relationship === "within") return other.relates("contains", this);
    if (!this.envelope || !other.envelope || areApart(this.envelope, other.envelope)) return false;
    if (other.#isPoint) return this.relatesToPoint(relationship, other.stored[0], other.stored[1]);
    if (this.#isPoint && relationship === "intersects") return other.relates(relationship, this);
    return relate(relationship, geometryOf(this.stored), geometryOf(other.stored));
  }

  /** The point must lie in the envelope. */
  relatesToPoint(relationship: Relationship, x: number, y: number): boolean {
    if (this.#locator && relationship !== "within") {
      const location = this.#locator.locate(x, y);
      return location === "interior" || (location === "boundary" && relationship === "intersects");
    }
    if (this.#isPoint) return true;
    const [own, point]: Geometry[] = [geometryOf(this.stored), { type: "Point", coordinates: [x, y] }];
    return relationship === "within" ? relate("contains", point, own) : relate(relationship, own, point);
  }

  get #isPoint(): boolean {
    return this.stored[2].length === 0;
  }
}

function areApart(a: Envelope, b: Envelope): boolean {
  return a[0] > b[2] || b[0] > a[2] || a[1] > b[3] || b[1] > a[3];
}

/** The library relates no collections, so one is taken as the union of its members. */
function relate(relationship: "contains" | "intersects", a: Geometry, b: Geometry): boolean {
  const test = (first: Geometry, second: Geometry): boolean =>
    computing([first, second], (x, y) => jts("operation/relate/RelateOp")[relationship](x, y));
  if (a.type !== "GeometryCollection" && b.type !== "GeometryCollection") return test(a, b);
  if (relationship === "intersects") return singlesOf(a).some((x) => singlesOf(b).some((y) => test(x, y)));
  const [outer, inner] = [a, b].map((side) =>
    byDimension(side.type === "GeometryCollection" ? unionOfAll([side]) : side),
  );
  const covers = (x: Geometry, y: Geometry): boolean =>
    computing([x, y], (first, second) => jts("operation/relate/RelateOp").covers(first, second));
  const members = inner.flatMap(singlesOf);
  return (
    members.every((member) => outer.some((part) => covers(part, member))) &&
    members.some((member) => outer.some((part) => test(part, member)))
  );
}

/** The polygons, the lines and the points of a geometry, each as one multi-geometry. */
function byDimension(geometry: Geometry): Geometry[] {
  const singles = singlesOf(geometry);
  return [...new Set(singles.map(({ type }) => type))].map((kind) => {
    const coordinates = singles.filter(({ type }) => type === kind).map((single) => single.coordinates);
    return { type: `Multi${kind}`, coordinates } as Geometry;
  });
}

/** Prepares the values of one argument, which is often the same for row after row. */
export function preparing(): (stored: StoredGeometry) => Prepared {
  let last: Prepared | undefined;
  return (stored) => {
    const [, , bytes] = stored;
    if (!last || bytes.length === 0 || Buffer.compare(bytes, last.stored[2]) !== 0) last = new Prepared(stored);
    return last;
  };
}
