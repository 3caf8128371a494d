import { createRequire } from "node:module";
import type * as DuckDB from "@duckdb/node-api";

let loaded: typeof DuckDB | undefined;

/** DuckDB's client, loaded on first use. `require` skips the scan of its exports that `import` would make. */
export function driver(): typeof DuckDB {
  if (loaded) return loaded;
  const require = createRequire(import.meta.url);
  loaded = require("@duckdb/node-api") as typeof DuckDB;
  // The client's decoder drops U+FEFF from the start of every string. Its version is pinned, and a test watches this.
  require("@duckdb/node-api/lib/vectors/dataAccessors.js").textDecoder = new TextDecoder("utf-8", { ignoreBOM: true });
  return loaded;
}
