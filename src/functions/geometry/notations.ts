// Geometries to and from text and bytes, for functions, casts and files.
import { T } from "../../plan/data-type.js";
import { faultInRecord, parseGeoJson } from "../../plan/geometry/geojson.js";
import type { Geometry } from "../../plan/geometry/shape.js";
import { geometryOf, storedOf } from "../../plan/geometry/stored.js";
import { parseWkb, wkbOf } from "../../plan/geometry/wkb.js";
import { parseWkt, wktOf } from "../../plan/geometry/wkt.js";
import type { Value } from "../../plan/value.js";
import type { Conversion } from "../casts/conversion.js";
import { javaFloatText } from "../casts/float-text.js";
import type { Script } from "../definition.js";
import { nullUnless } from "../scripted.js";
import { geometryScript, ONE_GEOMETRY } from "./sql.js";

/** Numbers are written as Java writes doubles, which is how Sedona has them. */
function geoJsonOf(geometry: Geometry): string {
  if (geometry.type === "GeometryCollection")
    return `{"type":"${geometry.type}","geometries":[${geometry.geometries.map(geoJsonOf)}]}`;
  const write = (part: unknown): string => {
    if (Array.isArray(part)) return `[${part.map(write)}]`;
    return Number.isFinite(part) ? javaFloatText(part as number, T.double) : `"${part}"`;
  };
  return `{"type":"${geometry.type}","coordinates":${write(geometry.coordinates)}}`;
}

function reader<Input extends Value>(
  name: string,
  from: "string" | "binary",
  parse: (input: Input) => Geometry,
): Script {
  return geometryScript(name, [T[from]], T.geometry, (input: Input) => storedOf(parse(input)));
}

function writer(name: string, to: "string" | "binary", write: (geometry: Geometry) => Value): Script {
  return geometryScript(name, ONE_GEOMETRY, T[to], (value: Value) => write(geometryOf(value)));
}

export const FROM_WKT = reader("st_geomfromwkt", "string", parseWkt);
export const FROM_WKB = reader("st_geomfromwkb", "binary", parseWkb);
export const FROM_GEOJSON = reader("st_geomfromgeojson", "string", parseGeoJson);
export const TO_WKT = writer("st_astext", "string", wktOf);
export const TO_WKB = writer("st_asbinary", "binary", wkbOf);
export const TO_GEOJSON = writer("st_asgeojson", "string", geoJsonOf);
export const RECORD_FAULT = geometryScript(
  "geojson_fault",
  [T.string],
  T.string,
  (text: string) => faultInRecord(text) ?? null,
);

const TRY_FROM_WKT = geometryScript("try_st_geomfromwkt", [T.string], T.geometry, (text: string) =>
  nullUnless(false, () => storedOf(parseWkt(text))),
);

/** A geometry is cast to and from its WKT. */
export function geometryCastSql({ value, to, mode, context }: Conversion): string {
  if (to.kind === "string") return context.script(TO_WKT, value);
  return context.script(mode === "ansi" ? FROM_WKT : TRY_FROM_WKT, value);
}
