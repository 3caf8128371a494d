// The careful way to find the records of a JSON file, for those in which a line is not simply a record.
import type { FileRange } from "../../src/contracts/file-format.js";
import type { Findings } from "../../src/contracts/scan-findings.js";
import { jsonOfKind, parseJson } from "../../src/plan/json-text.js";
import { UNDECODED } from "../lines/decoders.js";
import { FENCE, LONGEST_RECORD, type Observer, readLines, readText, tooLong } from "../lines/read-lines.js";
import type { ReadOptions } from "./options.js";
import { type JsonRecord, RecordSplitter } from "./record-splitter.js";

/** A range's records, a chunk of them at a time. */
export async function* readRecords(
  file: FileRange,
  options: ReadOptions,
  findings?: Findings,
): AsyncGenerator<JsonRecord[]> {
  let damaged = false;
  const onInvalid = (): void => {
    damaged = true;
  };
  // As in Spark, a record that has lost bytes is malformed. A mark before it sees to that.
  const marked = (record: JsonRecord): JsonRecord =>
    record.text.includes(UNDECODED) ? { ...record, text: UNDECODED + record.text } : record;
  const spans =
    options.multiLine ?? (options.detect && options.lineSep === undefined && (await hasSpanningRecords(file, options)));
  if (spans && options.multiLine === undefined) findings?.detect(file.path, "records that span lines");
  for await (const records of (spans ? spanningRecords : lineRecords)(file, options, { findings, onInvalid }))
    yield damaged ? records.map(marked) : records;
}

const COMMENT_LINE = /^\s*(?:\/\/|#)/;

/** Whether a file that starts so may have lines above its records. */
export function mayHavePreamble(head: string): boolean {
  return /^(?:\xef\xbb\xbf)?\s*(?:```|\/\/|#)/.test(head);
}

/** Whether a file that starts so may have records that span lines. */
export function maySpanLines(head: string, complete: boolean): boolean {
  const [, line, end] = /^(?:\xef\xbb\xbf)?\s*([[{][^\r\n]*)([\r\n]?)/.exec(head) ?? [];
  return line !== undefined && (end !== "" || complete) && !line.trimEnd().endsWith(line.startsWith("{") ? "}" : "]");
}

/** It does if the first record is an object that ends on a later line, or if the first line leaves an array open. */
async function hasSpanningRecords(file: FileRange, options: ReadOptions): Promise<boolean> {
  for await (const chunk of readText({ ...file, start: 0 }, options)) {
    const text = chunk.trimStart();
    if (text === "") continue;
    const [firstLine] = text.split(/[\r\n]/, 1);
    if (!maySpanLines(text, true)) return false;
    const [first] = new RecordSplitter(options).push(text);
    if (!first) return /^[[{\s]+$/.test(firstLine);
    return jsonOfKind(parseJson(first.text, options), "object") !== undefined;
  }
  return false;
}

async function* spanningRecords(
  file: FileRange,
  options: ReadOptions,
  observer: Observer,
): AsyncGenerator<JsonRecord[]> {
  const splitter = new RecordSplitter(options);
  for await (const chunk of readText(file, options, observer)) {
    yield splitter.push(chunk);
    if (splitter.pendingLength > LONGEST_RECORD) throw tooLong(file.path);
  }
  yield splitter.finish();
}

async function* lineRecords(file: FileRange, options: ReadOptions, observer: Observer): AsyncGenerator<JsonRecord[]> {
  let line = 0;
  let inPreamble = options.detect && file.start === 0;
  let fenced = false;
  for await (const lines of readLines(file, options, observer)) {
    yield lines.flatMap(([text]) => {
      line++;
      const isFence = (inPreamble || fenced) && FENCE.test(text);
      fenced ||= isFence;
      inPreamble &&= isFence || text.trim() === "" || COMMENT_LINE.test(text);
      if (text.trim() !== "" && (isFence || inPreamble)) {
        observer.findings?.detect(file.path, isFence ? "a Markdown code fence" : "comments above the records");
        return [];
      }
      return elementsOf(text, options)?.map((element) => ({ line, text: element.text })) ?? { line, text };
    });
  }
}

/** As in Spark, a line that is an array of objects is a record for each. */
function elementsOf(line: string, options: ReadOptions): JsonRecord[] | undefined {
  if (!/^\s*\[/.test(line)) return undefined;
  const splitter = new RecordSplitter(options);
  const elements = splitter.push(line);
  return splitter.finish().length === 0 && elements.every(({ text }) => text.startsWith("{")) ? elements : undefined;
}
