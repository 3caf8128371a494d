import { MillraceError } from "../../errors/millrace-error.js";
import { type DataType, typeSql } from "../../plan/data-type.js";

export const MALFORMED_OPTIONS = { mode: "PERMISSIVE", columnNameOfCorruptRecord: "_corrupt_record" };
export const MALFORMED_RECORD = "MALFORMED_RECORD_IN_PARSING.WITHOUT_SUGGESTION";
export const MALFORMED_ADVICE =
  "The mode PERMISSIVE gives nulls instead of failing. This record does not fit the schema: ";

/** What to do with a record that does not fit its schema, beyond leaving nulls. */
export interface MalformedPolicy {
  readonly fails: boolean;
  /** The position of the field that gets the record's text, or -1. */
  readonly corruptField: number;
}

export function malformedPolicy(name: string, type: DataType, options: typeof MALFORMED_OPTIONS): MalformedPolicy {
  const mode = options.mode.toUpperCase();
  if (mode === "DROPMALFORMED") {
    throw new MillraceError(
      "PARSE_MODE_UNSUPPORTED",
      `\`${name}\` cannot drop a row. Use the mode PERMISSIVE or FAILFAST.`,
    );
  }
  const fields = type.kind === "struct" ? type.fields : [];
  const corruptField = fields.findIndex((member) => member.name === options.columnNameOfCorruptRecord);
  const corrupt = fields[corruptField];
  if (corrupt && corrupt.type.kind !== "string") {
    const message = `The column \`${corrupt.name}\` holds malformed records, so it must be STRING, not ${typeSql(corrupt.type)}.`;
    throw new MillraceError("INVALID_CORRUPT_RECORD_TYPE", message);
  }
  return { fails: mode === "FAILFAST", corruptField };
}
