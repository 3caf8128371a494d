// The options that CSV and JSON share.
import type { FileRange } from "../../src/contracts/file-format.js";
import { option } from "../../src/contracts/options.js";
import { MillraceError } from "../../src/errors/millrace-error.js";
import type { Field } from "../../src/plan/data-type.js";

export const DATETIME_OPTIONS = {
  dateFormat: option.text("A Java pattern for dates.", undefined),
  timestampFormat: option.text("A Java pattern for time stamps.", undefined),
  timestampNTZFormat: option.text("A Java pattern for time stamps with no zone.", undefined),
};

export const SAMPLING_OPTION = {
  ...option.text("Has no effect, since inference reads every record.", undefined),
  expects: "a number above 0",
  parse: (text: string): string | undefined => (Number(text) > 0 ? text : undefined),
};

export const MALFORMED_OPTIONS = {
  mode: option.choice("What a malformed record does.", ["PERMISSIVE", "DROPMALFORMED", "FAILFAST"], "PERMISSIVE"),
  columnNameOfCorruptRecord: option.text(
    "The STRING column of the schema that gets a malformed record's text.",
    "_corrupt_record",
  ),
};

export function checkCorruptColumn(schema: readonly Field[], columnName: string): void {
  if (schema.some(({ name, type }) => name === columnName && type.kind !== "string"))
    throw new MillraceError(
      "INVALID_CORRUPT_RECORD_TYPE",
      `\`${columnName}\` holds corrupt records, so it must be STRING.`,
    );
}

/** What the mode FAILFAST raises. `line` counts from the start of the range. */
export function malformedRecord(
  { path, start }: FileRange,
  line: number | string,
  reason: string,
  text: string,
): MillraceError {
  const place = `Line ${line}${start > 0 ? ` after byte ${start}` : ""} of ${path}`;
  const advice = "Mend the file, or read it with the mode PERMISSIVE or DROPMALFORMED.";
  return new MillraceError(
    "MALFORMED_RECORD_IN_PARSING",
    `${place} is malformed: ${reason}. ${advice}\n  ${text.slice(0, 200)}`,
  );
}
