import type { FileWriter, SqlTools } from "../../src/contracts/file-format.js";
import { unsupported } from "../../src/errors/millrace-error.js";
import { type DataType, type Field, field, T } from "../../src/plan/data-type.js";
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
      case "geometry":
        return tools.apply("st_asbinary", [sql, type]);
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
  // DuckDB cannot write Parquet's null type. A column that only the recorded schema has is read as nulls instead.
  const allVoid = schema.every(({ type }) => type.kind === "void");
  const isWritten = ({ type }: Field): boolean => allVoid || type.kind !== "void";
  // DuckDB describes its own geometry type in GeoParquet's metadata, which covers only whole columns.
  const described = (sql: string, { type }: Field): string =>
    type.kind === "geometry" ? `st_geomfromwkb(${sql})` : sql;
  const columns = named(schema, (index) => `t.o${index}`, 0).flatMap(([name, sql], index) =>
    isWritten(schema[index]) ? `${described(sql, schema[index])} AS ${name}` : [],
  );
  const recorded = T.struct(
    schema.map((column) => (isWritten(column) ? field(column.name, storedType(column.type)) : column)),
  );
  const [codec, mark] = CODECS[compression];
  const metadata = `{${tools.text(SPARK_SCHEMA_KEY)}: encode(${tools.text(JSON.stringify(jsonOf(recorded)))})}`;
  return {
    extension: `${mark}.parquet`,
    select: (query) => `SELECT ${columns.join(", ")} FROM (${query}) AS t`,
    copyOptions: `FORMAT parquet, COMPRESSION ${codec}, KV_METADATA ${metadata}`,
  };
}

/** The type that a value has in the file. Any part may be null, and one that can only be null is a BOOLEAN. */
function storedType(type: DataType): DataType {
  if (type.kind === "array") return T.array(storedType(type.element));
  if (type.kind === "map") return T.map(storedType(type.key), storedType(type.value));
  if (type.kind === "struct") return T.struct(type.fields.map((member) => field(member.name, storedType(member.type))));
  return type.kind === "void" ? T.boolean : type;
}
