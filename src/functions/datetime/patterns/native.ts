/** DuckDB SQL for the common patterns. Whatever it gives null for goes to the JavaScript formatter or parser. */
import { quoteString } from "../../../dialect/quote.js";
import type { SqlContext } from "../../definition.js";
import { nullUnless } from "../../scripted.js";
import { MONTH_NAMES } from "../calendar.js";
import { offsetPattern, trailingOffsetSql } from "../text-casts.js";
import { toInstantSql } from "../time-sql.js";
import type { Zone } from "../zones.js";
import { formatOffset, type OffsetStyle, offsetStyle } from "./offsets.js";
import { type FieldToken, type Purpose, type Token, tokenize } from "./tokens.js";

/**
 * A field's specifier for `strftime` and `strptime`, and the text that `strptime` may be given for it. Unguarded, it
 * takes stray spaces, missing digits and leap seconds, which Java refuses.
 */
const SPECIFIERS: Readonly<Record<string, readonly [specifier: string, guard?: string]>> = {
  yyyy: ["%Y", "\\d{4}"],
  yy: ["%y", "[0-5]\\d"],
  M: ["%-m", "\\d\\d?"],
  MM: ["%m", "\\d\\d"],
  MMM: ["%b", `(?i:${MONTH_NAMES.map((name) => name.slice(0, 3)).join("|")})`],
  MMMM: ["%B", `(?i:${MONTH_NAMES.join("|")})`],
  d: ["%-d", "\\d\\d?"],
  dd: ["%d", "\\d\\d"],
  H: ["%-H", "(?:[01]?\\d|2[0-3])"],
  HH: ["%H", "(?:[01]\\d|2[0-3])"],
  h: ["%-I", "(?:0?[1-9]|1[0-2])"],
  hh: ["%I", "(?:0[1-9]|1[0-2])"],
  m: ["%-M", "[0-5]?\\d"],
  mm: ["%M", "[0-5]\\d"],
  s: ["%-S", "[0-5]?\\d"],
  ss: ["%S", "[0-5]\\d"],
  a: ["%p", "[AaPp][Mm]"],
  SSS: ["%g", "\\d{3}"],
  SSSSSS: ["%f", "\\d{6}"],
  D: ["%-j"],
  DDD: ["%j"],
  E: ["%a"],
  EE: ["%a"],
  EEE: ["%a"],
  EEEE: ["%A"],
};

/** A bad pattern has no native form, so its error comes from JavaScript, and only if a row needs it. */
function validTokens(pattern: string, purpose: Purpose): Token[] | null {
  return pattern.includes("\0") ? null : nullUnless(false, () => tokenize(pattern, purpose));
}

function spelling({ letter, count }: FieldToken): string {
  return letter.repeat(count);
}

function specifierOf(token: Token): string | undefined {
  if (token.kind === "field") return SPECIFIERS[spelling(token)]?.[0];
  return token.kind === "text" ? token.text.replaceAll("%", "%%") : "";
}

function offsetSql(
  instant: string,
  local: string,
  zone: Zone,
  style: OffsetStyle,
  context: SqlContext,
): string | undefined {
  if (zone.fixed !== undefined) return quoteString(formatOffset(zone.fixed, style));
  if (style.least !== 2 || style.most !== 2) return undefined;
  return context.bind(`(epoch_us(${local}) - epoch_us(${instant})) // 60000000`, (minutes) => {
    const digits = `printf('%02d${style.separator}%02d', abs(${minutes}) // 60, abs(${minutes}) % 60)`;
    return `CASE WHEN ${minutes} = 0 THEN '${style.zero}' WHEN ${minutes} < 0 THEN '-' || ${digits} ELSE '+' || ${digits} END`;
  });
}

