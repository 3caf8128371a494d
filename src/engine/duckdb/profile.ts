import { quoteString } from "../../dialect/quote.js";
import type { Connection } from "./connection.js";

/** A node of DuckDB's profile of a statement. The root stands for the statement, and has only children. */
export interface ProfiledOperator {
  readonly operator_type?: string;
  readonly operator_cardinality?: number;
  /** In seconds, over all threads. */
  readonly operator_timing?: number;
  readonly extra_info?: Readonly<Record<string, string | readonly string[] | undefined>>;
  readonly children?: readonly ProfiledOperator[];
}

/** From now on, each query of the connection leaves its profile in the file. */
export async function startProfiling(connection: Connection, file: string, timed = false): Promise<void> {
  const names = ["OPERATOR_TYPE", "OPERATOR_CARDINALITY", "EXTRA_INFO", ...(timed ? ["OPERATOR_TIMING"] : [])];
  const metrics = JSON.stringify(Object.fromEntries(names.map((name) => [name, "true"])));
  const settings = `SET profiling_output = ${quoteString(file)}; SET custom_profiling_settings = ${quoteString(metrics)}`;
  await connection.run(`PRAGMA enable_profiling = 'no_output'; ${settings}; PRAGMA enable_profiling = 'json'`);
}
