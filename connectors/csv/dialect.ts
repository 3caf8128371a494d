// How one CSV file is laid out, from its options and its head. Any range of the file gets the same answer.
import type { FileRange } from "../../src/contracts/file-format.js";
import type { Settings } from "../../src/plan/settings.js";
import { FENCE, type Line, readLines } from "../lines/read-lines.js";
import { MOST_COLUMNS, tooManyColumns } from "../lines/record-options.js";
import { findTable } from "./find-table.js";
import { positionsIn } from "./layout.js";
import type { FileOptions, ReadOptions } from "./options.js";
import { type CsvRecord, recordsOf } from "./read-records.js";

export interface Dialect {
  readonly options: FileOptions;
  /** The header, or else the first record. Undefined if the file has none. */
  readonly first: CsvRecord | undefined;
  /** Whether the table stands in a Markdown code block, whose closing line is no record. */
  readonly fenced: boolean;
  /** What differs from the defaults, to finish "Detected in the file:". */
  readonly remarks: readonly string[];
}

const SEPARATORS = [",", ";", "\t", "|"];
const SEPARATOR_LINE = /^"?sep=(\\t|[^\r\n])"?[,;\t ]*$/i;

const SAMPLE_LINES = 60;
const SAMPLE_CHARACTERS = 2 ** 18;
/** A header may hold line breaks, but one that is still open after this many lines has an unclosed quote. */
const MOST_HEADER_LINES = 5000;

/** The first lines that hold anything, with the blank ones and the comments among them. */
async function sampleOf(file: FileRange, options: ReadOptions): Promise<Line[]> {
  const { comment, quote, skipRows = 0 } = options;
  const sample: Line[] = [];
  let [count, characters, quotes] = [0, 0, 0];
  for await (const lines of readLines({ ...file, start: 0 }, options)) {
    for (const line of lines) {
      const [text] = line;
      const counts = sample.push(line) > skipRows && text.trim() !== "" && !(comment && text.startsWith(comment));
      if (!counts) continue;
      count++;
      characters += text.length;
      if (characters > SAMPLE_CHARACTERS) return sample;
      quotes += quote ? text.split(quote).length - 1 : 0;
      if (count >= (quotes % 2 === 0 ? SAMPLE_LINES : MOST_HEADER_LINES)) return sample;
    }
  }
  return sample;
}

/** `names` are the schema's, if there is one. */
export async function dialectOf(
  file: FileRange,
  given: ReadOptions,
  names: readonly string[] | undefined,
  settings: Settings,
): Promise<Dialect> {
  const { detect, header } = given;
  const sample = await sampleOf(file, given);
  const opening = detect ? (sample[0]?.[0] ?? "") : "";
  const declared = SEPARATOR_LINE.exec(opening)?.[1].replace("\\t", "\t");
  const fenced = FENCE.test(opening);
  const skipped = given.skipRows ?? (declared || fenced ? 1 : 0);
  const named = given.sep ?? declared;
  const occurring = SEPARATORS.filter((sep) => sep === "," || (detect && sample.some(([text]) => text.includes(sep))));
  const { sep, records, first } = findTable(
    (named === undefined ? occurring : [named]).map((candidate) => ({
      sep: candidate,
      records: recordsOf(sample, { ...given, sep: candidate, skipRows: skipped }).slice(0, SAMPLE_LINES),
    })),
    {
      header,
      titles: header && detect && given.skipRows === undefined,
      width: names?.length,
      countNames: (fields) => positionsIn(fields, names ?? [], settings).filter((position) => position >= 0).length,
    },
  );
  const record: CsvRecord | undefined = records[first];
  if (record && record.fields.length > MOST_COLUMNS && (header || !names)) throw tooManyColumns(file.path);
  const skipRows = first > 0 ? record.line - 1 : skipped;
  const spaced = detect && header && given.ignoreLeadingWhiteSpace === undefined && isSpaced(record, sep);
  const remarks = [
    declared && "a `sep=` line",
    fenced && "a Markdown code fence",
    given.sep === undefined && sep !== "," && `fields separated by ${sep === "\t" ? "tabs" : `"${sep}"`}`,
    first > 0 && `the header on line ${record.line}, with the lines above it skipped`,
    spaced && "a space after each separator",
  ];
  return {
    options: { ...given, sep, skipRows, ignoreLeadingWhiteSpace: spaced || given.ignoreLeadingWhiteSpace },
    first: record,
    fenced,
    remarks: remarks.filter((remark) => typeof remark === "string"),
  };
}

function isSpaced(header: CsvRecord | undefined, sep: string): boolean {
  if (!header || header.fields.length < 2 || header.text.startsWith(" ")) return false;
  const rest = header.text.split(sep, header.fields.length).slice(1);
  return rest.some((part) => part.startsWith(" ")) && rest.every((part) => /^(?: |"|$)/.test(part));
}
