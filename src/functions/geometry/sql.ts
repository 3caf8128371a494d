import { stored } from "../../dialect/numbers.js";
import { fieldSql, structSql } from "../../dialect/storage.js";
import { type DataType, T } from "../../plan/data-type.js";
import { GEOMETRY_PARTS } from "../../plan/geometry/stored.js";
import type { Value } from "../../plan/value.js";
import type { Script } from "../definition.js";

export function pointSql(x: string, y: string): string {
  return `CASE WHEN ${x} IS NOT NULL AND ${y} IS NOT NULL THEN ${structSql([x, y, "CAST('' AS BLOB)"])} END`;
}

/** DuckDB gives no type to a field of a constant null. */
function partSql(geometry: string, index: number): string {
  return stored(fieldSql(geometry, index), GEOMETRY_PARTS.fields[index].type);
}

/** Whether a geometry is a plain point, whose x and y SQL can read. Null for null. */
export function isPointSql(geometry: string): string {
  return `octet_length(${partSql(geometry, 2)}) = 0`;
}

export function xySql(geometry: string): [x: string, y: string] {
  return [partSql(geometry, 0), partSql(geometry, 1)];
}

/** A script that is null if any argument is. */
export function geometryScript<Args extends Value[]>(
  name: string,
  parameters: readonly DataType[],
  returns: DataType,
  run: (...args: Args) => Value,
): Script {
  return { key: name, parameters, returns, run: (values) => (values.includes(null) ? null : run(...(values as Args))) };
}

export const ONE_GEOMETRY: readonly DataType[] = [T.geometry];
export const TWO_GEOMETRIES: readonly DataType[] = [T.geometry, T.geometry];
