// The values of `input_file_name()` and `_metadata`.
import fs from "node:fs/promises";
import { pathToFileURL } from "node:url";
import { onDisk } from "../../../contracts/disk.js";
import type { FileRange, SqlTools } from "../../../contracts/file-format.js";
import { structSql } from "../../../dialect/storage.js";
import { type Field, T } from "../../../plan/data-type.js";
import { FILE_METADATA_COLUMN } from "../../../plan/file-metadata.js";
import { FILE_NAME_COLUMN } from "../../../plan/resolved-relation.js";

/** If the column is one of those two, SQL for its value, as a function of the SQL for a file's position in `files`. */
export async function fileFacts(
  { name }: Field,
  files: readonly FileRange[],
  tools: SqlTools,
): Promise<((position: string) => string) | undefined> {
  if (name !== FILE_NAME_COLUMN.name && name !== FILE_METADATA_COLUMN.name) return undefined;
  const pick = (list: string, position: string): string => `list_extract(${list}, CAST(${position} AS BIGINT) + 1)`;
  const texts = (values: readonly string[]): string => tools.literal(values, T.array(T.string));
  const numbers = (values: readonly number[]): string => `CAST('[${values.join(",")}]' AS BIGINT[])`;
  const uris = files.map(({ path, uri }) => uri ?? pathToFileURL(path).href);
  if (name === FILE_NAME_COLUMN.name) return (position) => pick(texts(uris), position);

  const times: number[] = [];
  for (const { path, modifiedMs } of files)
    times.push(Math.floor(modifiedMs ?? (await onDisk(`read ${path}`, () => fs.stat(path))).mtimeMs));
  const lists = [
    // Here Spark writes a local path with one slash.
    texts(uris.map((uri) => uri.replace(/^file:\/\/\//, "file:/"))),
    texts(uris.map((uri) => uri.slice(uri.lastIndexOf("/") + 1))),
    numbers(files.map(({ end }) => end)),
    numbers(files.map(({ start }) => start)),
    numbers(files.map(({ start, end }) => end - start)),
  ];
  return (position) =>
    structSql([...lists.map((list) => pick(list, position)), `epoch_ms(${pick(numbers(times), position)})`]);
}
