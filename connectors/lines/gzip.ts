import type { FileRange, FileWriter } from "../../src/contracts/file-format.js";
import { option } from "../../src/contracts/options.js";
import { readBytes, versionOf } from "./read-bytes.js";

export const COMPRESSION_OPTION = option.choice("The codec.", ["none", "uncompressed", "gzip"], "none");

export function compressed(writer: FileWriter, compression: typeof COMPRESSION_OPTION.fallback): FileWriter {
  if (compression !== "gzip") return writer;
  return { ...writer, extension: `${writer.extension}.gz`, copyOptions: `${writer.copyOptions}, COMPRESSION gzip` };
}

export function hasGzipName({ path }: Pick<FileRange, "path">): boolean {
  return /\.gz$/i.test(path);
}

const MOST_REMEMBERED = 20_000;
const soundVersions = new Set<string>();

/** DuckDB checks neither the length nor the checksum of gzip data, and would read half of a file as all of it. */
export async function checkGzip(file: FileRange): Promise<void> {
  const version = `${file.start} ${file.end} ${await versionOf(file)}`;
  if (soundVersions.has(version)) return;
  const chunks = readBytes(file);
  while (!(await chunks.next()).done);
  if (soundVersions.size >= MOST_REMEMBERED) soundVersions.clear();
  soundVersions.add(version);
}
