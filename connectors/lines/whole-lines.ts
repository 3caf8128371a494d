// Files in which each line is one value, read and written through DuckDB's CSV code with its quoting turned off.
import type { FileRange, FileScan, FileWriter, SqlTools } from "../../src/contracts/file-format.js";
import { option } from "../../src/contracts/options.js";
import {
  type BulkDialect,
  cleanCopy,
  failingFiles,
  fileNumberSql,
  isScanFailure,
  partsOf,
  runSql,
  runsOf,
  type ScanPart,
  unionAll,
} from "./bulk-reader.js";

const WHOLE_LINES: BulkDialect = { separator: "", quote: "", escape: "", header: false, quotedNulls: true };

export const LINE_END_OPTION = option.choice("What ends a line.", ["\n", "\r\n"], "\n");

/**
 * A scan whose SQL is what `select` makes of a query with the columns `line` and `file_number`. If the files are
 * `plain`, the bulk reader is tried first. `rowsOf` reads a file that it cannot, as rows of one value.
 */
export async function scanLines(
  files: readonly FileRange[],
  plain: boolean,
  rowsOf: (file: FileRange) => AsyncIterable<string[][]>,
  tools: SqlTools,
  select: (lines: string) => string,
): Promise<FileScan> {
  const from = (run: readonly ScanPart[]): string => runSql(run, 1, WHOLE_LINES, tools);
  const linesOf = (run: readonly ScanPart[]): string =>
    `SELECT coalesce(t0, '') AS line, ${fileNumberSql(run)} AS file_number FROM ${from(run)}`;
  const withCopies = async (parts: readonly ScanPart[], toCopy: readonly ScanPart[]): Promise<FileScan> => {
    const copied = new Map<ScanPart, ScanPart>();
    for (const part of toCopy) copied.set(part, { ...part, copy: await cleanCopy(rowsOf(part.file), 1, tools) });
    const current = parts.map((part) => copied.get(part) ?? part);
    const runs = runsOf(current);
    return {
      sql: select(unionAll(runs.map(linesOf))),
      malformedRows: 0,
      async recover(error) {
        const failing: ScanPart[] = [];
        for (const run of isScanFailure(error) ? runs.filter(([{ copy }]) => !copy) : [])
          failing.push(...(await failingFiles(run, (some) => tools.query(`SELECT count(t0) FROM ${from(some)}`, []))));
        return failing.length > 0 ? withCopies(current, failing) : undefined;
      },
    };
  };
  const parts = await partsOf(files);
  return withCopies(
    parts,
    parts.filter(({ file }) => !plain || !file.whole),
  );
}

/** `select` gives a query with one string column. */
export function linesWriter(
  extension: string,
  select: FileWriter["select"],
  lineEnd: string,
  tools: SqlTools,
): FileWriter {
  return {
    extension,
    select,
    copyOptions: `FORMAT csv, HEADER false, QUOTE '', ESCAPE '', NEW_LINE ${tools.text(lineEnd)}`,
  };
}
