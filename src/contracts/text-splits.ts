import type { FileRange } from "./file-format.js";
import type { Findings } from "./scan-findings.js";

/** Reads text files as JavaScript strings, a part of a file at a time. */
export interface TextSplits {
  /** False if the file can be read only from its start, as gzip can. It refuses a file that is not text. */
  isSplittable(file: FileRange): Promise<boolean>;
  /** The lines of a file that start after `from` and at or before `to`, and its first line if `from` is 0. */
  lines(file: FileRange, from: number, to: number, findings: Findings): AsyncIterable<string[]>;
  text(file: FileRange, findings: Findings): Promise<string>;
}
