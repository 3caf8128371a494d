// DuckDB's CSV scanner, which reads clean files where they lie, and the clean copies that we make of the others.

import fs from "node:fs/promises";
import type { FileRange, FileScan, SqlTools } from "../../src/contracts/file-format.js";
import { MillraceError, messageOf } from "../../src/errors/millrace-error.js";
import type { DataType } from "../../src/plan/data-type.js";
import type { ValueRow } from "../../src/plan/value.js";
import { hasGzipName } from "./gzip.js";

/** A buffer is scanned by one thread, so small ones let every core work on a file of a few megabytes. */
const SMALLEST_BUFFER = 2 ** 20;

export interface BulkDialect {
  /** LF to read whole lines. */
  readonly separator: string;
  readonly quote: string;
  readonly escape: string;
  /** Whether the first line is skipped. */
  readonly header: boolean;
  /** Whether `""` is null, as an empty field is. */
  readonly quotedNulls: boolean;
  /** Set if records end with LF. Otherwise DuckDB goes by the first line break, even one inside quotes. */
  readonly lineFeeds?: boolean;
}

/** A strict scan of `width` text columns, `t0`, `t1` and so on. Anything irregular fails it. */
function bulkSql(
  paths: readonly string[],
  width: number,
  dialect: BulkDialect,
  tools: SqlTools,
  { longestLine = 0, gzip = false },
): string {
  const lineBytes = Math.max(SMALLEST_BUFFER / 4, longestLine + 16);
  const options = [
    `columns = {${Array.from({ length: width }, (_, index) => `t${index}: 'VARCHAR'`).join(", ")}}`,
    `delim = ${tools.text(dialect.separator)}, quote = ${tools.text(dialect.quote)}, escape = ${tools.text(dialect.escape)}`,
    `header = ${dialect.header}, allow_quoted_nulls = ${dialect.quotedNulls}`,
    `max_line_size = ${lineBytes}, buffer_size = ${4 * lineBytes}`,
    `auto_detect = false, hive_partitioning = false, compression = '${gzip ? "gzip" : "none"}'`,
    ...(dialect.lineFeeds ? [String.raw`new_line = '\n'`] : []),
  ];
  return `read_csv([${paths.map(tools.readPath).join(", ")}], ${options.join(", ")})`;
}

/** The code with which a scan's own SQL gives up on a file. It never reaches a user, since the scan then recovers. */
const NOT_CLEAN = "INTERNAL_FILE_NOT_CLEAN";

/** SQL that gives up on the file of the row, which has a column `file_number`. `witness` is the value at fault. */
export function giveUpSql(type: DataType, witness: string, tools: SqlTools): string {
  // With the value in it, DuckDB cannot take the failure for a constant and raise it early.
  return tools.raise(type, NOT_CLEAN, "file ", { sql: "file_number" }, " ", { sql: `${witness} IS NULL` });
}

/** The part that a failed scan blames, if it names one. */
export function blamedPart<P extends ScanPart>(error: unknown, parts: readonly P[]): P | undefined {
  const text = messageOf((error as Error).cause ?? error);
  const number = new RegExp(`${NOT_CLEAN}] file (\\d+)`).exec(text)?.[1];
  const path = /^\s*file = (.*)$/m.exec(text)?.[1];
  return parts.find((part) => String(part.number) === number || part.file.path === path);
}

/** Whether DuckDB's scanner gave up on a file, as opposed to some other part of the query failing. */
export function isScanFailure(error: unknown): boolean {
  if (!(error instanceof MillraceError)) return false;
  if (error.cause === undefined) return error.code === NOT_CLEAN;
  return /^(Invalid Input|Not implemented|IO) Error: .*(CSV|No files found|Cannot open file|unicode|GZIP)/is.test(
    messageOf(error.cause),
  );
}

/** The rows of a query around a scan, and the scan that gave them, which may be a more careful one. */
export async function queryScan(
  scan: FileScan,
  select: (sql: string) => string,
  types: readonly DataType[],
  tools: SqlTools,
): Promise<{ readonly scan: FileScan; readonly rows: readonly ValueRow[] }> {
  try {
    return { scan, rows: await tools.query(select(scan.sql), types) };
  } catch (error) {
    const careful = await scan.recover(error);
    if (!careful) throw error;
    return queryScan(careful, select, types, tools);
  }
}

