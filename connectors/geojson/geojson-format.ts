// GeoJSON as Sedona has it: the JSON format, in which each feature's `geometry` is a GEOMETRY.
import type { FileFormat, FileWriter, SqlTools } from "../../src/contracts/file-format.js";
import { option, readOptions } from "../../src/contracts/options.js";
import { MillraceError } from "../../src/errors/millrace-error.js";
import { type DataType, type Field, field, T } from "../../src/plan/data-type.js";
import type { RawOptions } from "../../src/plan/relation.js";
import { sameName } from "../../src/plan/settings.js";
import { jsonFormat } from "../json/json-format.js";

const WRITE_OPTIONS = {
  ...jsonFormat.writeOptions,
  "geometry.column": option.text(
    "The features' geometry. The default is `geometry`, or the first GEOMETRY.",
    undefined,
  ),
};

/** A record is a feature or a collection of features. */
function withGeometries(record: readonly Field[]): Field[] {
  return record.map((member) => {
    const { name, type } = member;
    if (name === "geometry") return field(name, T.geometry);
    if (name !== "features" || type.kind !== "array" || type.element.kind !== "struct") return member;
    return field(name, T.array(T.struct(withGeometries(type.element.fields))));
  });
}

function geometryColumn(schema: readonly Field[], chosen: string | undefined, { settings }: SqlTools): Field {
  const candidates = schema.filter(({ type }) => type.kind === "geometry");
  const named = candidates.find(({ name }) => sameName(name, chosen ?? "geometry", settings));
  const column = chosen === undefined ? (named ?? candidates[0]) : named;
  if (column) return column;
  const wanted = chosen === undefined ? "a GEOMETRY column" : `the GEOMETRY column \`${chosen}\``;
  const message = `GeoJSON needs ${wanted}, and the columns are ${schema.map(({ name }) => name).join(", ")}. Make one with ST_Point or ST_GeomFromWKT.`;
  throw new MillraceError("UNSUPPORTED_DATA_TYPE_FOR_DATASOURCE", message);
}

/** Writes a feature a line. Rows that have a struct `properties` are features already, and others' columns go into one. */
function featureWriter(schema: readonly Field[], given: RawOptions, tools: SqlTools): FileWriter {
  const geometry = geometryColumn(schema, readOptions(WRITE_OPTIONS, given)["geometry.column"], tools);
  const sqlOf = (column: Field): string => `o${schema.indexOf(column)}`;
  const others = schema.filter((column) => column !== geometry);
  const isFeature = others.some(({ name, type }) => name === "properties" && type.kind === "struct");
  const packed = others.map((column, index) => `f${index} := ${sqlOf(column)}`).join(", ") || "f0 := true";
  const members: (readonly [name: string, type: DataType, sql: string])[] = [
    ["type", T.string, tools.text("Feature")],
    ["geometry", T.geometry, sqlOf(geometry)],
    ...(isFeature
      ? others
          .filter(({ name }) => name !== "type" && name !== "geometry")
          .map((column) => [column.name, column.type, sqlOf(column)] as const)
      : [["properties", T.struct(others), `struct_pack(${packed})`] as const]),
  ];
  // A feature must have its `geometry`, even if that is null.
  const { "geometry.column": _, ...options } = Object.fromEntries(
    Object.entries({ ignoreNullFields: "false", ...given }).map(([name, value]) => [name.toLowerCase(), value]),
  );
  const json = jsonFormat.writer(
    members.map(([name, type]) => field(name, type)),
    options,
    tools,
  );
  const list = members.map(([, , sql], index) => `${sql} AS m${index}`).join(", ");
  const renamed = members.map((_, index) => `m${index} AS o${index}`).join(", ");
  return { ...json, select: (query) => json.select(`SELECT ${renamed} FROM (SELECT ${list} FROM (${query}))`) };
}

export const geoJsonFormat: FileFormat = {
  ...jsonFormat,
  writeOptions: WRITE_OPTIONS,
  inferSchema: async (files, options, tools) => withGeometries(await jsonFormat.inferSchema(files, options, tools)),
  writer: featureWriter,
};
