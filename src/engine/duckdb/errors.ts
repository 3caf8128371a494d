import { diskFault } from "../../contracts/disk.js";
import { parseRaised } from "../../dialect/raise.js";
import { TOO_DEEP } from "../../errors/depth.js";
import { internalError, MillraceError, messageOf } from "../../errors/millrace-error.js";
import { TIMESTAMP_OVERFLOW } from "../../functions/datetime/calendar.js";
import { thrownByScript } from "./scripts.js";

const WIDEN = "Cast to a wider type first, or use try_add and its like to get NULL instead.";
const TIMESTAMP_FAULTS = [
  "Date and time not in",
  "Date out of range in",
  ".*[Tt]imestamp.*out of range",
  "(?:Overflow|ICU).*[Tt]imestamp",
  "Type INT32 with value \\d+-\\d\\d-",
];

/** DuckDB's messages that a user's data or machine can cause, with the code and the words that we give instead. */
const KNOWN: readonly (readonly [RegExp, string, (match: RegExpExecArray) => string])[] = [
  [/^Parser Error: (memory exhausted|Max expression depth)/, "PLAN_TOO_DEEP", () => TOO_DEEP],
  [/^INTERRUPT Error/i, "OPERATION_CANCELED", () => "The query was cancelled."],
  [
    /^Out of Memory Error/,
    "OUT_OF_MEMORY",
    () => "The query needs more memory than it may use. Raise the setting millrace.memoryLimit.",
  ],
  [
    /^Out of Range Error: Overflow in (\w+) of DECIMAL/,
    "NUMERIC_VALUE_OUT_OF_RANGE.WITH_SUGGESTION",
    ([, operation]) =>
      `The result of a decimal ${operation} has more than 38 digits. Use DOUBLE, or fewer digits after the point.`,
  ],
  [
    /^Out of Range Error: Overflow in \w+ of INT(?:8|16) \((.*?)\)/,
    "BINARY_ARITHMETIC_OVERFLOW",
    ([, operation]) => `${operation} overflows. ${WIDEN}`,
  ],
  [
    /^Out of Range Error: Overflow in \w+ of INT(?:32|64) \((.*?)\)/,
    "ARITHMETIC_OVERFLOW",
    ([, operation]) => `${operation} overflows. ${WIDEN}`,
  ],
  [
    /^Out of Range Error: Overflow (?:in|on) (\w+)/,
    "ARITHMETIC_OVERFLOW",
    ([, operation]) => `Overflow in ${operation}. ${WIDEN}`,
  ],
  [
    /^(?:Out of Range|Conversion) Error: Date out of range(?! in)/,
    "ARITHMETIC_OVERFLOW",
    () => "The result is outside the range of a date.",
  ],
  [
    new RegExp(`^(?:Out of Range|Conversion) Error: (?:${TIMESTAMP_FAULTS.join("|")})`),
    "DATETIME_OVERFLOW",
    () => TIMESTAMP_OVERFLOW,
  ],
  [
    /^Invalid Input Error: More than one row returned by a subquery/,
    "SCALAR_SUBQUERY_TOO_MANY_ROWS",
    () => "A subquery that stands for a value gave more than one row. Aggregate it, or add LIMIT 1.",
  ],
  [
    /^Invalid Input Error: Map keys must be unique/,
    "DUPLICATED_MAP_KEY",
    () => "A map would hold the same key twice. Make the keys distinct first.",
  ],
];

/** Whether a query failed because a value did not fit an 18-digit decimal of DuckDB's. */
export function isShortDecimalOverflow(error: unknown): boolean {
  return (
    error instanceof MillraceError && /^(Out of Range|Conversion) Error: .*DECIMAL\(18\b/.test(messageOf(error.cause))
  );
}

/** Turns what DuckDB threw into what the user sees. DuckDB's own error stays as the cause. */
export function translateError(error: unknown): unknown {
  if (error instanceof MillraceError) return error;
  const text = messageOf(error);
  const fromScript = thrownByScript(text);
  if (fromScript)
    return fromScript.error instanceof MillraceError
      ? fromScript.error
      : internalError("A built-in function failed.", fromScript.error);
  const raised = parseRaised(text);
  if (raised) return new MillraceError(raised.code, raised.message);
  for (const [pattern, code, describe] of KNOWN) {
    const match = pattern.exec(text);
    if (match) return new MillraceError(code, describe(match), { cause: error });
  }
  const [, path, reason] = /^IO Error: .*?"([^\n]*)": ([^\n"]+)/.exec(text) ?? [];
  if (reason) return diskFault(`use ${path}`, error, reason);
  return internalError("The query failed in the engine.", error);
}
