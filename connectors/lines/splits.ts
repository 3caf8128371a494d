import type { FileRange } from "../../src/contracts/file-format.js";
import type { TextSplits } from "../../src/contracts/text-splits.js";
import { readFileHead, readNow } from "./file-head.js";
import { LONGEST_RECORD, readLines, readText, tooLong } from "./read-lines.js";

const DETECTING = { encoding: undefined, detect: true };
const SEARCH_BYTES = 2 ** 16;

/** Where the first line that starts after the position does. */
function nextLineStart({ path, end }: FileRange, position: number): number {
  for (let start = position; start < end; start += SEARCH_BYTES) {
    if (start - position > LONGEST_RECORD) throw tooLong(path);
    // The one byte more shows whether a CR at the end has its LF.
    const found = /\r\n?|\n/.exec(readNow(path, start, Math.min(start + SEARCH_BYTES + 1, end)).toString("latin1"));
    if (found && found.index < SEARCH_BYTES) return start + found.index + found[0].length;
  }
  return end;
}

export const textSplits: TextSplits = {
  async isSplittable(file) {
    const { gzip, encoding = "utf-8" } = await readFileHead(file, undefined);
    return !gzip && encoding === "utf-8";
  },

  async *lines(file, from, to, findings) {
    const [start, end] = [from === 0 ? 0 : nextLineStart(file, from), nextLineStart(file, to)];
    if (start >= end) return;
    const range = { ...file, start, end, whole: start === 0 && end === file.end };
    for await (const lines of readLines(range, DETECTING, { findings })) yield lines.map(([text]) => text);
  },

  async text(file, findings) {
    let whole = "";
    for await (const text of readText(file, DETECTING, { findings })) {
      whole += text;
      if (whole.length > LONGEST_RECORD) throw tooLong(file.path);
    }
    return whole;
  },
};
