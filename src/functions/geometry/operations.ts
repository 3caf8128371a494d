import { type Geometry, singlesOf } from "../../plan/geometry/shape.js";
import { computing, fromJts, jts } from "./jts.js";

function isEmpty(geometry: Geometry): boolean {
  return singlesOf(geometry).length === 0;
}

export function area(geometry: Geometry): number {
  return computing([geometry], (shape) => shape.getArea());
}

export function centroid(geometry: Geometry): Geometry {
  const centre = isEmpty(geometry)
    ? null
    : computing([geometry], (shape) => jts("algorithm/Centroid").getCentroid(shape));
  return { type: "Point", coordinates: centre ? [centre.x, centre.y] : [] };
}

export function distance(a: Geometry, b: Geometry): number | null {
  if (isEmpty(a) || isEmpty(b)) return null;
  return computing([a, b], (first, second) => jts("operation/distance/DistanceOp").distance(first, second));
}

export function buffer(geometry: Geometry, width: number): Geometry {
  return fromJts(computing([geometry], (shape) => jts("operation/buffer/BufferOp").bufferOp(shape, width)));
}

export function unionOfAll(geometries: Geometry[]): Geometry {
  if (geometries.every(isEmpty)) return geometries[0];
  const all: Geometry = { type: "GeometryCollection", geometries };
  return fromJts(computing([all], (shape) => jts("operation/union/UnaryUnionOp").union(shape)));
}

export function union(a: Geometry, b: Geometry): Geometry {
  if (a.type === "GeometryCollection" || b.type === "GeometryCollection") return unionOfAll([a, b]);
  return fromJts(computing([a, b], (first, second) => jts("operation/union/UnionOp").union(first, second)));
}
