import fs from "node:fs/promises";
import path from "node:path";
import type { FileWriter } from "../../../contracts/file-format.js";
import { quoteString } from "../../../dialect/quote.js";
import type { Connection } from "../connection.js";

export interface Copied {
  readonly rows: number;
  /** In a stable order. With no rows there is still one file, which may hold a header. */
  readonly files: readonly string[];
}

/**
 * Writes the rows of `query`, which `writer.select` has shaped, to `target`. It is one file with the rows in order or,
 * if `parallel`, a folder with a file for each thread. Whatever was there goes first, so a failed copy can be run again.
 */
export async function copyToFiles(
  connection: Connection,
  query: string,
  writer: FileWriter,
  target: string,
  parallel: boolean,
): Promise<Copied> {
  if (parallel) await fs.rm(target, { recursive: true, force: true });
  const layout = parallel ? "PER_THREAD_OUTPUT" : "USE_TMP_FILE false";
  const { rowsChanged } = await connection.run(
    `COPY (${query}) TO ${quoteString(target)} (${writer.copyOptions}, ${layout})`,
  );
  return {
    rows: rowsChanged,
    files: parallel ? (await fs.readdir(target)).sort().map((name) => path.join(target, name)) : [target],
  };
}
