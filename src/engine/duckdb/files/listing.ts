import fs from "node:fs/promises";
import path from "node:path";
import type { FileRange } from "../../../contracts/file-format.js";
import { isHiddenName, localPath } from "../../../contracts/local-path.js";
import type { Declarations } from "../../../contracts/options.js";
import { MillraceError } from "../../../errors/millrace-error.js";
import type { FileRead } from "../../../plan/resolved-relation.js";

/** The options of any batch read of files, beside its format's. */
export const LISTING_OPTIONS = {} satisfies Declarations;

export interface ListedFile extends FileRange {
  readonly modifiedMs: number;
}

/** The files of a batch read, in a stable order. Empty files are left out. */
export async function listFiles({ paths }: Pick<FileRead, "paths" | "options">): Promise<ListedFile[]> {
  const files: ListedFile[] = [];
  for (const root of paths.map(localPath)) {
    const stats = await fs.stat(root).catch(() => undefined);
    if (!stats)
      throw new MillraceError(
        "PATH_NOT_FOUND",
        `${root} does not exist. Check the path; a relative one starts at ${process.cwd()}.`,
      );
    const names = stats.isDirectory() ? (await fs.readdir(root)).filter((name) => !isHiddenName(name)).sort() : [""];
    for (const file of names.map((name) => path.join(root, name))) {
      const found = await fs.stat(file);
      if (found.isFile() && found.size > 0)
        files.push({ path: file, start: 0, end: found.size, whole: true, modifiedMs: found.mtimeMs });
    }
  }
  return files;
}
