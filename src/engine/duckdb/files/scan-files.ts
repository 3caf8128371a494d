import type { FileFormat, FileScan, ScanRequest, SqlTools } from "../../../contracts/file-format.js";
import { field, T } from "../../../plan/data-type.js";
import { partitionValues } from "./partition-values.js";

/** What a format is asked for when only the number of its rows matters. */
const ANY_COLUMN = field("millrace_unused_column", T.string);

/** A format's scan, with the columns that come from the names of partition folders. */
export async function scanFiles(
  format: FileFormat,
  request: Omit<ScanRequest, "numbered">,
  tools: SqlTools,
): Promise<FileScan> {
  const { schema, files } = request;
  const fromFolders = await partitionValues(schema, files, tools);
  if (fromFolders.size === 0 && schema.length > 0) return format.scan({ ...request, numbered: false }, tools);
  const stored = schema.filter((column) => !fromFolders.has(column));
  const asked = stored.length > 0 ? stored : [ANY_COLUMN];
  const list = schema.map((column) => fromFolders.get(column)?.("file_number") ?? `s${asked.indexOf(column)}`);
  const names = [...asked.map((_, index) => `s${index}`), "file_number"];
  const completed = (scan: FileScan): FileScan => ({
    ...scan,
    sql: `SELECT ${list.join(", ") || "NULL"} FROM (${scan.sql}) AS t(${names.join(", ")})`,
    async recover(error) {
      const careful = await scan.recover(error);
      return careful && completed(careful);
    },
  });
  return completed(await format.scan({ ...request, schema: asked, numbered: true }, tools));
}