const COPY_DIALECT: BulkDialect = {
  separator: ",",
  quote: '"',
  escape: '"',
  header: false,
  quotedNulls: false,
  lineFeeds: true,
};

export interface CleanCopy {
  readonly path: string;
  readonly longestLine: number;
}

export type TextRow = readonly (string | null)[];

/** Writes rows of text as a file that the bulk reader is sure to take. */
export async function cleanCopy(chunks: AsyncIterable<readonly TextRow[]>, tools: SqlTools): Promise<CleanCopy> {
  const path = tools.scratchPath();
  let longest = 0;
  async function* texts(): AsyncGenerator<string> {
    for await (const rows of chunks) {
      let text = "";
      for (const row of rows) {
        const line = row
          .map((cell) => (cell === null ? "" : `"${cell.includes('"') ? cell.replaceAll('"', '""') : cell}"`))
          .join(",");
        if (3 * line.length > longest) longest = Math.max(longest, Buffer.byteLength(line));
        text += `${line}\n`;
      }
      yield text;
    }
  }
  await fs.writeFile(path, texts()).catch((error: unknown) => {
    if (error instanceof MillraceError) throw error;
    throw new MillraceError(
      "IO_ERROR",
      `Cannot write a working copy: ${messageOf(error)}. See the setting millrace.tempDirectory.`,
      { cause: error },
    );
  });
  return { path, longestLine: longest };
}

/** A file in a scan. It is read where it lies until it has a `copy`. */
export interface ScanPart {
  readonly file: FileRange;
  /** Its position among the scan's files. */
  readonly number: number;
  readonly copy?: CleanCopy;
  /** Set if the copy was made without a look at spellings, so that a more careful one may mend malformed records. */
  readonly provisional?: boolean;
  /** Set once all of it has been looked at, to the number of its malformed records. Until then it is hoped to be clean. */
  readonly malformed?: number;
}

/**
 * A query of one of the runs that `runsOf` gives. It has `width` text columns, `t0` and so on, and `file_number`.
 * `dialect` is that of the files where they lie.
 */
export function runSql(run: readonly ScanPart[], width: number, dialect: BulkDialect, tools: SqlTools): string {
  const paths = run.map(({ file, copy }) => (copy ?? file).path);
  const longestLine = run.reduce((longest, { copy }) => Math.max(longest, copy?.longestLine ?? 0), 0);
  const source = run[0].copy
    ? bulkSql(paths, width, COPY_DIALECT, tools, { longestLine })
    : bulkSql(paths, width, dialect, tools, { gzip: hasGzipName(run[0].file) });
  return `SELECT *, file_index + ${run[0].number} AS file_number FROM ${source}`;
}

/** Cuts parts into runs of neighbours that one call of the scanner can read, which keeps the rows in order. */
export function runsOf<P extends ScanPart>(parts: readonly P[], layoutOf: (part: P) => string): P[][] {
  const runs: P[][] = [];
  let [lastKind, lastNumber] = ["", 0];
  for (const part of parts) {
    const kind = `${part.copy ? "copy" : hasGzipName(part.file)} ${part.malformed === undefined} ${layoutOf(part)}`;
    if (kind === lastKind && part.number === lastNumber + 1) runs[runs.length - 1].push(part);
    else runs.push([part]);
    [lastKind, lastNumber] = [kind, part.number];
  }
  return runs;
}

/** A query of no rows, in the storage types of these columns. */
export function noRowsSql(types: readonly DataType[], tools: SqlTools): string {
  return `SELECT ${types.map((type) => tools.literal(null, type)).join(", ")} WHERE false`;
}

/** A balanced union, since DuckDB limits how deep a statement may nest. */
export function unionAll(queries: readonly string[]): string {
  const half = queries.length >> 1;
  return half === 0 ? queries[0] : `(${unionAll(queries.slice(0, half))}) UNION ALL (${unionAll(queries.slice(half))})`;
}
