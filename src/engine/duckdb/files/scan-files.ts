import {
  type FileFormat,
  type FileScan,
  type ScanRequest,
  type SqlTools,
  wrapScan,
} from "../../../contracts/file-format.js";
import { option, readOptions } from "../../../contracts/options.js";
import { BAD_RECORDS_OPTIONS, Findings, type Novelty } from "../../../contracts/scan-findings.js";
import { field, T } from "../../../plan/data-type.js";
import { BadRecordsFolder } from "./bad-records-folder.js";
import { partitionValues } from "./partition-values.js";

/** What a format is asked for when only the number of its rows matters. */
const ANY_COLUMN = field("millrace_unused_column", T.string);

const MODE = option.text("What a malformed record does, in the formats that have records.", undefined);

/** What was detected in a file is not told again each time it grows. */
function newsOf({ files }: Pick<ScanRequest, "files">, novelty: Novelty): (path: string, phrase: string) => boolean {
  const grown = new Set(files.flatMap(({ path, start }) => (start > 0 ? path : [])));
  return (path, phrase) => novelty.isNew(`${path}\0${phrase}`) || !grown.has(path);
}

/** A format's scan, which reports what it finds. */
export async function scanFiles(
  format: FileFormat,
  request: Omit<ScanRequest, "numbered" | "findings">,
  streaming: boolean,
  detected: Novelty,
  tools: SqlTools,
): Promise<FileScan> {
  const { badRecordsPath, ignoreCorruptFiles, mode } = readOptions(
    { ...BAD_RECORDS_OPTIONS, mode: MODE },
    request.options,
  );
  const tolerates = ignoreCorruptFiles ?? (streaming || mode?.toUpperCase() !== "FAILFAST");
  const findings = new Findings(tolerates ? (streaming ? "all" : "unreadable") : "none", newsOf(request, detected));
  const folder = badRecordsPath === undefined ? undefined : new BadRecordsFolder(badRecordsPath, request, findings);
  const reported = async (scan: FileScan): Promise<FileScan> => {
    if (ignoreCorruptFiles === undefined && !folder) findings.checkSomeLeft(request.files.length);
    findings.report(tools.log);
    await folder?.describeSetAside(tools);
    // A stream publishes them with its batch.
    if (!streaming) await folder?.publish();
    return { ...scan, findings, recover: (error) => scan.recover(error).then((next) => next && reported(next)) };
  };
  return reported(await scanWithPaths(format, { ...request, findings }, streaming, tools));
}

/** A format's scan, with the columns that come from the files' paths. */
async function scanWithPaths(
  format: FileFormat,
  request: Omit<ScanRequest, "numbered">,
  streaming: boolean,
  tools: SqlTools,
): Promise<FileScan> {
  const { schema, files } = request;
  const fromFolders = await partitionValues(schema, files, tools);
  if (fromFolders.size === 0 && schema.length > 0) return format.scan({ ...request, numbered: false }, tools);
  // In a batch read, a partition column that does not come last is in the files too, where it has a place but no say.
  const last = schema.findLastIndex((column) => !fromFolders.has(column));
  const stored = schema.filter((column, index) => !fromFolders.has(column) || (!streaming && index < last));
  const asked =
    stored.length > 0
      ? stored.map((column) => (fromFolders.has(column) ? field(column.name, T.string) : column))
      : [ANY_COLUMN];
  const list = schema.map((column) => fromFolders.get(column)?.("file_number") ?? `s${stored.indexOf(column)}`);
  const names = [...asked.map((_, index) => `s${index}`), "file_number"];
  const scan = await format.scan({ ...request, schema: asked, numbered: true }, tools);
  return wrapScan(scan, (sql) => `SELECT ${list.join(", ") || "NULL"} FROM (${sql}) AS t(${names.join(", ")})`);
}
