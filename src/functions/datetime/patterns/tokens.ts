/** Splits a pattern of Java's `DateTimeFormatter`, and rejects what Spark rejects. */
import { MillraceError } from "../../../errors/millrace-error.js";

export interface FieldToken {
  readonly kind: "field";
  readonly letter: string;
  readonly count: number;
}

export type Token = FieldToken | { readonly kind: "text"; readonly text: string } | { readonly kind: "open" | "close" };

export type Purpose = "format" | "parse";

const LONGEST_PATTERN = 1000;

/** How many times each letter may be repeated. */
const COUNTS: Readonly<Record<string, readonly number[]>> = {
  ...counts("aF", [1]),
  ...counts("dhHkKms", [1, 2]),
  ...counts("D", [1, 2, 3]),
  ...counts("GMLEQqz", [1, 2, 3, 4]),
  ...counts("XxZ", [1, 2, 3, 4, 5]),
  ...counts("y", [1, 2, 3, 4, 5, 6]),
  ...counts("Sg", [1, 2, 3, 4, 5, 6, 7, 8, 9]),
  ...counts("Ov", [1, 4]),
  ...counts("V", [2]),
};

function counts(letters: string, allowed: readonly number[]): Record<string, readonly number[]> {
  return Object.fromEntries([...letters].map((letter) => [letter, allowed]));
}

/** Spark gives a pattern another error if Spark 2, which used `SimpleDateFormat`, took it. */
function invalid(pattern: string, reason: string, code = "INVALID_DATETIME_PATTERN.WITH_SUGGESTION"): MillraceError {
  const unquoted = pattern.replace(/'[^']*'/g, " ");
  const wasValid = !/X{4}|'|(?![GyMdkHmsSEDFwWahKzZYuXL])[A-Za-z]/.test(unquoted);
  const condition = wasValid ? "INCONSISTENT_BEHAVIOR_CROSS_VERSION.DATETIME_PATTERN_RECOGNITION" : code;
  return new MillraceError(condition, `'${pattern}' is not a valid date and time pattern: ${reason}.`);
}

function checkLetters(pattern: string, purpose: Purpose): void {
  for (const part of pattern.split("'").filter((_, index) => index % 2 === 0)) {
    const [weekBased] = /[YWwuec]/.exec(part) ?? [];
    if (weekBased) {
      const reason = `\`${weekBased}\` counts in weeks. Write the year as yyyy, and use extract for week numbers`;
      throw invalid(pattern, reason, "INCONSISTENT_BEHAVIOR_CROSS_VERSION.DATETIME_WEEK_BASED_PATTERN");
    }
    const [barred] = (purpose === "parse" ? /[ABnNpEFqQ]/ : /[ABnNp]/).exec(part) ?? [];
    if (barred)
      throw invalid(
        pattern,
        `\`${barred}\` cannot be used to ${purpose}`,
        "INVALID_DATETIME_PATTERN.ILLEGAL_CHARACTER",
      );
    const [long] = /([GMLEQq])\1{4}|y{7}/.exec(part) ?? [];
    if (long) throw invalid(pattern, `\`${long}\` has too many letters`, "INVALID_DATETIME_PATTERN.LENGTH");
  }
}

/** Every optional section that is opened is closed. */
export function tokenize(pattern: string, purpose: Purpose): Token[] {
  if (pattern.length > LONGEST_PATTERN)
    throw new MillraceError(
      "INVALID_DATETIME_PATTERN.LENGTH",
      `A date and time pattern has at most ${LONGEST_PATTERN} characters, but '${pattern.slice(0, 40)}…' has ${pattern.length}.`,
    );
  checkLetters(pattern, purpose);
  const tokens: Token[] = [];
  let depth = 0;
  for (const [piece, letter, quoted] of pattern.matchAll(/([A-Za-z])\1*|'((?:[^']|'')*)'(?!')|./gs)) {
    if (letter) {
      if (!COUNTS[letter]?.includes(piece.length))
        throw invalid(pattern, `\`${piece}\` is not a field. Put plain text in single quotes`);
      tokens.push({ kind: "field", letter, count: piece.length });
    } else if (piece === "[" || piece === "]") {
      depth += piece === "[" ? 1 : -1;
      if (depth < 0) throw invalid(pattern, "a `]` has no `[`");
      tokens.push({ kind: piece === "[" ? "open" : "close" });
    } else if (piece === "'") throw invalid(pattern, "a quote is not closed");
    else if ("{}#".includes(piece)) throw invalid(pattern, `\`${piece}\` is reserved. Put it in single quotes`);
    else tokens.push({ kind: "text", text: quoted === undefined ? piece : quoted.replaceAll("''", "'") || "'" });
  }
  return [...tokens, ...Array.from({ length: depth }, (): Token => ({ kind: "close" }))];
}

/** With an era in the pattern, `y` counts from 1 in each era. */
export function hasEra(tokens: readonly Token[]): boolean {
  return tokens.some((token) => token.kind === "field" && token.letter === "G");
}
