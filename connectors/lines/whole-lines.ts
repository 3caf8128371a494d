// Files in which each line is one value, read and written through DuckDB's CSV code with its quoting turned off.

import type { FileRange, FileScan, FileWriter, SqlTools } from "../../src/contracts/file-format.js";
import { option } from "../../src/contracts/options.js";
import { T } from "../../src/plan/data-type.js";
import {
  type BulkDialect,
  cleanCopy,
  failingFiles,
  fileNumberSql,
  isScanFailure,
  NEEDS_COPY,
  partsOf,
  runSql,
  runsOf,
  type ScanPart,
  unionAll,
} from "./bulk-reader.js";

/** No line holds an LF. Given no separator, DuckDB would take NUL for it, and drop those that end a line. */
const WHOLE_LINES: BulkDialect = { separator: "\n", quote: "", escape: "", header: false, quotedNulls: true };

/** UTF-16 with no byte-order mark can be valid UTF-8, but then a NUL starts or ends its lines. */
const MAY_BE_WIDE = "prefix(t0, chr(0)) OR suffix(t0, chr(0))";

export const LINE_END_OPTION = option.choice("What ends a line.", ["\n", "\r\n"], "\n");

export interface LineReading {
  /** Whether the bulk reader may be tried. */
  readonly plain: boolean;
  /** SQL that is true of a line that rules the bulk reader out for its file. */
  readonly needsCare?: (line: string) => string;
  /** Reads a file that the bulk reader cannot, as rows of one value. */
  rowsOf(file: FileRange): AsyncIterable<string[][]>;
}

/** A scan with the columns `line` and `file_number`. */
export async function scanLines(
  files: readonly FileRange[],
  { plain, needsCare, rowsOf }: LineReading,
  tools: SqlTools,
): Promise<FileScan> {
  const linesOf = (run: readonly ScanPart[]): string => {
    const giveUp = tools.raise(T.string, NEEDS_COPY, { sql: "length(t0)" });
    const odd = needsCare ? `${MAY_BE_WIDE} OR ${needsCare("t0")}` : MAY_BE_WIDE;
    const line = run[0].copy ? "t0" : `CASE WHEN ${odd} THEN ${giveUp} ELSE t0 END`;
    return `SELECT coalesce(${line}, '') AS line, ${fileNumberSql(run)} AS file_number FROM ${runSql(run, 1, WHOLE_LINES, tools)}`;
  };
  const withCopies = async (parts: readonly ScanPart[], toCopy: readonly ScanPart[]): Promise<FileScan> => {
    const copied = new Map<ScanPart, ScanPart>();
    for (const part of toCopy) copied.set(part, { ...part, copy: await cleanCopy(rowsOf(part.file), 1, tools) });
    const current = parts.map((part) => copied.get(part) ?? part);
    const runs = runsOf(current);
    return {
      sql: unionAll(runs.map(linesOf)),
      malformedRows: 0,
      async recover(error) {
        const failing: ScanPart[] = [];
        for (const run of isScanFailure(error) ? runs.filter(([{ copy }]) => !copy) : [])
          failing.push(
            ...(await failingFiles(run, (some) => tools.query(`SELECT max(strlen(line)) FROM (${linesOf(some)})`, []))),
          );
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
