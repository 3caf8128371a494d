import {
  type FileFormat,
  type FileScan,
  type ScanRequest,
  type SqlTools,
  wrapScan,
} from "../../../contracts/file-format.js";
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
  // A partition column that does not come last is in the files too, where it has a place but no say.
  const stored = schema
    .slice(0, schema.findLastIndex((column) => !fromFolders.has(column)) + 1)
    .map((column) => (fromFolders.has(column) ? field(column.name, T.string) : column));
  const asked = stored.length > 0 ? stored : [ANY_COLUMN];
  const list = schema.map((column, index) => fromFolders.get(column)?.("file_number") ?? `s${index}`);
  const names = [...asked.map((_, index) => `s${index}`), "file_number"];
  const scan = await format.scan({ ...request, schema: asked, numbered: true }, tools);
  return wrapScan(scan, (sql) => `SELECT ${list.join(", ") || "NULL"} FROM (${sql}) AS t(${names.join(", ")})`);
}
