import { pathToFileURL } from "node:url";
import type { FileRange } from "../contracts/file-format.js";
import { Findings } from "../contracts/scan-findings.js";
import type { TextSplits } from "../contracts/text-splits.js";
import { stageObjects } from "../engine/duckdb/external/object-copies.js";
import { listRead } from "../engine/duckdb/external/object-listing.js";
import { CHUNK_ITEMS, type Chunks, type Dataset, type Job, stretchStart } from "./job.js";

const LARGEST_SPLIT = 32 * 2 ** 20;
/** As in Hadoop, a file's last split may be this much larger than the others. */
const SLACK = 1.1;

/** `length` items, each made when it is read. */
export function generated<T>(
  length: number,
  count: number,
  stretch: (start: number, end: number) => readonly T[],
): Dataset<T> {
  function* chunks(index: number): Generator<readonly T[]> {
    const end = stretchStart(index + 1, count, length);
    for (let start = stretchStart(index, count, length); start < end; start += CHUNK_ITEMS)
      yield stretch(start, Math.min(start + CHUNK_ITEMS, end));
  }
  return { count: async () => count, read: (index, job) => job.paced(chunks(index)) };
}

/** Files are listed once, by the first action, as in Spark. `plan` deals them into partitions. */
function fromFiles<P, T>(
  paths: readonly string[],
  plan: (files: readonly FileRange[], reader: TextSplits) => Promise<P[]>,
  read: (part: P, local: (file: FileRange) => Promise<FileRange>, reader: TextSplits, findings: Findings) => Chunks<T>,
): Dataset<T> {
  let parts: P[] | undefined;
  const planned = async ({ execution }: Job): Promise<P[]> => {
    parts ??= await plan(
      await listRead({ paths, options: {} }, execution),
      await execution.runtime.connectors.textSplits(),
    );
    return parts;
  };
  return {
    count: async (job) => (await planned(job)).length,
    async *read(index, job) {
      const { execution } = job;
      const findings = new Findings("none");
      const local = async (file: FileRange): Promise<FileRange> => (await stageObjects([file], execution))[0];
      yield* job.paced(
        read((await planned(job))[index], local, await execution.runtime.connectors.textSplits(), findings),
      );
      findings.report(execution.runtime.log);
    },
  };
}

function totalSize(files: readonly FileRange[]): number {
  return files.reduce((total, { end }) => total + end, 0);
}

/** Files are cut where Spark cuts them. */
export function textLines(paths: readonly string[], leastPartitions: number): Dataset<string> {
  return fromFiles(
    paths,
    async (files, reader) => {
      const size = Math.max(1, Math.min(Math.floor(totalSize(files) / leastPartitions), LARGEST_SPLIT));
      const splits: (readonly [file: FileRange, from: number, to: number])[] = [];
      for (const file of files) {
        const splittable = file.uri === undefined && (await reader.isSplittable(file));
        let from = 0;
        for (; splittable && (file.end - from) / size > SLACK; from += size) splits.push([file, from, from + size]);
        splits.push([file, from, file.end]);
      }
      return splits;
    },
    async function* ([file, from, to], local, reader, findings) {
      yield* reader.lines(await local(file), from, to, findings);
    },
  );
}

export function wholeTexts(paths: readonly string[], leastPartitions: number): Dataset<[uri: string, text: string]> {
  return fromFiles(
    paths,
    async (files) => {
      const count = Math.min(files.length, Math.max(leastPartitions, Math.ceil(totalSize(files) / LARGEST_SPLIT)));
      const start = (index: number): number => stretchStart(index, count, files.length);
      return Array.from({ length: count }, (_, index) => files.slice(start(index), start(index + 1)));
    },
    async function* (files, local, reader, findings) {
      for (const file of files)
        yield [
          [file.uri ?? `file:${pathToFileURL(file.path).pathname}`, await reader.text(await local(file), findings)] as [
            string,
            string,
          ],
        ];
    },
  );
}
