// Counts the rows that a statement read from files without reading them twice, from DuckDB's profile of the statement.
import fs from "node:fs";
import type { ProfiledOperator } from "../engine/duckdb/profile.js";

/**
 * The rows that the last statement read for each source. A profile does not name the sources, so with several, each
 * one's scans are followed by the `range` of `withEstimate`, and `marks` has the size that each was given.
 */
export function rowsRead(file: string, marks: readonly number[]): number[] {
  const counts = marks.map(() => 0);
  let unclaimed = 0;
  const visit = ({
    operator_type: type,
    operator_cardinality: rows = 0,
    extra_info: info,
    children = [],
  }: ProfiledOperator): void => {
    if (type === "TABLE_SCAN" && /^(READ_|PARQUET)/.test(String(info?.Function))) unclaimed += rows;
    const source = info?.Function === "RANGE" ? marks.indexOf(Number(info["Estimated Cardinality"])) : -1;
    if (source >= 0) [counts[source], unclaimed] = [Math.max(counts[source], unclaimed), 0];
    children.forEach(visit);
  };
  visit(JSON.parse(fs.readFileSync(file, "utf8")));
  return marks.length === 1 ? [Math.max(counts[0], unclaimed)] : counts;
}
