// Settles how one file spells its numbers and dates: by each column's values, by an option, or by the other columns'.
import type { FileRange } from "../../src/contracts/file-format.js";
import { AMBIGUOUS_VALUE, type Findings } from "../../src/contracts/scan-findings.js";
import { MillraceError } from "../../src/errors/millrace-error.js";
import type { DataType, Field } from "../../src/plan/data-type.js";
import { ColumnSurvey, familyOf } from "./column-survey.js";
import { dateConventionOf } from "./dates.js";
import { numberConventionOf } from "./numbers.js";
import type { Convention } from "./readings.js";

export interface SpellingOptions {
  readonly detect: boolean;
  readonly locale: string | undefined;
  readonly dateFormat: string | undefined;
  readonly timestampFormat: string | undefined;
  readonly timestampNTZFormat: string | undefined;
}

/** Whether other spellings than Spark's are read for the type. A pattern that is given is the only spelling. */
export function hasSpellings(type: DataType, options: SpellingOptions): boolean {
  const patterns: Partial<Record<DataType["kind"], string>> = {
    date: options.dateFormat,
    timestamp: options.timestampFormat,
    timestamp_ntz: options.timestampNTZFormat,
  };
  const isWanted = options.detect || options.locale !== undefined;
  return isWanted && familyOf(type) !== undefined && patterns[type.kind] === undefined;
}

export function hasDecimalComma({ locale }: SpellingOptions): boolean {
  return locale !== undefined && numberConventionOf(locale) === 1;
}

/** An RE2 pattern that finds every text which may be another spelling of the type, and rules out most other text. */
export function spellingPattern(type: DataType): string {
  const family = familyOf(type);
  if (family === "boolean") return "(?i)true|false";
  return family === "date" || family === "timestamp"
    ? String.raw`\d`
    : "^[^A-Za-z]*[0-9０-９][^A-Za-z]*([eE][^A-Za-z]+)?$";
}

/** For each of a range's records, a chunk of them at a time, the text of each column. */
export type ValueReader = (range: FileRange) => AsyncIterable<readonly (readonly (string | null | undefined)[])[]>;

/** Where a column has a default reading, a later range of a file looks for evidence in this many of its first records. */
const RECORDS_FOR_A_DEFAULT = 2000;

/** Between semicolons or tabs, one decimal comma settles this many values such as `1.234`. */
const POINTS_PER_COMMA = 10;

export class FileSpelling {
  /** For each column. Undefined for one with a single spelling. */
  readonly surveys: (ColumnSurvey | undefined)[];
  readonly #file: FileRange;
  readonly #options: SpellingOptions;
  readonly #commaSeparated: boolean;
  #conventions: readonly (Convention | undefined)[] = [];

  /** In a file that is `commaSeparated`, Spark's habits are the likelier. */
  constructor(file: FileRange, surveys: FileSpelling["surveys"], options: SpellingOptions, commaSeparated: boolean) {
    this.surveys = surveys;
    this.#file = file;
    this.#options = options;
    this.#commaSeparated = commaSeparated;
  }

  static surveysOf(columns: readonly Field[], options: SpellingOptions): FileSpelling["surveys"] {
    return columns.map(({ name, type }) => {
      const family = familyOf(type);
      return family && hasSpellings(type, options) ? new ColumnSurvey(name, family) : undefined;
    });
  }

  add(row: readonly (string | null | undefined)[]): void {
    for (let index = 0; index < this.surveys.length; index++) {
      const text = row[index];
      if (text) this.surveys[index]?.add(text);
    }
  }

  /**
   * To be called once the range's rows have been added. It tells whether any value must be respelled, and refuses a
   * column that stays ambiguous.
   */
  async settle(values: ValueReader, findings: Findings): Promise<boolean> {
    await this.#consultEarlierRanges(values);
    const { path } = this.#file;
    this.#conventions = this.surveys.map((survey) => survey && this.conventionOf(survey));
    let respells = false;
    for (const [index, survey] of this.surveys.entries()) {
      if (!survey) continue;
      const convention = this.#conventions[index];
      if (convention === undefined && survey.ambiguous !== undefined) {
        // Among ISO dates or whole numbers, a few others are bad records and no reason to hold up the file.
        if (!(survey.isDate || survey.family === "whole") || survey.plainCount <= survey.ambiguousCount)
          throw new MillraceError(AMBIGUOUS_VALUE, this.ambiguity(survey));
        findings.warn(`${this.ambiguity(survey)} Until then, such records are malformed.`);
      }
      const traits = convention === undefined ? survey.traits.flatMap((set) => [...set]) : survey.traits[convention];
      for (const trait of traits) {
        findings.detect(path, `${trait} in \`${survey.name}\``);
        respells = true;
      }
    }
    return respells;
  }

