import type { FileWriter, SqlTools } from "../../src/contracts/file-format.js";
import { unsupported } from "../../src/errors/millrace-error.js";
import { type DataType, type Field, T } from "../../src/plan/data-type.js";
import { jsonOf } from "../../src/plan/type-json.js";
import { SPARK_SCHEMA_KEY } from "./footers.js";
import { eachElement, eachEntry, fieldAt, rebuilt } from "./nested-sql.js";

/** Each codec's name in DuckDB, and the mark that Spark puts in a file's name for it. */
export const CODECS = {
  snappy: ["snappy", ".snappy"],
  zstd: ["zstd", ".zstd"],
  gzip: ["gzip", ".gz"],
  lz4: ["lz4_raw", ".lz4raw"],
  lz4_raw: ["lz4_raw", ".lz4raw"],
  brotli: ["brotli", ".br"],
  none: ["uncompressed", ""],
  uncompressed: ["uncompressed", ""],
} as const;

export function parquetWriter(schema: readonly Field[], compression: keyof typeof CODECS, tools: SqlTools): FileWriter {
  const named = (fields: readonly Field[], sqlAt: (index: number) => string, depth: number): [string, string][] => {
    const lowered = fields.map(({ name }) => name.toLowerCase());
    if (lowered.includes("") || new Set(lowered).size < fields.length)
      throw unsupported("Parquet columns whose names are empty or differ only in letter case", "Rename them.");
    return fields.map(({ name, type }, index) => [tools.identifier(name), stored(type, sqlAt(index), depth)]);
  };
  const stored = (type: DataType, sql: string, depth: number): string => {
    switch (type.kind) {
      case "void":
        return "CAST(NULL AS BOOLEAN)";
      case "timestamp":
        return `make_timestamptz(epoch_us(${sql}))`;
      case "array":
        return eachElement(sql, depth, stored.bind(null, type.element));
      case "map":
        return eachEntry(sql, depth, stored.bind(null, type.key), stored.bind(null, type.value));
      case "struct":
        return rebuilt(
          sql,
          named(type.fields, (index) => fieldAt(sql, index), depth),
        );
      default:
        return sql;
    }
  };
  const columns = named(schema, (index) => `t.o${index}`, 0).map(([name, sql]) => `${sql} AS ${name}`);
  const [codec, mark] = CODECS[compression];
  const metadata = `{${tools.text(SPARK_SCHEMA_KEY)}: encode(${tools.text(JSON.stringify(jsonOf(T.struct(schema))))})}`;
  return {
    extension: `${mark}.parquet`,
    select: (query) => `SELECT ${columns.join(", ")} FROM (${query}) AS t`,
    copyOptions: `FORMAT parquet, COMPRESSION ${codec}, KV_METADATA ${metadata}`,
  };
}
