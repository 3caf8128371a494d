// Finds the separator and the header among the first records of a file. Without a good reason for another answer, they
// are Spark's: the comma, and the first record.
import type { CsvRecord } from "./read-records.js";

/** A file's first records, as one separator splits them. */
export interface Candidate {
  readonly sep: string;
  readonly records: readonly CsvRecord[];
}

/** `first` is the index of the header, or of the first record if there is none. */
export interface Table extends Candidate {
  readonly first: number;
}

export interface Expectation {
  readonly header: boolean;
  /** Whether rows above the header are looked for. */
  readonly titles: boolean;
  /** The number of columns in the schema, if there is one. */
  readonly width: number | undefined;
  /** How many of the schema's columns these fields name. */
  countNames(fields: CsvRecord["fields"]): number;
}

/** The first candidate is the default. */
export function findTable(candidates: readonly Candidate[], expected: Expectation): Table {
  const named = expected.header ? tableByNames(candidates, expected) : undefined;
  if (named) return named;
  const tables = candidates.map((candidate) => ({
    ...candidate,
    first: expected.titles ? headerByShape(candidate) : 0,
  }));
  const scores = tables.map((table, index) => scoreOf(table, index === 0, expected));
  return tables[scores.indexOf(Math.max(...scores))];
}

function tableByNames(
  candidates: readonly Candidate[],
  { titles, width = 0, countNames }: Expectation,
): Table | undefined {
  let best: Table | undefined;
  let most = 0;
  for (const candidate of candidates) {
    for (const [first, { fields }] of candidate.records.slice(0, titles ? undefined : 1).entries()) {
      const count = countNames(fields);
      // A value that happens to be the name of one column does not make its row the header.
      const isEnough = first === 0 || (2 * count > width && (count > 1 || first === headerByShape(candidate)));
      if (count > most && isEnough) [best, most] = [{ ...candidate, first }, count];
      if (most === width) return best;
    }
  }
  return best;
}

function filled({ fields }: CsvRecord): string[] {
  return fields.filter((cell): cell is string => Boolean(cell?.trim()));
}

function isNumberLike(cell: string | null | undefined): boolean {
  return /^[^\p{L}\d]*\d[^\p{L}]*$/u.test(cell ?? "");
}

/** The most frequent number of fields, and of several that are as frequent the greatest. */
function usualWidth(records: readonly CsvRecord[]): number {
  const counts = new Map<number, number>();
  for (const { fields } of records) counts.set(fields.length, (counts.get(fields.length) ?? 0) + 1);
  return [...counts].sort(([a, timesA], [b, timesB]) => timesB - timesA || b - a)[0]?.[0] ?? 0;
}

/** The header is the first full row, if the sparse rows above it look like a title and it looks like names. */
function headerByShape({ sep, records }: Candidate): number {
  const split = records.filter(({ fields }) => fields.length > 1);
  const width = usualWidth(split);
  const fullest = Math.max(0, ...split.map((record) => (record.fields.length === width ? filled(record).length : 0)));
  const isGap = (index: number): boolean =>
    index > 0 && (filled(records[index - 1]).length === 0 || records[index].line > records[index - 1].line + 1);
  // A header that leaves only an index column unnamed is no title, however narrow the table.
  const isSparse = (record: CsvRecord): boolean =>
    filled(record).length <= fullest / 2 && !(record.fields[0] === null && filled(record).length === width - 1);
  const full = records.findIndex((record) => !isSparse(record));
  // Rows such as "Exported by,Ann" fill much of a narrow table, but a gap then parts them from it.
  const afterGap = records.findIndex((record, index) => isGap(index) && filled(record).length === fullest);
  const isPreamble = afterGap > 0 && records.slice(0, afterGap).every((record) => filled(record).length < fullest);
  const first = isPreamble && !filled(records[afterGap]).some(isNumberLike) ? afterGap : full;
  if (first <= 0 || fullest < 2 || records[first].fields.length !== width) return 0;

  const [above, header, below] = [records.slice(0, first), records[first], records.slice(first + 1)];
  const names = filled(header);
  const isAllText = !names.some(isNumberLike);
  const namesNumbers = header.fields.some(
    (name, column) =>
      name &&
      !isNumberLike(name) &&
      2 * below.filter(({ fields }) => isNumberLike(fields[column])).length > below.length,
  );
  const isAlone = above.every((record) => filled(record).length <= 1);
  if (names.every(isNumberLike) || new Set(names).size < names.length) return 0;
  if (below.length === 0 && !isGap(first)) return 0;
  if (isGap(first) || namesNumbers) return isAllText || isAlone ? first : 0;
  // With other separators, a name above values such as `a;b` is a table of one column.
  return isAllText && isAlone && sep === "," && (width > 2 || /\s/.test(above[0].text.trim())) ? first : 0;
}

/** In a field, it shows that the record was split at the wrong character. */
const QUOTE_AFTER_SEPARATOR = /[;\t|]"/;

/** How well a separator makes a table of the records. The default has the benefit of the doubt. */
function scoreOf({ sep, records, first }: Table, isDefault: boolean, expected: Expectation): number {
  const rows = records.slice(first);
  const width = expected.header ? (rows[0]?.fields.length ?? 0) : usualWidth(rows);
  if (width < 2 || expected.width === 1) return isDefault ? 0.5 : 0;
  const isRegular = ({ fields, quoting }: CsvRecord): boolean =>
    fields.length === width && quoting === "sound" && !fields.some((cell) => cell && QUOTE_AFTER_SEPARATOR.test(cell));
  const share = rows.filter(isRegular).length / rows.length;
  const used = Math.max(...rows.map(({ fields }) => fields.findLastIndex(Boolean) + 1));
  const fits = expected.width === width || expected.width === used;
  if (!isDefault && (share <= 0.5 || !(fits || expected.width === undefined || expected.header))) return 0;
  // In `Ann;12,5` every comma stands between digits. And a tab is seldom part of a value.
  const isDecimal = isDefault && rows.every(({ text }) => !/(?<!\d),|,(?!\d)/.test(text) && /;[-+\d. ]*\d,/.test(text));
  const habit = isDecimal ? -0.1 : isDefault ? 0.1 : sep === "\t" ? 0.15 : 0;
  return 1 + share + (fits ? 1 : 0) + habit - (first > 0 ? 0.2 : 0);
}
