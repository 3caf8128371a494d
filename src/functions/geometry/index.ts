/** Apache Sedona's functions. Plain points stay inside DuckDB, and other geometries go to JavaScript. */
import { literalSql } from "../../dialect/literal.js";
import { storageType } from "../../dialect/storage.js";
import { MillraceError } from "../../errors/millrace-error.js";
import { type DataType, T } from "../../plan/data-type.js";
import type { Geometry } from "../../plan/geometry/shape.js";
import { geometryOf, type StoredGeometry, storedOf } from "../../plan/geometry/stored.js";
import type { Value } from "../../plan/value.js";
import { independentPart, resultState } from "../aggregates/state.js";
import { aggregate, type FunctionDefinition, type Script, type SqlCall, scalar } from "../definition.js";
import { optional, type Parameter, typeClass } from "../parameters.js";
import { invalidity } from "./jts.js";
import { FROM_GEOJSON, FROM_WKB, FROM_WKT, RECORD_FAULT, TO_GEOJSON, TO_WKB, TO_WKT } from "./notations.js";
import { area, buffer, centroid, distance, union, unionOfAll } from "./operations.js";
import { preparing, type Relationship } from "./prepared.js";
import { geometryScript, isPointSql, ONE_GEOMETRY, pointSql, TWO_GEOMETRIES, xySql } from "./sql.js";

/** Text is not taken for a geometry unasked. */
const GEOMETRY = typeClass("GEOMETRY", ({ kind }) => kind === "geometry" || kind === "void");
const EARTH_RADIUS_METRES = 6_371_008;

type Native = (args: readonly string[], call: SqlCall) => string;

function parameterFor(type: DataType): Parameter {
  return type.kind === "geometry" ? GEOMETRY : type;
}

/** The script as a function. `forPoints` takes its place in the rows whose arguments are all plain points. */
function functionOf(
  script: Script,
  more: { aliases?: string[]; internal?: true; forPoints?: Native } = {},
): FunctionDefinition {
  const { forPoints, ...naming } = more;
  return scalar({
    name: script.key as string,
    ...naming,
    parameters: script.parameters.map(parameterFor),
    coerce: (args, build) => args.map((arg, index) => build.cast(arg, script.parameters[index])),
    returns: script.returns,
    nullable: true,
    sql: (args, call) => {
      const general = call.script(script, ...args);
      return forPoints ? byKindSql(args, forPoints(args, call), general) : general;
    },
  });
}

function byKindSql(geometries: readonly string[], forPoints: string, general: string): string {
  const present = geometries.map((geometry) => `${geometry} IS NOT NULL`).join(" AND ");
  return `CASE WHEN ${geometries.map(isPointSql).join(" AND ")} THEN ${forPoints} WHEN ${present} THEN ${general} END`;
}

function unary(name: string, returns: DataType, run: (geometry: Geometry) => Value): Script {
  return geometryScript(name, ONE_GEOMETRY, returns, (value: Value) => run(geometryOf(value)));
}

function binary(name: string, returns: DataType, run: (a: Geometry, b: Geometry) => Value): Script {
  return geometryScript(name, TWO_GEOMETRIES, returns, (a: Value, b: Value) => run(geometryOf(a), geometryOf(b)));
}

function ordinate(name: string, axis: 0 | 1): FunctionDefinition {
  const script = unary(name, T.double, (shape) => (shape.type === "Point" ? (shape.coordinates[axis] ?? null) : null));
  return functionOf(script, { forPoints: ([point]) => xySql(point)[axis] });
}

function predicate(relationship: Relationship): FunctionDefinition {
  const [first, second] = [preparing(), preparing()];
  const run = (a: StoredGeometry, b: StoredGeometry): boolean => first(a).relates(relationship, second(b));
  return functionOf(geometryScript(`st_${relationship}`, TWO_GEOMETRIES, T.boolean, run), {
    forPoints: ([a, b]) => {
      const [[ax, ay], [bx, by]] = [xySql(a), xySql(b)];
      return `${ax} = ${bx} AND ${ay} = ${by} AND isfinite(${ax}) AND isfinite(${ay})`;
    },
  });
}

function planeDistanceSql([a, b]: readonly string[]): string {
  const [[ax, ay], [bx, by]] = [xySql(a), xySql(b)];
  return `sqrt((${ax} - ${bx}) * (${ax} - ${bx}) + (${ay} - ${by}) * (${ay} - ${by}))`;
}

