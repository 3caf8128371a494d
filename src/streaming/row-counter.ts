// Counts the rows that a statement read from files without reading them twice, from DuckDB's profile of the statement.
import fs from "node:fs";
import { quoteString } from "../dialect/quote.js";
import type { Connection } from "../engine/duckdb/connection.js";

interface Operator {
  readonly operator_type?: string;
  readonly operator_cardinality?: number;
  readonly extra_info?: { readonly Function?: string; readonly "Estimated Cardinality"?: string };
  readonly children?: readonly Operator[];
}

const METRICS = { OPERATOR_TYPE: "true", OPERATOR_CARDINALITY: "true", EXTRA_INFO: "true" };

/** From now on, each statement of the connection leaves its profile in the file. */
export async function startProfiling(connection: Connection, file: string): Promise<void> {
  const settings = `SET profiling_output = ${quoteString(file)}; SET custom_profiling_settings = ${quoteString(JSON.stringify(METRICS))}`;
  await connection.run(`PRAGMA enable_profiling = 'no_output'; ${settings}; PRAGMA enable_profiling = 'json'`);
}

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
  }: Operator): void => {
    if (type === "TABLE_SCAN" && /^(READ_|PARQUET)/.test(info?.Function ?? "")) unclaimed += rows;
    const source = info?.Function === "RANGE" ? marks.indexOf(Number(info["Estimated Cardinality"])) : -1;
    if (source >= 0) [counts[source], unclaimed] = [Math.max(counts[source], unclaimed), 0];
    children.forEach(visit);
  };
  visit(JSON.parse(fs.readFileSync(file, "utf8")));
  return marks.length === 1 ? [Math.max(counts[0], unclaimed)] : counts;
}
