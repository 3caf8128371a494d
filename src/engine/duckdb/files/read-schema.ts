import { loadConnector } from "../../../contracts/connectors.js";
import { checkOptions } from "../../../contracts/options.js";
import { asNullable, type Field, field } from "../../../plan/data-type.js";
import type { ReadRequest } from "../../../plan/relation.js";
import type { Execution } from "../execution.js";
import { LISTING_OPTIONS, listFiles } from "./listing.js";

/** The columns of a batch read of files. */
export async function readSchema(read: ReadRequest, execution: Execution): Promise<readonly Field[]> {
  const format = await loadConnector(execution.runtime.connectors.formats, read.format, "file format");
  checkOptions(`Reading ${read.format}`, read.options, format.readOptions, LISTING_OPTIONS);
  const files = await listFiles(read);
  const schema = read.schema ?? format.fixedSchema ?? (await format.inferSchema(files, read.options, execution.tools));
  format.checkSchema(schema, read.options);
  return schema.map(({ name, type }) => field(name, asNullable(type)));
}
