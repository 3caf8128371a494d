import { MillraceError } from "../../errors/millrace-error.js";

/** x and y, which are longitude and latitude on the earth, and perhaps z. */
export type Position = number[];

/** A GEOMETRY as a program sees it: a GeoJSON geometry object. An empty one has no coordinates. */
export type Geometry =
  | { type: "Point"; coordinates: Position }
  | { type: "LineString"; coordinates: Position[] }
  | { type: "Polygon"; coordinates: Position[][] }
  | { type: "MultiPoint"; coordinates: Position[] }
  | { type: "MultiLineString"; coordinates: Position[][] }
  | { type: "MultiPolygon"; coordinates: Position[][][] }
  | { type: "GeometryCollection"; geometries: Geometry[] };

export type GeometryKind = Geometry["type"];
export type SingleGeometry = Extract<Geometry, { type: "Point" | "LineString" | "Polygon" }>;

/** In the order of their numbers in WKB, which start at 1. */
export const GEOMETRY_KINDS: readonly GeometryKind[] = [
  "Point",
  "LineString",
  "Polygon",
  "MultiPoint",
  "MultiLineString",
  "MultiPolygon",
  "GeometryCollection",
];

export const DEEPEST_COLLECTION = 100;
const SHOWN_CHARACTERS = 200;

/** What is wrong with a geometry, before it is known which value to blame. */
export class GeometryFault extends Error {}

/** The result of `read`, or an error that shows the input and its fault. */
export function blaming<Result>(notation: string, input: () => string, read: () => Result): Result {
  try {
    return read();
  } catch (error) {
    if (!(error instanceof GeometryFault)) throw error;
    const message = `The ${notation} ${abridged(input())} is broken: ${error.message}. Mend that row, or filter it out.`;
    throw new MillraceError("INVALID_GEOMETRY", message);
  }
}

export function abridged(text: string): string {
  return `'${text.length > SHOWN_CHARACTERS ? `${text.slice(0, SHOWN_CHARACTERS)}...` : text}'`;
}

export function isSingle(geometry: Geometry): geometry is SingleGeometry {
  return geometry.type === "Point" || geometry.type === "LineString" || geometry.type === "Polygon";
}

/** The members of a multi-geometry or a collection. */
export function membersOf(geometry: Exclude<Geometry, SingleGeometry>): Geometry[] {
  if (geometry.type === "GeometryCollection") return geometry.geometries;
  const type = geometry.type.slice("Multi".length);
  return geometry.coordinates.map((coordinates) => ({ type, coordinates }) as SingleGeometry);
}

/** The points, lines and polygons in a geometry that are not empty. */
export function singlesOf(geometry: Geometry): SingleGeometry[] {
  if (!isSingle(geometry)) return membersOf(geometry).flatMap(singlesOf);
  return geometry.coordinates.length > 0 ? [geometry] : [];
}

/** Each ring, line and point of a geometry, as a list of positions. */
export function pathsOf(geometry: Geometry): Position[][] {
  return singlesOf(geometry).flatMap(({ type, coordinates }) => {
    if (type === "Polygon") return coordinates;
    return [type === "Point" ? [coordinates] : coordinates];
  });
}

export function hasZ(geometry: Geometry): boolean {
  return pathsOf(geometry).some((path) => path.some((position) => position.length > 2));
}

export type Envelope = readonly [minX: number, minY: number, maxX: number, maxY: number];

/** Undefined for a geometry that is nowhere: an empty one, or a point that is not finite. */
export function envelopeOf(geometry: Geometry): Envelope | undefined {
  let [minX, minY, maxX, maxY] = [Infinity, Infinity, -Infinity, -Infinity];
  for (const path of pathsOf(geometry)) {
    for (const position of path) {
      minX = Math.min(minX, position[0]);
      minY = Math.min(minY, position[1]);
      maxX = Math.max(maxX, position[0]);
      maxY = Math.max(maxY, position[1]);
    }
  }
  const envelope = [minX, minY, maxX, maxY] as const;
  return envelope.every(Number.isFinite) ? envelope : undefined;
}

/** Applies the rules of form that all notations share. Whether rings cross is left to the operations that mind. */
export function wellFormed(geometry: Geometry): Geometry {
  for (const single of singlesOf(geometry)) {
    if (single.type === "LineString" && single.coordinates.length < 2)
      throw new GeometryFault("a line has one point, and needs at least 2");
    if (single.type === "Polygon") single.coordinates.forEach(checkRing);
  }
  if (pathsOf(geometry).some((path) => path.some((at) => !Number.isFinite(at[0]) || !Number.isFinite(at[1]))))
    throw new GeometryFault("a coordinate is not a finite number");
  return geometry;
}

function checkRing(ring: readonly Position[], index: number): void {
  const name = index === 0 ? "the outer ring" : `hole ${index}`;
  const [first, last] = [ring[0], ring.at(-1)].map((position) => position?.slice(0, 2).join(" "));
  if (first !== last)
    throw new GeometryFault(`${name} is not closed, as it starts at (${first}) and ends at (${last})`);
  if (ring.length < 4) throw new GeometryFault(`${name} has ${ring.length} points, and needs at least 4`);
}