/** The angle between two points of a sphere, by the haversine formula. DuckDB's `sin` refuses what is not finite. */
function angleSql(a: string, b: string): string {
  const [[lon1, lat1], [lon2, lat2]] = [xySql(a), xySql(b)];
  const haversine = (from: string, to: string): string => `pow(sin(radians(${to} - ${from}) / 2), 2)`;
  const sum = `${haversine(lat1, lat2)} + cos(radians(${lat1})) * cos(radians(${lat2})) * ${haversine(lon1, lon2)}`;
  const angle = `2 * asin(sqrt(least(greatest(${sum}, 0), 1)))`;
  return `CASE WHEN isfinite((${lon2} - ${lon1}) + (${lat2} - ${lat1})) THEN ${angle} ELSE ${literalSql(Number.NaN, T.double)} END`;
}

const CENTROID = unary("st_centroid", T.geometry, (geometry) => storedOf(centroid(geometry)));
const UNION = binary("st_union", T.geometry, (a, b) => storedOf(union(a, b)));
const UNION_OF_LIST = geometryScript("st_union_aggr", [T.array(T.geometry)], T.geometry, (values: Value[]) =>
  storedOf(unionOfAll(values.map(geometryOf))),
);
const BUFFER = geometryScript("st_buffer", [T.geometry, T.double], T.geometry, (value: Value, width: number) => {
  if (Number.isFinite(width)) return storedOf(buffer(geometryOf(value), width));
  throw new MillraceError("INVALID_PARAMETER_VALUE", `ST_Buffer needs a finite distance, but got ${width}.`);
});

export const geometryFunctions: readonly FunctionDefinition[] = [
  scalar({
    name: "st_point",
    parameters: [T.double, T.double],
    returns: T.geometry,
    nullable: true,
    sql: ([x, y]) => pointSql(x, y),
  }),
  ordinate("st_x", 0),
  ordinate("st_y", 1),
  functionOf(FROM_WKT, { aliases: ["st_geomfromtext"] }),
  functionOf(FROM_WKB),
  functionOf(FROM_GEOJSON),
  functionOf(TO_WKT),
  functionOf(TO_WKB),
  functionOf(TO_GEOJSON),
  functionOf(RECORD_FAULT, { internal: true }),
  functionOf(binary("st_distance", T.double, distance), { forPoints: planeDistanceSql }),
  scalar({
    name: "st_distancesphere",
    parameters: [GEOMETRY, GEOMETRY, optional(T.double, EARTH_RADIUS_METRES)],
    coerce: ([a, b, ...radius], build) => [build.cast(a, T.geometry), build.cast(b, T.geometry), ...radius],
    returns: T.double,
    nullable: true,
    sql: ([a, b, radius], call) => {
      const betweenCentroids = call.bind(call.script(CENTROID, a), (first) =>
        call.bind(call.script(CENTROID, b), (second) => byKindSql([first, second], angleSql(first, second), "NULL")),
      );
      return `${radius} * ${byKindSql([a, b], angleSql(a, b), betweenCentroids)}`;
    },
  }),
  predicate("contains"),
  predicate("within"),
  predicate("intersects"),
  functionOf(unary("st_isvalid", T.boolean, (geometry) => invalidity(geometry) === undefined)),
  functionOf(unary("st_area", T.double, area), { forPoints: () => literalSql(0, T.double) }),
  functionOf(CENTROID, { forPoints: ([point]) => point }),
  functionOf(BUFFER),
  functionOf(UNION),
  aggregate({
    name: "st_union_aggr",
    aliases: ["st_union_agg"],
    parameters: [GEOMETRY],
    coerce: ([value], build) => [build.cast(value, T.geometry)],
    returns: T.geometry,
    state: ([value], call) => {
      // Sorted, so that the result's vertices do not follow the order in which threads finish.
      const members = `list_sort(${call.fold("list", [value], { where: `${value} IS NOT NULL` })})`;
      const part = { name: "union", storage: storageType(T.geometry), partial: call.script(UNION_OF_LIST, members) };
      return resultState(independentPart(0, part, (stored, fresh) => call.script(UNION, stored, fresh)));
    },
  }),
];
