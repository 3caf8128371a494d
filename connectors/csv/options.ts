import { type Option, type OptionValues, option } from "../../src/contracts/options.js";
import { COMPRESSION_OPTION } from "../lines/gzip.js";
import { DECODING_OPTIONS } from "../lines/read-lines.js";
import { DATETIME_OPTIONS, LOCALE_OPTION, MALFORMED_OPTIONS, SAMPLING_OPTION } from "../lines/record-options.js";

/** NUL, like the empty string, turns the character off. */
function character<F extends string | undefined>(description: string, fallback: F): Option<string | F> {
  return {
    ...option.text(description, fallback),
    expects: "one character",
    parse: (text) => (text.length > 1 ? undefined : text.replace("\0", "")),
  };
}

const SHARED = {
  sep: {
    ...option.text("What separates fields. `\\t` is a tab. A read detects it by default.", ",", ["delimiter"]),
    expects: "one or more characters, with no line break",
    parse: (text: string): string | undefined => (/^[^\r\n]+$/.test(text) ? text.replaceAll("\\t", "\t") : undefined),
  },
  quote: character("What encloses a field. Empty for none.", '"'),
  header: option.flag("Whether the first record names the columns.", false),
  nullValue: option.text("The text of a null.", ""),
  ...DATETIME_OPTIONS,
  ignoreLeadingWhiteSpace: option.flag("Trims the start of each value.", false),
  ignoreTrailingWhiteSpace: option.flag("Trims the end of each value.", false),
};

export const READ_OPTIONS = {
  ...SHARED,
  sep: { ...SHARED.sep, fallback: undefined as string | undefined },
  ignoreLeadingWhiteSpace: option.flag("Trims the start of each value. By default it is detected.", undefined),
  skipRows: option.integer("How many lines stand above the table. By default it is detected.", undefined, 0),
  skipBlankRows: option.flag("Skips rows of bare separators. By default, those below a header are.", undefined),
  locale: LOCALE_OPTION,
  escape: character('What escapes a quote inside a field. By default both `""` and `\\"` are read.', undefined),
  inferSchema: option.flag("Infers the columns' types, with one more pass over the files.", false),
  preferDate: option.flag("Infers DATE for a column of plain dates.", true),
  ...MALFORMED_OPTIONS,
  samplingRatio: SAMPLING_OPTION,
  multiLine: option.flag("Whether a quoted field may hold line breaks.", true),
  comment: character("Skips lines that start with this character.", ""),
  emptyValue: option.text('The value of `""`.', ""),
  nanValue: option.text("The text of NaN.", "NaN"),
  positiveInf: option.text("The text of infinity.", "Inf"),
  negativeInf: option.text("The text of negative infinity.", "-Inf"),
  enforceSchema: option.flag(
    "True binds a schema by position whatever the header says; false refuses a header that differs.",
    undefined,
  ),
  lineSep: option.text("What ends a record. The default is any of LF, CRLF and CR.", undefined),
  ...DECODING_OPTIONS,
};

export const WRITE_OPTIONS = {
  ...SHARED,
  escape: character("What escapes a quote inside a field. By default it is doubled.", undefined),
  compression: COMPRESSION_OPTION,
  escapeFormulas: option.flag(
    "Puts `'` before text and names that start with `=`, `+`, `-`, `@`, a tab or CR, so that a spreadsheet does not run them. Numbers stay as they are.",
    false,
  ),
  quoteAll: option.flag("Quotes every value.", false),
  lineSep: option.choice("What ends a record.", ["\n", "\r\n"], "\n"),
};

export type ReadOptions = OptionValues<typeof READ_OPTIONS>;
/** The options, with what they left open settled for one file. */
export type FileOptions = ReadOptions & { readonly sep: string; readonly skipRows: number };
export type WriteOptions = OptionValues<typeof WRITE_OPTIONS>;
