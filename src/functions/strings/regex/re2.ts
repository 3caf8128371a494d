import { quoteString } from "../../../dialect/quote.js";
import { MillraceError } from "../../../errors/millrace-error.js";
import type { Value } from "../../../plan/value.js";
import { isAsciiSql } from "../text-sql.js";
import { type CharSet, listed, onlyMember } from "./char-set.js";
import { GENERAL_CATEGORY, LINE_TERMINATORS } from "./named-classes.js";
import { parseRegex } from "./parse.js";
import { type Anchor, lengthBounds, nodesOf, type Regex, type RegexNode } from "./syntax.js";

/** A Java pattern in the form that DuckDB's engine, RE2, gives the same first match and groups for. */
export interface NativeRegex extends Regex {
  /** The pattern as a SQL string. */
  readonly sql: string;
  /** The only text that it matches, if it is plain text. */
  readonly literal?: string;
  /** The engines differ in where they go on after an empty match. */
  readonly matchesEmpty: boolean;
  /** It can match only at the start of a text, and so only once. */
  readonly matchesOnce: boolean;
  readonly anchors: ReadonlySet<Anchor>;
}

/** RE2 refuses more repetitions than this, counting nested ones, and its programs grow with them. */
const LARGEST_SIZE = 1000;
const PROPERTY_SIZE = 20;
/** The last two are exact only for some texts; see `nativeWhereExact`. */
const ANCHORS: Partial<Record<Anchor, string>> = { start: "^", end: "$", finalLineEnd: "$", boundary: "\\b" };

function characterRe2(code: number): string {
  const character = String.fromCodePoint(code);
  return /\w/.test(character) ? character : `\\x{${code.toString(16)}}`;
}

/** The RE2 pattern of a plain text. */
export function literalRe2(text: string): string {
  return [...text].map((character) => characterRe2(character.codePointAt(0) as number)).join("");
}

function joined(parts: readonly (string | undefined)[], separator: string): string | undefined {
  return parts.includes(undefined) ? undefined : parts.join(separator);
}

function membersRe2(set: CharSet): string | undefined {
  switch (set.kind) {
    case "ranges":
      return set.ranges.map(([a, b]) => (a === b ? characterRe2(a) : `${characterRe2(a)}-${characterRe2(b)}`)).join("");
    case "property":
      // RE2 has no notion of unassigned code points, which C and Cn hold.
      return GENERAL_CATEGORY.test(set.name) && !/^Cn?$/.test(set.name) ? `\\p{${set.name}}` : undefined;
    case "not":
      return set.set.kind === "property" ? membersRe2(set.set)?.replace("p", "P") : undefined;
    case "union":
      return joined(set.sets.map(membersRe2), "");
    default:
      return undefined;
  }
}

function setRe2(set: CharSet): string | undefined {
  const only = onlyMember(set);
  if (only !== undefined) return characterRe2(only);
  const members = membersRe2(set.kind === "not" ? set.set : set);
  return members ? `[${set.kind === "not" ? "^" : ""}${members}]` : undefined;
}

function nodeRe2(node: RegexNode): string | undefined {
  switch (node.kind) {
    case "set":
      return setRe2(node.set);
    case "sequence":
      return joined(node.parts.map(nodeRe2), "");
    case "choice":
      return joined(["(?:", joined(node.parts.map(nodeRe2), "|"), ")"], "");
    case "capture":
      return joined(["(", nodeRe2(node.body), ")"], "");
    case "repeat": {
      if (node.most > 1 && lengthBounds(node.body)[0] === 0) return undefined;
      const counts = `{${node.least},${Number.isFinite(node.most) ? node.most : ""}}${node.lazy ? "?" : ""}`;
      return joined(["(?:", nodeRe2(node.body), ")", counts], "");
    }
    case "anchor":
      return ANCHORS[node.at];
    default:
      return undefined;
  }
}

function sizeOf(node: RegexNode): number {
  if ("parts" in node) return node.parts.reduce((sum, part) => sum + sizeOf(part), 0);
  if (node.kind === "repeat")
    return sizeOf(node.body) * Math.max(1, Number.isFinite(node.most) ? node.most : node.least);
  if ("body" in node) return sizeOf(node.body);
  return node.kind === "set" && node.set.kind !== "ranges" ? PROPERTY_SIZE : 1;
}

function startsAnchored(node: RegexNode): boolean {
  if (node.kind === "sequence") return node.parts.length > 0 && startsAnchored(node.parts[0]);
  return node.kind === "anchor" && node.at === "start";
}

function literalOf(node: RegexNode): string | undefined {
  if (node.kind === "sequence") return joined(node.parts.map(literalOf), "");
  const code = node.kind === "set" ? onlyMember(node.set) : undefined;
  return code === undefined || (code >= 0xd800 && code <= 0xdfff) ? undefined : String.fromCodePoint(code);
}

/** Undefined for a pattern that is not a constant, that RE2 cannot run, or that is invalid, which is an error only for a row. */
export function nativeRegex(pattern: Value | undefined): NativeRegex | undefined {
  if (typeof pattern !== "string") return undefined;
  let regex: Regex;
  try {
    regex = parseRegex(pattern);
  } catch (error) {
    if (error instanceof MillraceError) return undefined;
    throw error;
  }
  const { root } = regex;
  const source = sizeOf(root) <= LARGEST_SIZE ? nodeRe2(root) : undefined;
  if (source === undefined) return undefined;
  return {
    ...regex,
    sql: quoteString(source),
    literal: literalOf(root),
    matchesEmpty: lengthBounds(root)[0] === 0,
    matchesOnce: startsAnchored(root),
    anchors: new Set(nodesOf(root).flatMap((node) => (node.kind === "anchor" ? [node.at] : []))),
  };
}

/** Java's `\b` knows every alphabet, and its `$` also matches before a last line break. Only such rows take the fallback. */
export function nativeWhereExact(
  { anchors }: NativeRegex,
  text: string,
  native: string,
  fallback: () => string,
): string {
  const endsInBreak = `regexp_matches(${text}, ${quoteString(`${setRe2(listed(LINE_TERMINATORS))}$`)})`;
  const conditions = [
    ...(anchors.has("boundary") ? [isAsciiSql(text)] : []),
    ...(anchors.has("finalLineEnd") ? [`NOT ${endsInBreak}`] : []),
  ];
  return conditions.length === 0
    ? native
    : `CASE WHEN NOT (${conditions.join(" AND ")}) THEN ${fallback()} ELSE ${native} END`;
}
