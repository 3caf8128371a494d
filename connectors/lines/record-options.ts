// The options that CSV and JSON share.
import { option } from "../../src/contracts/options.js";
import { BAD_RECORDS_OPTIONS, type BadRecord } from "../../src/contracts/scan-findings.js";
import { MillraceError } from "../../src/errors/millrace-error.js";
import type { Field } from "../../src/plan/data-type.js";

export const DATETIME_OPTIONS = {
  dateFormat: option.text(
    "A Java pattern for dates. By default a file's spelling is detected, and ISO 8601 is written.",
    undefined,
  ),
  timestampFormat: option.text("A Java pattern for time stamps, with the default of `dateFormat`.", undefined),
  timestampNTZFormat: option.text(
    "A Java pattern for time stamps with no zone, with the default of `dateFormat`.",
    undefined,
  ),
  timeZone: option.text(
    "The zone in which time stamps are written, and read if they name none. The default is the session's.",
    undefined,
  ),
};

export const SAMPLING_OPTION = {
  ...option.text("Has no effect, since inference reads every record.", undefined),
  expects: "a number above 0",
  parse: (text: string): string | undefined => (Number(text) > 0 ? text : undefined),
};

const MODE_OPTION = option.choice(
  "What a malformed record does. The default is `PERMISSIVE`, or `DROPMALFORMED` with `badRecordsPath`.",
  ["PERMISSIVE", "DROPMALFORMED", "FAILFAST"],
  "PERMISSIVE",
);
export type Mode = typeof MODE_OPTION.fallback;

export const MALFORMED_OPTIONS = {
  mode: { ...MODE_OPTION, fallback: undefined as Mode | undefined },
  columnNameOfCorruptRecord: option.text(
    "The STRING column of the schema that gets a malformed record's text.",
    "_corrupt_record",
  ),
  ...BAD_RECORDS_OPTIONS,
};

export interface ModeOptions {
  readonly mode?: Mode;
  readonly badRecordsPath?: string;
}

/** Records that are kept in `badRecordsPath` are left out of the result, unless a mode says otherwise. */
export function modeOf({ mode, badRecordsPath }: ModeOptions): Mode {
  return mode ?? (badRecordsPath === undefined ? "PERMISSIVE" : "DROPMALFORMED");
}

export const LOCALE_OPTION = {
  ...option.text(
    "Settles numbers such as `1,234` and dates such as `03/04/2025`, where the column does not.",
    undefined,
  ),
  expects: "a language tag such as en-US or de-DE",
  parse: (tag: string): string | undefined => {
    try {
      return Intl.NumberFormat.supportedLocalesOf(tag.replace("_", "-"))[0];
    } catch {
      return undefined;
    }
  },
};

/** The most columns of a file. It is Spark's default for CSV. */
export const MOST_COLUMNS = 20_480;

export function tooManyColumns(path: string): MillraceError {
  const message = `${path} has more than ${MOST_COLUMNS} columns. Check that it has a record on each line.`;
  return new MillraceError("TOO_MANY_COLUMNS", message);
}

export function checkCorruptColumn(schema: readonly Field[], columnName: string): void {
  if (schema.some(({ name, type }) => name === columnName && type.kind !== "string"))
    throw new MillraceError(
      "INVALID_CORRUPT_RECORD_TYPE",
      `\`${columnName}\` holds corrupt records, so it must be STRING.`,
    );
}

export function placeOf({ path, line }: BadRecord): string {
  return line === null ? `A record of ${path}` : `Line ${line} of ${path}`;
}

/** What the mode FAILFAST raises. */
export function malformedRecord(bad: BadRecord): MillraceError {
  const advice = "Mend the file, or read it with the mode PERMISSIVE or DROPMALFORMED.";
  return new MillraceError(
    "MALFORMED_RECORD_IN_PARSING",
    `${placeOf(bad)} is malformed: ${bad.reason}. ${advice}\n  ${bad.record.slice(0, 200)}`,
  );
}
