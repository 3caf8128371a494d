// Text to values by Spark's CSV rules. DuckDB's own conversions take `1.6`, `0x10` and `1_000` for integers.
import type { SqlTools } from "../../src/contracts/file-format.js";
import { type DataType, isFloating, isIntegral, T } from "../../src/plan/data-type.js";
import { hasSpellings } from "../spellings/file-spelling.js";
import type { ReadOptions } from "./options.js";

/** A conversion in two steps, so that the first can be a column that is computed once. */
export interface Conversion {
  /** The value, or null if the text is surely bad. */
  readonly attempt: string;
  /** Whether an attempt that is not null is right. Left out if it always is. */
  readonly confirm?: (attempt: string) => string;
}

/** With OR, DuckDB would keep trying the costly test first, and sort the rows that pass. */
function orElse(usual: string, costly: string): string {
  return `(CASE WHEN ${usual} THEN true ELSE ${costly} END)`;
}

export function conversion(text: string, type: DataType, options: ReadOptions, given: SqlTools): Conversion {
  const tools = given.inZone(options.timeZone);
  const cast = (sql: string): string => tools.cast(sql, T.string, type, "try");
  const withPattern = (name: string, pattern: string): string =>
    tools.apply(name, [text, T.string], { value: pattern, type: T.string });
  const spelled = hasSpellings(type, options);
  // A cast takes a spreadsheet's day number, such as 45720, for a year.
  const notSerial = spelled ? (): string => `(strlen(${text}) <> 5 OR contains(${text}, ':'))` : undefined;
  if (isIntegral(type)) {
    return {
      attempt: `TRY_CAST(${text} AS ${tools.storageType(type)})`,
      confirm: (attempt) =>
        orElse(`CAST(${attempt} AS VARCHAR) = ${text}`, `regexp_full_match(${text}, '[+-]?[0-9]+')`),
    };
  }
  if (isFloating(type)) {
    const specials = [
      [options.nanValue, Number.NaN],
      [options.positiveInf, Number.POSITIVE_INFINITY],
      [options.negativeInf, Number.NEGATIVE_INFINITY],
    ] as const;
    const branches = specials.map(
      ([spelling, value]) => `WHEN ${text} = ${tools.text(spelling)} THEN ${tools.literal(value, type)}`,
    );
    return {
      attempt: `CASE ${branches.join(" ")} ELSE ${cast(text)} END`,
      // A cast takes "inf" and "nan" in any letter case. A CSV file may use only Java's spellings and the options'.
      confirm: (attempt) => {
        const spellings = [...specials.map(([spelling]) => spelling), "NaN", "Infinity", "+Infinity", "-Infinity"];
        const isSpelled = `trim(${text}) IN (${spellings.map(tools.text).join(", ")}) OR regexp_matches(${text}, '[0-9]')`;
        return orElse(`isfinite(${attempt})`, isSpelled);
      },
    };
  }
  switch (type.kind) {
    case "string":
      return { attempt: text };
    case "boolean":
      return { attempt: `CASE lower(${text}) WHEN 'true' THEN true WHEN 'false' THEN false END` };
    case "decimal":
      // Spark drops every comma, and so reads 12,5 as 125. Where spellings are detected, commas are left to that.
      return {
        attempt: cast(spelled ? text : `replace(${text}, ',', '')`),
        confirm: () => `NOT contains(${text}, ' ')`,
      };
    case "date":
      return {
        attempt: options.dateFormat === undefined ? cast(text) : withPattern("try_to_date", options.dateFormat),
        confirm: notSerial,
      };
    case "timestamp":
      return {
        attempt:
          options.timestampFormat === undefined ? cast(text) : withPattern("try_to_timestamp", options.timestampFormat),
        confirm: notSerial,
      };
    case "timestamp_ntz":
      return {
        attempt:
          options.timestampNTZFormat === undefined
            ? cast(text)
            : tools.apply(
                "parse_timestamp_ntz",
                [text, T.string],
                { value: options.timestampNTZFormat, type: T.string },
                { value: false, type: T.boolean },
              ),
        // A cast drops a zone, but a CSV file may not have one here.
        confirm:
          options.timestampNTZFormat === undefined
            ? () => `NOT regexp_matches(${text}, ':[0-9.]+ *[-+A-Za-z]') AND ${notSerial?.() ?? true}`
            : undefined,
      };
    default:
      return { attempt: cast(text) };
  }
}

/** Whether text that is not null converts. `attempt` may name a column that holds the attempt. */
export function converts({ attempt: sql, confirm }: Conversion, attempt = sql): string {
  return `(${attempt} IS NOT NULL${confirm ? ` AND ${confirm(attempt)}` : ""})`;
}
