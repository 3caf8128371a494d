import type { Constant } from "../../src/contracts/file-format.js";
import { type Declarations, type OptionValues, option } from "../../src/contracts/options.js";
import { T } from "../../src/plan/data-type.js";
import { COMPRESSION_OPTION } from "../lines/gzip.js";
import { DECODING_OPTIONS } from "../lines/read-lines.js";
import { DATETIME_OPTIONS, LOCALE_OPTION, MALFORMED_OPTIONS, SAMPLING_OPTION } from "../lines/record-options.js";
import { LINE_END_OPTION } from "../lines/whole-lines.js";

/** The options that decide how one record is parsed. */
export const PARSING_OPTIONS = {
  ...DATETIME_OPTIONS,
  allowComments: option.flag("Skips `//` and `/* */` comments.", false),
  allowUnquotedFieldNames: option.flag("Takes keys with no quotes.", false),
  allowSingleQuotes: option.flag("Takes strings in single quotes.", true),
  allowNumericLeadingZeros: option.flag("Takes numbers such as 007.", false),
  allowNonNumericNumbers: option.flag("Takes NaN and Infinity.", true),
  allowBackslashEscapingAnyCharacter: option.flag("Takes a backslash before any character.", false),
  allowUnquotedControlChars: option.flag("Takes tabs and line breaks inside strings.", false),
};

export const READ_OPTIONS = {
  ...PARSING_OPTIONS,
  ...MALFORMED_OPTIONS,
  samplingRatio: SAMPLING_OPTION,
  multiLine: option.flag(
    "Whether a record may span lines, as in a file that is one array, of any size. By default it is detected.",
    undefined,
  ),
  lineSep: option.text("What ends a record. The default is any of LF, CRLF and CR.", undefined),
  ...DECODING_OPTIONS,
  locale: LOCALE_OPTION,
  primitivesAsString: option.flag("Infers STRING for numbers and booleans.", false),
  prefersDecimal: option.flag("Infers DECIMAL for fractions.", false),
  inferTimestamp: option.flag("Infers TIMESTAMP for strings that hold one.", false),
  dropFieldIfAllNull: option.flag("Leaves out the fields that are always null or empty.", false),
};

export const TEXT_OPTIONS = {
  ...DATETIME_OPTIONS,
  ignoreNullFields: option.flag("Leaves out the fields that are null.", true),
};

export const WRITE_OPTIONS = { ...TEXT_OPTIONS, lineSep: LINE_END_OPTION, compression: COMPRESSION_OPTION };

export type ReadOptions = OptionValues<typeof READ_OPTIONS>;

/** The last argument of `from_json` or `to_json`: the declared options, and any more. */
export function optionsArgument(
  declared: Declarations,
  values: Readonly<Record<string, unknown>>,
  more: Readonly<Record<string, string>> = {},
): Constant {
  const given = Object.keys(declared).flatMap((name) =>
    values[name] === undefined ? [] : [[name, String(values[name])]],
  );
  return { value: [...given, ...Object.entries(more)], type: T.map(T.string, T.string) };
}