  respell(column: number, text: string): string {
    return this.surveys[column]?.respell(text, this.#conventions[column]) ?? text;
  }

  /** Undefined if nothing settles it, which matters only if the column has an ambiguous value. */
  conventionOf(survey: ColumnSurvey): Convention | undefined {
    const evident = this.#evidentConvention(survey);
    const { ambiguous, family } = survey;
    if (evident !== undefined || ambiguous === undefined || this.#isDisputed(survey)) return evident;
    // No country writes the month first with dots.
    if (survey.isDate) return /^\s*\d+\./.test(ambiguous) && survey.votes[1] === 0 ? 0 : undefined;
    const hasComma = ambiguous.includes(",");
    // Spark reads 1.234 as a fraction, and ignores the commas in a DECIMAL.
    if (this.#commaSeparated)
      return (hasComma ? family === "fraction" : family === "whole" && survey.allRound) ? undefined : 0;
    // In a column of whole numbers the mark separates thousands, but 5.000 could still be 5.
    if (family === "whole") return survey.allRound ? undefined : hasComma ? 0 : 1;
    return hasComma ? undefined : 0;
  }

  ambiguity(survey: ColumnSurvey): string {
    const value = survey.ambiguous as string;
    const [first, second] = ([0, 1] as const).map((convention) => survey.respell(value, convention));
    const pattern = `\`${survey.family === "date" ? "dateFormat" : "timestampFormat"}\``;
    const advice = survey.isDate
      ? `Set the option ${pattern} to its pattern, or \`locale\` to en-GB (day first) or en-US (month first).`
      : "Set the option `locale` to en-US (a decimal point) or de-DE (a decimal comma).";
    return `In ${this.#file.path}, \`${survey.name}\` has ${JSON.stringify(value)}, which could be ${first} or ${second}, and no other value settles it. ${advice}`;
  }

  /** One `1,5` among many like `1.234` may be a slip of the hand, or may show that all of those are thousands. */
  #isDisputed({ isDate, votes: [points, commas], ambiguous, ambiguousCount }: ColumnSurvey): boolean {
    const outweighed = ambiguousCount > commas * (this.#commaSeparated ? 1 : POINTS_PER_COMMA);
    return !isDate && commas > points && !ambiguous?.includes(",") && outweighed;
  }

  #shownBy(survey: ColumnSurvey): Convention | undefined {
    return this.#isDisputed(survey) ? undefined : survey.shown;
  }

  #evidentConvention(survey: ColumnSurvey): Convention | undefined {
    const { locale } = this.#options;
    const { isDate, votes } = survey;
    const shown = this.#shownBy(survey);
    if (shown !== undefined) return shown;
    if (locale) return (isDate ? dateConventionOf : numberConventionOf)(locale);
    if (votes[0] + votes[1] > 0) return undefined;
    const others = new Set(
      this.surveys.flatMap((other) => (other?.isDate === isDate ? (this.#shownBy(other) ?? []) : [])),
    );
    return others.size === 1 ? [...others][0] : undefined;
  }

  /** What a file showed before it grew holds for what was added. */
  async #consultEarlierRanges(values: ValueReader): Promise<void> {
    let records = 0;
    const isOpen = (survey: ColumnSurvey | undefined): boolean =>
      survey?.ambiguous !== undefined &&
      (records < RECORDS_FOR_A_DEFAULT ? this.#evidentConvention(survey) : this.conventionOf(survey)) === undefined;
    if (this.#file.start === 0 || !this.surveys.some(isOpen)) return;
    for await (const rows of values({ ...this.#file, start: 0, end: this.#file.start, whole: false })) {
      for (const row of rows) for (const [index, survey] of this.surveys.entries()) survey?.addEvidence(row[index]);
      records += rows.length;
      if (!this.surveys.some(isOpen)) return;
    }
  }
}
