import { JSON_DIALECT } from "../../../plan/json-text.js";
import { DATETIME_OPTIONS } from "../field-values.js";
import { MALFORMED_OPTIONS } from "../malformed.js";

/** The options of `from_json`, `to_json` and `schema_of_json`, with their defaults. Each takes all, as in Spark. */
export const JSON_OPTIONS = {
  ...JSON_DIALECT,
  ...DATETIME_OPTIONS,
  ...MALFORMED_OPTIONS,
  /** Whether a STRING field keeps the source text of a number, an array or an object, as it does when Spark reads files. */
  exactStringParsing: false,
  /** The keys that most records have, in their order, a line each. It changes only the speed. */
  likelyKeys: "",
  primitivesAsString: false,
  prefersDecimal: false,
  inferTimestamp: false,
  dropFieldIfAllNull: false,
  ignoreNullFields: true,
  pretty: false,
  sortKeys: false,
};

export type JsonOptions = Readonly<typeof JSON_OPTIONS>;
