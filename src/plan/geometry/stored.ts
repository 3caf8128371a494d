// How a GEOMETRY is held. This is a part of the checkpoint format.
import { field, T, type TypeOf } from "../data-type.js";
import type { Value } from "../value.js";
import type { Geometry } from "./shape.js";
import { readWkb, wkbOf } from "./wkb.js";

/** A plain point is its x and y with no bytes, so that SQL can work on it. All else is two zeros and its WKB. */
export const GEOMETRY_PARTS: TypeOf<"struct"> = T.struct([
  field("x", T.double),
  field("y", T.double),
  field("wkb", T.binary),
]);

export type StoredGeometry = readonly [x: number, y: number, wkb: Uint8Array];

const NO_BYTES = new Uint8Array();

export function storedOf(geometry: Geometry): StoredGeometry {
  if (geometry.type !== "Point" || geometry.coordinates.length !== 2) return [0, 0, wkbOf(geometry)];
  return [geometry.coordinates[0], geometry.coordinates[1], NO_BYTES];
}

export function geometryOf(value: Value): Geometry {
  const [x, y, wkb] = value as StoredGeometry;
  return wkb.length > 0 ? readWkb(wkb) : { type: "Point", coordinates: [x, y] };
}
