import {
  blaming,
  DEEPEST_COLLECTION,
  GEOMETRY_KINDS,
  type Geometry,
  GeometryFault,
  type GeometryKind,
  wellFormed,
} from "./shape.js";

/** How many arrays stand around each position. */
const NESTING: Readonly<Record<Exclude<GeometryKind, "GeometryCollection">, number>> = {
  Point: 0,
  LineString: 1,
  MultiPoint: 1,
  Polygon: 2,
  MultiLineString: 2,
  MultiPolygon: 3,
};

function arrayIn(value: unknown, what: string): unknown[] {
  if (!Array.isArray(value)) throw new GeometryFault(`${what} must be an array`);
  return value;
}

function checkCoordinates(value: unknown, nesting: number, type: GeometryKind): void {
  const items = arrayIn(value, `each level of a ${type}'s coordinates`);
  if (nesting > 0) for (const item of items) checkCoordinates(item, nesting - 1, type);
  else if (items.length === 0 && type.endsWith("Point")) return;
  else if (items.length < 2 || items.length > 3 || items.some((item) => typeof item !== "number"))
    throw new GeometryFault(`a position of the ${type} is not 2 or 3 numbers`);
}

/** As in Sedona, a Feature stands for its geometry, and a FeatureCollection for a collection of them. */
function geometryIn(value: unknown, depth: number): Geometry {
  if (depth > DEEPEST_COLLECTION) throw new GeometryFault(`it is nested more than ${DEEPEST_COLLECTION} deep`);
  if (typeof value !== "object" || value === null) throw new GeometryFault("a geometry must be an object");
  const object = value as Readonly<Record<string, unknown>>;
  const collection = (key: string): Geometry => ({
    type: "GeometryCollection",
    geometries: arrayIn(object[key], `"${key}"`).map((member) => geometryIn(member, depth + 1)),
  });
  if (object.type === "Feature") return geometryIn(object.geometry, depth + 1);
  if (object.type === "FeatureCollection") return collection("features");
  const type = GEOMETRY_KINDS.find((kind) => kind === object.type);
  if (!type) throw new GeometryFault(`its "type" must be one of ${GEOMETRY_KINDS.join(", ")}`);
  if (type === "GeometryCollection") return collection("geometries");
  checkCoordinates(object.coordinates, NESTING[type], type);
  return { type, coordinates: object.coordinates } as Geometry;
}

/** Throws a GeometryFault for an object that is not a geometry. */
export function checkedGeoJson(value: unknown): Geometry {
  return wellFormed(geometryIn(value, 0));
}

export function parseGeoJson(text: string): Geometry {
  const parsed = (): unknown => {
    try {
      return JSON.parse(text);
    } catch {
      throw new GeometryFault("it is not valid JSON");
    }
  };
  return blaming(
    "GeoJSON",
    () => text,
    () => checkedGeoJson(parsed()),
  );
}

/** What is wrong with the first broken geometry in a record of GeoJSON, with its feature's number in a collection. */
export function faultInRecord(text: string): string | undefined {
  let record: { readonly features?: unknown } | null;
  try {
    record = JSON.parse(text);
  } catch {
    return undefined;
  }
  const features: readonly { readonly geometry?: unknown }[] | undefined = Array.isArray(record?.features)
    ? record.features
    : undefined;
  for (const [index, feature] of (features ?? [record as { readonly geometry?: unknown } | null]).entries()) {
    try {
      if ((feature?.geometry ?? null) !== null) checkedGeoJson(feature?.geometry);
    } catch (error) {
      if (!(error instanceof GeometryFault)) throw error;
      return `${features ? `the geometry of feature ${index + 1}` : "its geometry"} is broken: ${error.message}`;
    }
  }
  return undefined;
}
