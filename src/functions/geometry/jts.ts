// The algorithms of JSTS. Functions run synchronously inside a query, so each module is required when first used.
import { createRequire } from "node:module";
import { MillraceError, messageOf } from "../../errors/millrace-error.js";
import { abridged, type Geometry, isSingle, membersOf, type Position, singlesOf } from "../../plan/geometry/shape.js";
import { wktOf } from "../../plan/geometry/wkt.js";
import { remembering } from "../remembering.js";

export interface Coordinate {
  readonly x: number;
  readonly y: number;
  readonly z?: number;
}

/** The members that we use of the library's geometries, whose own declarations type nothing. */
export interface JtsGeometry {
  getGeometryType(): Geometry["type"] | "LinearRing";
  getArea(): number;
  getCoordinates(): Coordinate[];
  getExteriorRing(): JtsGeometry;
  getGeometryN(index: number): JtsGeometry;
  getInteriorRingN(index: number): JtsGeometry;
  getNumGeometries(): number;
  getNumInteriorRing(): number;
  isEmpty(): boolean;
}

interface Modules {
  "algorithm/Centroid": { getCentroid(geometry: JtsGeometry): Coordinate | null };
  "algorithm/CGAlgorithmsDD": { orientationIndex(from: Coordinate, to: Coordinate, point: Coordinate): number };
  "geom/Coordinate": new (...position: Position) => Coordinate;
  "geom/GeometryFactory": new () => Record<
    `create${Geometry["type"] | "LinearRing"}`,
    (...parts: unknown[]) => JtsGeometry
  >;
  "operation/buffer/BufferOp": { bufferOp(geometry: JtsGeometry, distance: number): JtsGeometry };
  "operation/distance/DistanceOp": { distance(a: JtsGeometry, b: JtsGeometry): number };
  "operation/relate/RelateOp": Record<
    "contains" | "covers" | "intersects",
    (a: JtsGeometry, b: JtsGeometry) => boolean
  >;
  "operation/union/UnaryUnionOp": { union(geometry: JtsGeometry): JtsGeometry };
  "operation/union/UnionOp": { union(a: JtsGeometry, b: JtsGeometry): JtsGeometry };
  "operation/valid/IsValidOp": new (
    geometry: JtsGeometry,
  ) => { getValidationError(): { getMessage(): string; getCoordinate(): Coordinate } | null };
}

const required = remembering(
  (name: string): unknown => createRequire(import.meta.url)(`jsts/org/locationtech/jts/${name}.js`).default,
);

export function jts<Name extends keyof Modules>(name: Name): Modules[Name] {
  return required(name) as Modules[Name];
}

let sharedFactory: InstanceType<Modules["geom/GeometryFactory"]> | undefined;

export function toJts(geometry: Geometry): JtsGeometry {
  sharedFactory ??= new (jts("geom/GeometryFactory"))();
  const [factory, Coordinate] = [sharedFactory, jts("geom/Coordinate")];
  const path = (positions: readonly Position[]): Coordinate[] => positions.map((at) => new Coordinate(...at));
  // Empty members add nothing to any result, and some of the algorithms fail on them.
  if (!isSingle(geometry)) {
    const members = membersOf(geometry).filter((member) => singlesOf(member).length > 0);
    return factory[`create${geometry.type}`](members.map(toJts));
  }
  if (geometry.coordinates.length === 0) return factory[`create${geometry.type}`]();
  if (geometry.type === "Point") return factory.createPoint(new Coordinate(...geometry.coordinates));
  if (geometry.type === "LineString") return factory.createLineString(path(geometry.coordinates));
  const [shell, ...holes] = geometry.coordinates.map((ring) => factory.createLinearRing(path(ring)));
  return factory.createPolygon(shell, holes);
}

export function fromJts(geometry: JtsGeometry): Geometry {
  const type = geometry.getGeometryType();
  const path = (part: JtsGeometry): Position[] =>
    part.getCoordinates().map(({ x, y, z = Number.NaN }) => (Number.isNaN(z) ? [x, y] : [x, y, z]));
  if (type === "Point") return { type, coordinates: path(geometry)[0] ?? [] };
  if (type === "LineString" || type === "LinearRing") return { type: "LineString", coordinates: path(geometry) };
  if (type === "Polygon") {
    const holes = Array.from({ length: geometry.getNumInteriorRing() }, (_, at) => geometry.getInteriorRingN(at));
    return { type, coordinates: geometry.isEmpty() ? [] : [geometry.getExteriorRing(), ...holes].map(path) };
  }
  const geometries = Array.from({ length: geometry.getNumGeometries() }, (_, at) => fromJts(geometry.getGeometryN(at)));
  if (type === "GeometryCollection") return { type, geometries };
  return { type, coordinates: geometries.filter(isSingle).map(({ coordinates }) => coordinates) } as Geometry;
}

/** Why a geometry is not valid by the OGC's rules, if it is not. */
export function invalidity(geometry: Geometry): string | undefined {
  const error = new (jts("operation/valid/IsValidOp"))(toJts(geometry)).getValidationError();
  return error ? `${error.getMessage()} at (${error.getCoordinate().x} ${error.getCoordinate().y})` : undefined;
}

/** Runs an algorithm. If it fails, the error names the input that is at fault. */
export function computing<Result>(inputs: readonly Geometry[], work: (...inputs: JtsGeometry[]) => Result): Result {
  try {
    return work(...inputs.map(toJts));
  } catch (cause) {
    const broken = inputs.flatMap(singlesOf).find(invalidity) ?? inputs.find(invalidity);
    const message = broken
      ? `The geometry ${abridged(wktOf(broken))} is not valid: ${invalidity(broken)}. Filter with ST_IsValid, or mend it with ST_Buffer(geometry, 0).`
      : `No result can be computed for ${inputs.map((input) => abridged(wktOf(input))).join(" and ")}: ${messageOf(cause)}.`;
    throw new MillraceError("INVALID_GEOMETRY", message, { cause });
  }
}
