import { loadConnector } from "../../../contracts/connectors.js";
import type { FileFormat, FileRange, SqlTools } from "../../../contracts/file-format.js";
import { checkOptions } from "../../../contracts/options.js";
import { MillraceError } from "../../../errors/millrace-error.js";
import { asNullable, type DataType, type Field, field, T } from "../../../plan/data-type.js";
import type { ReadRequest } from "../../../plan/relation.js";
import { type Settings, sameName } from "../../../plan/settings.js";
import type { Execution } from "../execution.js";
import { checkDistinctColumns } from "./column-names.js";
import { LISTING_OPTIONS, listFiles } from "./listing.js";
import { partitionType } from "./partition-types.js";

/** The time that DuckDB takes to plan a query grows exponentially with the depth of its types. */
const DEEPEST_NESTING = 40;

/** The columns of a batch read of files. */
export async function readSchema(read: ReadRequest, { runtime, tools }: Execution): Promise<readonly Field[]> {
  const format = await loadConnector(runtime.connectors.formats, read.format, "file format");
  checkOptions(`Reading ${read.format}`, read.options, format.readOptions, LISTING_OPTIONS);
  return schemaOfFiles(read, await listFiles(read), format, tools);
}

/** The given or inferred columns, and the files' partition columns. Those come last, unless the files also have them. */
export async function schemaOfFiles(
  read: ReadRequest,
  files: readonly FileRange[],
  format: FileFormat,
  tools: SqlTools,
): Promise<readonly Field[]> {
  const { settings } = tools;
  const namedIn = (columns: readonly Field[], { name }: Field): Field | undefined =>
    columns.find((column) => sameName(column.name, name, settings));
  const partitions = partitionColumns(files, settings).map((column) => namedIn(read.schema ?? [], column) ?? column);
  const known = read.schema?.filter((column) => !partitions.includes(column)) ?? format.fixedSchema;
  if (!known && files.length === 0) {
    const advice = "Give one with schema(…). Files in subfolders are read only with the option `recursiveFileLookup`.";
    throw new MillraceError(
      "UNABLE_TO_INFER_SCHEMA",
      `There is no file with content at [${read.paths.join(", ")}] to infer a schema from. ${advice}`,
    );
  }
  const stored = known ?? (await format.inferSchema(files, read.options, tools));
  if (stored.length > 0) format.checkSchema(stored, read.options);
  const schema = [
    ...stored.map((column) => namedIn(partitions, column) ?? column),
    ...partitions.filter((column) => !namedIn(stored, column)),
  ];
  checkDistinctColumns(schema, settings);
  for (const { name, type } of schema) checkNested(name, type, 0, settings);
  return schema.map(({ name, type }) => field(name, asNullable(type)));
}

function checkNested(column: string, type: DataType, depth: number, settings: Settings): void {
  if (depth > DEEPEST_NESTING) {
    const message = `\`${column}\` is nested more than ${DEEPEST_NESTING} levels deep. Give a schema that leaves it out or, for JSON, makes it a STRING.`;
    throw new MillraceError("SCHEMA_TOO_DEEP", message);
  }
  const check = (part: DataType): void => checkNested(column, part, depth + 1, settings);
  if (type.kind === "array") check(type.element);
  if (type.kind === "map") [type.key, type.value].forEach(check);
  if (type.kind !== "struct") return;
  checkDistinctColumns(type.fields, settings);
  for (const member of type.fields) check(member.type);
}

function partitionColumns(files: readonly FileRange[], settings: Settings): Field[] {
  const infers = settings.get("spark.sql.sources.partitionColumnTypeInference.enabled") === "true";
  return (files[0]?.partition ?? []).map(([name], index) =>
    field(name, infers ? partitionType(files.map(({ partition }) => partition?.[index][1] ?? null)) : T.string),
  );
}
