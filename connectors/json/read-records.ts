// The careful way to find the records of a JSON file, for those in which a line is not simply a record.
import type { FileRange, FileScan, SqlTools } from "../../src/contracts/file-format.js";
import { LONGEST_RECORD, readLines, readText, tooLong, UNDECODED, warnOfEncoding } from "../lines/read-lines.js";
import { scanLines } from "../lines/whole-lines.js";
import type { ReadOptions } from "./options.js";
import { type JsonRecord, RecordSplitter } from "./record-splitter.js";

/** A range's records, a chunk of them at a time. */
export async function* readRecords(
  file: FileRange,
  options: ReadOptions,
  { log }: SqlTools,
): AsyncGenerator<JsonRecord[]> {
  let damaged = false;
  const onInvalid = (): void => {
    warnOfEncoding(file, options.encoding, log);
    damaged = true;
  };
  // As in Spark, a record that has lost bytes is malformed. A mark before it sees to that.
  const marked = (record: JsonRecord): JsonRecord =>
    record.text.includes(UNDECODED) ? { ...record, text: UNDECODED + record.text } : record;
  const read = options.multiLine ? spanningRecords : lineRecords;
  for await (const records of read(file, options, onInvalid)) {
    if (!options.multiLine && records[0]?.line === 1 && /^[[{]\s*$/.test(records[0].text))
      log.warn(
        `${file.path} seems to have records that span lines, which are malformed without the option \`multiLine\`.`,
      );
    yield damaged ? records.map(marked) : records;
  }
}

async function* spanningRecords(
  file: FileRange,
  options: ReadOptions,
  onInvalid: () => void,
): AsyncGenerator<JsonRecord[]> {
  const splitter = new RecordSplitter(options);
  for await (const chunk of readText(file, options.encoding, onInvalid)) {
    yield splitter.push(chunk);
    if (splitter.pendingLength > LONGEST_RECORD) throw tooLong(file.path);
  }
  yield splitter.finish();
}

async function* lineRecords(
  file: FileRange,
  options: ReadOptions,
  onInvalid: () => void,
): AsyncGenerator<JsonRecord[]> {
  let line = 0;
  for await (const lines of readLines(file, options, onInvalid)) {
    yield lines.flatMap(([text]) => {
      line++;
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

/** A scan with the columns `line`, a record's text, and `file_number`. */
export function scanRecords(files: readonly FileRange[], options: ReadOptions, tools: SqlTools): Promise<FileScan> {
  async function* rowsOf(file: FileRange): AsyncGenerator<string[][]> {
    for await (const records of readRecords(file, options, tools)) yield records.map(({ text }) => [text]);
  }
  const plain = !options.multiLine && options.lineSep === undefined && options.encoding === "utf-8";
  const needsCare = (line: string): string =>
    `${line} = '{' OR (NOT starts_with(${line}, '{') AND regexp_matches(${line}, '^\\s*\\['))`;
  return scanLines(files, { plain, rowsOf, needsCare }, tools);
}
