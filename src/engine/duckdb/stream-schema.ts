import { type Connectors, loadConnector } from "../../contracts/connectors.js";
import { checkOptions } from "../../contracts/options.js";
import type { SourceProvider } from "../../contracts/source.js";
import { MillraceError } from "../../errors/millrace-error.js";
import { asNullable, type Field, field } from "../../plan/data-type.js";
import type { ReadRequest } from "../../plan/relation.js";
import type { Execution } from "./execution.js";
import { checkDistinctColumns } from "./files/column-names.js";
import { listFiles } from "./files/listing.js";

/** A file format's name means the source that watches a folder. */
export function sourceProviderOf(
  { format }: ReadRequest,
  { formats, sources, fileSource }: Connectors,
): Promise<SourceProvider> {
  return Object.hasOwn(formats, format.toLowerCase())
    ? fileSource()
    : loadConnector(sources, format, "source", Object.keys(formats));
}

/** The columns of a streaming read, whose options are checked on the way. */
export async function streamSchema(
  read: ReadRequest,
  { runtime: { connectors }, tools }: Execution,
): Promise<readonly Field[]> {
  const provider = await sourceProviderOf(read, connectors);
  const format = await connectors.formats[read.format.toLowerCase()]?.();
  checkOptions(`The ${read.format} source`, read.options, provider.options, format?.readOptions ?? {});
  const own = await provider.schema(read);
  if (own || !format) return own ?? [];
  const known = read.schema ?? format.fixedSchema;
  if (!known && tools.settings.get("spark.sql.streaming.schemaInference") !== "true") {
    const advice =
      'Give one, as in schema("name string, age int"), or set spark.sql.streaming.schemaInference to true.';
    throw new MillraceError("STREAMING_SCHEMA_REQUIRED", `A stream of ${read.format} files needs a schema. ${advice}`);
  }
  const schema = known ?? (await format.inferSchema(await listFiles(read), read.options, tools));
  format.checkSchema(schema, read.options);
  checkDistinctColumns(schema, tools.settings);
  return schema.map(({ name, type }) => field(name, asNullable(type)));
}
