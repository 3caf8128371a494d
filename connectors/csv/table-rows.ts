// The rows of one file, read record by record: to survey their spelling, and to make a clean copy.
import type { FileRange, SqlTools } from "../../src/contracts/file-format.js";
import type { Findings } from "../../src/contracts/scan-findings.js";
import { type CleanCopy, cleanCopy, type TextRow } from "../lines/bulk-reader.js";
import { FENCE } from "../lines/read-lines.js";
import { MOST_COLUMNS } from "../lines/record-options.js";
import type { FileSpelling } from "../spellings/file-spelling.js";
import type { Layout } from "./layout.js";
import type { OpenFile } from "./open-file.js";
import { type CsvRecord, readRecords } from "./read-records.js";

/** A copy has the schema's columns and these: what is wrong with the record's shape, its line, and its text. */
export const EXTRA_COLUMNS = ["fault", "line_number", "raw"];

async function* dataRecords(
  file: FileRange,
  { shape: { options, layout, fenced }, skipsBlankRows }: OpenFile,
  findings?: Findings,
): AsyncGenerator<CsvRecord[]> {
  const isData = ({ text, fields }: CsvRecord): boolean => {
    if (fenced && FENCE.test(text)) return false;
    if (!skipsBlankRows || fields[0]?.trim() || text.replaceAll(options.sep, "").trim() !== "") return true;
    findings?.detect(file.path, "rows of bare separators, which are skipped");
    return false;
  };
  let toSkip = options.header && file.start === 0 ? 1 : 0;
  for await (const records of readRecords(file, options, layout.width, findings)) {
    yield records.slice(toSkip).filter(isData);
    if (records.length > 0) toSkip = 0;
  }
}

function valuesOf({ fields }: CsvRecord, { positions }: Layout): (string | null)[] {
  return positions.map((position) => (position < 0 ? null : (fields[position] ?? null)));
}

/** The text of each of the schema's columns, or null where the text stands for one. */
export async function* readValues(file: FileRange, open: OpenFile): AsyncGenerator<(string | null)[][]> {
  const { layout, options } = open.shape;
  for await (const records of dataRecords(file, open))
    yield records.map((record) => valuesOf(record, layout).map((text) => (text === options.nullValue ? null : text)));
}

function faultOf({ fields, quoting }: CsvRecord, { width, used }: Layout): string | null {
  if (quoting === "unclosed") return "a quote is never closed";
  if (fields.length > MOST_COLUMNS) return `it has more than ${MOST_COLUMNS} fields`;
  const fits = fields.length === width || (fields.length >= used && fields.slice(width).every((cell) => cell === null));
  return fits ? null : `it has ${fields.length} ${fields.length === 1 ? "field" : "fields"}, not ${used}`;
}

export interface CopyRequest {
  readonly file: FileRange;
  readonly open: OpenFile;
  readonly spelling: FileSpelling;
  readonly findings: Findings;
}

/** Most files need no respelling, so the survey rides along with a first copy, which is made again if they do. */
export async function copyFile({ file, open, spelling, findings }: CopyRequest, tools: SqlTools): Promise<CleanCopy> {
  const { layout, options } = open.shape;
  const { surveys } = spelling;
  const spelled = [...surveys.keys()].filter((column) => surveys[column]);
  async function* rows(respells: boolean): AsyncGenerator<TextRow[]> {
    for await (const records of dataRecords(file, open, findings)) {
      yield records.map((record) => {
        const row = valuesOf(record, layout);
        const fault = faultOf(record, layout);
        for (const column of spelled) {
          const text = row[column];
          if (!text || text === options.nullValue) continue;
          if (respells) row[column] = spelling.respell(column, text);
          // The fields of a ragged record may be in the wrong columns, so they have no say.
          else if (fault === null) surveys[column]?.add(text);
        }
        row.push(fault, String(record.line), record.text);
        return row;
      });
    }
  }
  const copy = await cleanCopy(rows(false), tools);
  return (await spelling.settle((range) => readValues(range, open), findings)) ? cleanCopy(rows(true), tools) : copy;
}