/** Right for the years 1 to 9999. `local` is the instant as clocks in the zone show it. */
export function nativeFormatSql(
  instant: string,
  local: string,
  pattern: string,
  zone: Zone,
  context: SqlContext,
): string | undefined {
  const tokens = validTokens(pattern, "format");
  if (!tokens) return undefined;
  const pieces: (string | undefined)[] = [];
  let run = "";
  const endRun = (): void => {
    // A cast prints the commonest pattern in a third of the time.
    if (run === "%Y-%m-%d") pieces.push(`CAST(CAST(${local} AS DATE) AS VARCHAR)`);
    else if (run) pieces.push(`strftime(${local}, ${quoteString(run)})`);
    run = "";
  };
  for (const token of tokens) {
    const specifier = specifierOf(token);
    if (specifier !== undefined) run += specifier;
    else if (token.kind === "field") {
      endRun();
      const style = offsetStyle(token);
      if (token.letter === "S") pieces.push(`left(strftime(${local}, '%f000'), ${token.count})`);
      else pieces.push(style && offsetSql(instant, local, zone, style, context));
    }
  }
  endRun();
  return pieces.includes(undefined) ? undefined : pieces.join(" || ") || "''";
}

function guardOf(token: Token, next: Token | undefined): string | undefined {
  if (token.kind === "text")
    return /\d/.test(token.text) ? undefined : token.text.replace(/[\\^$.|?*+()[\]{}]/g, "\\$&");
  if (token.kind !== "field") return undefined;
  // Java and DuckDB share out adjacent digits differently unless every width is fixed.
  const isNumber = (each: Token | undefined): boolean => each?.kind === "field" && !/^(a|MMM+)$/.test(spelling(each));
  const varies = (each: Token | undefined): boolean => each?.kind === "field" && each.count === 1;
  return isNumber(token) && isNumber(next) && (varies(token) || varies(next))
    ? undefined
    : SPECIFIERS[spelling(token)]?.[1];
}

/** Whether each field is there at most once, and the hour is given in one way. */
function isPlain(letters: string): boolean {
  return (
    new Set(letters).size === letters.length &&
    letters.includes("h") === letters.includes("a") &&
    !/H.*h|h.*H/.test(letters)
  );
}

/** Java reads the `+00` of `x` as a whole offset, even if minutes follow. */
function hasPlainOffset({ prefix, zero }: OffsetStyle): boolean {
  return prefix === "" && zero !== "+00";
}

/** `zone` is for text that gives none. With `zoned` false, one in the text is ignored. */
export function nativeParseSql(
  text: string,
  pattern: string,
  zone: Zone,
  zoned: boolean,
  context: SqlContext,
): string | undefined {
  const tokens = validTokens(pattern, "parse") ?? [];
  const last = tokens.at(-1);
  const style = last?.kind === "field" ? offsetStyle(last) : undefined;
  const body = style ? tokens.slice(0, -1) : tokens;
  const guards = body.map((token, index) => guardOf(token, body[index + 1]));
  const letters = body.map((token) => (token.kind === "field" ? token.letter : "")).join("");
  if (letters === "" || guards.includes(undefined) || !isPlain(letters) || (style && !hasPlainOffset(style)))
    return undefined;

  const matches = (suffix: string): string => `regexp_full_match(${text}, ${quoteString(guards.join("") + suffix)})`;
  const [defaultYear, yearSpecifier] = letters.includes("y") ? ["", ""] : ["'1970|' || ", "%Y|"];
  const read = (fields: string): string =>
    `try_strptime(${defaultYear}${fields}, ${quoteString(yearSpecifier + body.map(specifierOf).join(""))})`;
  if (!style) return `CASE WHEN ${matches("")} THEN ${toInstantSql(read(text), zone, context)} END`;
  const atUtc = style.zero === "Z" ? `WHEN ${matches("Z")} THEN ${read(`left(${text}, -1)`)} ` : "";
  const shift = zoned ? ` - ${trailingOffsetSql(text, style.separator)}` : "";
  const fields = read(`left(${text}, -${5 + style.separator.length})`);
  return `CASE ${atUtc}WHEN ${matches(offsetPattern(style.separator))} THEN ${fields}${shift} END`;
}
