// DuckDB's CSV scanner, which reads clean files where they lie, and the clean copies that we make of the others.

import fs from "node:fs/promises";
import type { FileRange, FileScan, SqlTools } from "../../src/contracts/file-format.js";
import { MillraceError, messageOf } from "../../src/errors/millrace-error.js";
import type { DataType } from "../../src/plan/data-type.js";
import type { ValueRow } from "../../src/plan/value.js";
import { checkGzip, hasGzipName } from "./gzip.js";

/** A buffer is scanned by one thread, so small ones let every core work on a file of a few megabytes. */
const SMALLEST_BUFFER = 2 ** 20;

export interface BulkDialect {
  /** LF to read whole lines. */
  readonly separator: string;
  readonly quote: string;
  readonly escape: string;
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
export const NEEDS_COPY = "INTERNAL_FILE_NEEDS_COPY";

/** Whether DuckDB's scanner gave up on a file, as opposed to some other part of the query failing. */
export function isScanFailure(error: unknown): boolean {
  if (!(error instanceof MillraceError)) return false;
  if (error.cause === undefined) return error.code === NEEDS_COPY;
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

/** The files that fail a probe, found by halving so that one odd file costs its neighbours little. */
export async function failingFiles<F>(
  files: readonly F[],
  probe: (files: readonly F[]) => Promise<unknown>,
): Promise<F[]> {
  try {
    await probe(files);
    return [];
  } catch (error) {
    if (!isScanFailure(error)) throw error;
    if (files.length === 1) return [files[0]];
    const half = files.length >> 1;
    return [...(await failingFiles(files.slice(0, half), probe)), ...(await failingFiles(files.slice(half), probe))];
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

/** Writes rows of text as a file that the bulk reader is sure to take, and gives its scan. */
export async function cleanCopy(
  chunks: AsyncIterable<readonly (readonly (string | null)[])[]>,
  width: number,
  tools: SqlTools,
): Promise<string> {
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
  return bulkSql([path], width, COPY_DIALECT, tools, { longestLine: longest });
}

/** A file in a scan. It is read where it lies until it has a `copy`, which is the scan of its clean copy. */
export interface ScanPart {
  readonly file: FileRange;
  /** Its position among the scan's files. */
  readonly number: number;
  readonly copy?: string;
}

export async function partsOf(files: readonly FileRange[]): Promise<ScanPart[]> {
  for (const file of files) if (file.whole && hasGzipName(file)) await checkGzip(file);
  return files.map((file, number) => ({ file, number }));
}

/** The scan of one of the runs that `runsOf` gives. */
export function runSql(run: readonly ScanPart[], width: number, dialect: BulkDialect, tools: SqlTools): string {
  const paths = run.map(({ file }) => file.path);
  return run[0].copy ?? bulkSql(paths, width, dialect, tools, { gzip: hasGzipName(run[0].file) });
}

/** In a query of `runSql`, the number of the row's file. */
export function fileNumberSql(run: readonly ScanPart[]): string {
  return `file_index + ${run[0].number}`;
}

/** Cuts parts into runs of neighbours that one call of the scanner can read, which keeps the rows in order. */
export function runsOf<P extends ScanPart>(parts: readonly P[], layoutOf: (part: P) => string = () => ""): P[][] {
  const kindOf = (part: P): string => `${hasGzipName(part.file)} ${layoutOf(part)}`;
  const runs: P[][] = [];
  for (const part of parts) {
    const last = runs.at(-1);
    if (last && !last[0].copy && !part.copy && kindOf(last[0]) === kindOf(part)) last.push(part);
    else runs.push([part]);
  }
  return runs;
}

/** A balanced union, since DuckDB limits how deep a statement may nest. */
export function unionAll(queries: readonly string[]): string {
  const half = queries.length >> 1;
  return half === 0 ? queries[0] : `(${unionAll(queries.slice(0, half))}) UNION ALL (${unionAll(queries.slice(half))})`;
}
