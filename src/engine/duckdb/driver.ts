import { createRequire } from "node:module";
import type * as DuckDB from "@duckdb/node-api";

let loaded: typeof DuckDB | undefined;

/** DuckDB's client, loaded on first use. `require` skips the scan of its exports that `import` would make. */
export function driver(): typeof DuckDB {
  loaded ??= createRequire(import.meta.url)("@duckdb/node-api") as typeof DuckDB;
  return loaded;
}
