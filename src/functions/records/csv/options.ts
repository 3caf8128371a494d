import { MillraceError, unsupported } from "../../../errors/millrace-error.js";
import type { Call } from "../../definition.js";
import { optionsOf } from "../arguments.js";
import { DATETIME_OPTIONS } from "../field-values.js";
import { MALFORMED_OPTIONS } from "../malformed.js";

const READ_DEFAULTS = {
  ...DATETIME_OPTIONS,
  ...MALFORMED_OPTIONS,
  sep: ",",
  delimiter: ",",
  quote: '"',
  escape: "\\",
  comment: "",
  nullValue: "",
  emptyValue: "",
  nanValue: "NaN",
  positiveInf: "Inf",
  negativeInf: "-Inf",
  ignoreLeadingWhiteSpace: false,
  ignoreTrailingWhiteSpace: false,
  preferDate: true,
  quoteAll: false,
  escapeQuotes: true,
  unescapedQuoteHandling: "STOP_AT_DELIMITER",
};

const WRITE_DEFAULTS = {
  ...READ_DEFAULTS,
  comment: "#",
  emptyValue: '""',
  ignoreLeadingWhiteSpace: true,
  ignoreTrailingWhiteSpace: true,
};

export type CsvOptions = Readonly<Omit<typeof READ_DEFAULTS, "delimiter">>;

const SEPARATOR_ESCAPES: Readonly<Record<string, string>> = { t: "\t", r: "\r", b: "\b", f: "\f", u0000: "\0" };

export function csvOptions(call: Call, index: number): CsvOptions {
  const { delimiter, ...options } = optionsOf(call, index, call.name === "to_csv" ? WRITE_DEFAULTS : READ_DEFAULTS);
  const sep = (options.sep === "," ? delimiter : options.sep).replace(
    /\\(u0000|[trbf"'\\])/g,
    (_, name) => SEPARATOR_ESCAPES[name] ?? name,
  );
  if (sep === "")
    throw new MillraceError("INVALID_DELIMITER_VALUE.EMPTY_STRING", "The separator of CSV fields cannot be empty.");
  const long = (["quote", "escape", "comment"] as const).find((name) => options[name].length > 1);
  if (long)
    throw new MillraceError(
      "OPTION_VALUE_EXCEEDS_ONE_CHARACTER",
      `\`${long}\` must be one character, but is '${options[long]}'.`,
    );
  if (options.unescapedQuoteHandling.toUpperCase() !== READ_DEFAULTS.unescapedQuoteHandling) {
    throw unsupported(`unescapedQuoteHandling=${options.unescapedQuoteHandling} in \`${call.name}\``);
  }
  return { ...options, sep, quote: options.quote || "\0", escape: options.escape || "\0" };
}
