import fs from "node:fs/promises";
import { type Connectors, loadConnector } from "../../contracts/connectors.js";
import { localPath } from "../../contracts/local-path.js";
import { checkOptions } from "../../contracts/options.js";
import { parsePartitionFolder } from "../../contracts/partition-folders.js";
import type { SourceProvider } from "../../contracts/source.js";
import { MillraceError } from "../../errors/millrace-error.js";
import type { Field } from "../../plan/data-type.js";
import type { ReadRequest } from "../../plan/relation.js";
import type { Execution } from "./execution.js";
import { listFiles } from "./files/listing.js";
import { schemaOfFiles } from "./files/read-schema.js";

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
  const files = !known || (await hasPartitions(read)) ? await listFiles(read) : [];
  return schemaOfFiles(read, files, format, tools);
}

/** A look at the top of the folder, which spares a stream with no partitions a listing of all its files. */
async function hasPartitions({ paths }: ReadRequest): Promise<boolean> {
  const entries = await fs.readdir(localPath(paths[0]), { withFileTypes: true }).catch(() => []);
  return entries.some((entry) => entry.isDirectory() && parsePartitionFolder(entry.name));
}
