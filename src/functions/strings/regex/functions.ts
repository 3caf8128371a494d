import { quoteString } from "../../../dialect/quote.js";
import { MillraceError } from "../../../errors/millrace-error.js";
import { T } from "../../../plan/data-type.js";
import { type FunctionDefinition, macro, type Script, type SqlCall, scalar } from "../../definition.js";
import { constant, optional } from "../../parameters.js";
import { strictScript, wellFormed } from "../text-script.js";
import { type Match, matcherFor } from "./matcher.js";
import { type NativeRegex, nativeRegex, nativeWhereExact } from "./re2.js";
import { parseReplacement } from "./replacement.js";

const STRINGS = T.array(T.string, false);
/** DuckDB and RE2 name a group by one digit. */
const LAST_NATIVE_GROUP = 9;

function groupOf({ groups }: Match, index: number): string {
  if (index >= 0 && index < groups.length) return wellFormed(groups[index]);
  const message = `The group index must be from 0 to ${groups.length - 1} for this regular expression, but is ${index}.`;
  throw new MillraceError("INVALID_PARAMETER_VALUE.REGEX_GROUP_INDEX", message);
}

function split(text: string, pattern: string, limit: number): string[] {
  const most = limit > 0 ? limit - 1 : Number.POSITIVE_INFINITY;
  if (pattern === "" && text !== "") {
    const characters = [...text];
    return characters.length > most ? [...characters.slice(0, most), characters.slice(most).join("")] : characters;
  }
  // An empty match at the very start makes no empty first part.
  const cuts = matcherFor(pattern)
    .find(text, most + 1)
    .filter(({ end }) => end > 0)
    .slice(0, most);
  return [0, ...cuts.map(({ end }) => end)].map((from, index) => wellFormed(text.slice(from, cuts[index]?.start)));
}

function replace(text: string, pattern: string, replacement: string, position: number): string {
  const matcher = matcherFor(pattern);
  if (position > 1 && position > text.length) return text;
  const searched = text.slice(position - 1);
  const matches = matcher.find(searched);
  if (matches.length === 0) return text;
  const parts = parseReplacement(replacement, matcher.regex);
  if (!parts) {
    const reason = `names a group that '${pattern}' lacks, or has a stray $ or backslash. A backslash makes either plain.`;
    throw new MillraceError("INVALID_REGEXP_REPLACE", `The replacement '${replacement}' ${reason}`);
  }
  let [result, from] = [text.slice(0, position - 1), 0];
  for (const { start, end, groups } of matches) {
    result += searched.slice(from, start);
    for (const part of parts) result += typeof part === "string" ? part : groups[part];
    from = end;
  }
  return wellFormed(result + searched.slice(from));
}

const TEXT_PATTERN_NUMBER = [T.string, T.string, T.int] as const;
const SPLIT = strictScript("split", TEXT_PATTERN_NUMBER, STRINGS, split);
const REPLACE = strictScript("regexp_replace", [T.string, T.string, T.string, T.int], T.string, replace);
const MATCHES = strictScript(
  "rlike",
  [T.string, T.string],
  T.boolean,
  (text, pattern) => matcherFor(pattern).find(text, 1).length > 0,
);
const EXTRACT = strictScript("regexp_extract", TEXT_PATTERN_NUMBER, T.string, (text, pattern, group) => {
  const [match] = matcherFor(pattern).find(text, 1);
  return match ? groupOf(match, group) : "";
});
const EXTRACT_ALL = strictScript("regexp_extract_all", TEXT_PATTERN_NUMBER, STRINGS, (text, pattern, group) =>
  matcherFor(pattern)
    .find(text)
    .map((match) => groupOf(match, group)),
);
const COUNT = strictScript(
  "regexp_count",
  [T.string, T.string],
  T.int,
  (text, pattern) => matcherFor(pattern).find(text).length,
);
const POSITION = strictScript("regexp_instr", TEXT_PATTERN_NUMBER, T.int, (text, pattern) => {
  const [match] = matcherFor(pattern).find(text, 1);
  return match ? [...text.slice(0, match.start)].length + 1 : 0;
});

type Lowering = (args: readonly string[], call: SqlCall) => string;

/** For a function of a text and a pattern: `native` gives DuckDB's SQL where it has any, and the script does the rest. */
function lowering(
  script: Script,
  native: (text: string, regex: NativeRegex, call: SqlCall) => string | undefined,
): Lowering {
  return (args, call) => {
    const fallback = (): string => call.script(script, ...args);
    const regex = nativeRegex(call.constant(1));
    const sql = regex && native(args[0], regex, call);
    return regex && sql ? nativeWhereExact(regex, args[0], sql, fallback) : fallback();
  };
}

function nativeGroup({ groupCount }: NativeRegex, call: SqlCall): number | undefined {
  const group = call.constant(2);
  return typeof group === "number" && group >= 0 && group <= Math.min(groupCount, LAST_NATIVE_GROUP)
    ? group
    : undefined;
}

function nativeSplit(text: string, regex: NativeRegex, call: SqlCall): string | undefined {
  const limit = call.constant(2);
  if (typeof limit !== "number") return undefined;
  if (regex.literal === undefined) {
    // DuckDB searches each remainder as if it were a whole text, which misleads anchors.
    return limit <= 0 && !regex.matchesEmpty && regex.anchors.size === 0
      ? `regexp_split_to_array(${text}, ${regex.sql})`
      : undefined;
  }
  if (regex.literal === "" && call.constant(1) !== "") return undefined;
  const separator = quoteString(regex.literal);
  const all = `string_split(${text}, ${separator})`;
  if (limit <= 0) return all;
  return call.bind(all, (parts) => {
    const shortened = `list_append(${parts}[1:${limit - 1}], array_to_string(${parts}[${limit}:], ${separator}))`;
    return `CASE WHEN len(${parts}) > ${limit} THEN ${shortened} ELSE ${parts} END`;
  });
}

function nativeReplace(text: string, regex: NativeRegex, call: SqlCall): string | undefined {
  const replacement = call.constant(2);
  if ((regex.matchesEmpty && !regex.matchesOnce) || typeof replacement !== "string" || call.constant(3) !== 1)
    return undefined;
  const parts = parseReplacement(replacement, regex);
  if (!parts || parts.some((part) => typeof part === "number" && part > LAST_NATIVE_GROUP)) return undefined;
  if (regex.literal && parts.every((part) => typeof part === "string")) {
    return `replace(${text}, ${quoteString(regex.literal)}, ${quoteString(parts.join(""))})`;
  }
  const rewrite = parts.map((part) => (typeof part === "number" ? `\\${part}` : part.replaceAll("\\", "\\\\")));
  return `regexp_replace(${text}, ${regex.sql}, ${quoteString(rewrite.join(""))}, 'g')`;
}

export const regexPredicates: readonly FunctionDefinition[] = [
  scalar({
    name: "rlike",
    aliases: ["regexp", "regexp_like"],
    parameters: [T.string, T.string],
    returns: T.boolean,
    label: (args, { name }) => `${name.toUpperCase()}(${args.join(", ")})`,
    sql: lowering(MATCHES, (text, regex) => `regexp_matches(${text}, ${regex.sql})`),
  }),
];

export const regexFunctions: readonly FunctionDefinition[] = [
  scalar({
    name: "split",
    parameters: [T.string, T.string, optional(T.int, -1)],
    returns: STRINGS,
    sql: lowering(SPLIT, nativeSplit),
  }),
  scalar({
    name: "regexp_replace",
    parameters: [T.string, T.string, T.string, constant(optional(T.int, 1))],
    returns: (call) => {
      const position = call.constant(3);
      if (typeof position !== "number" || position > 0) return T.string;
      const message = `The position of \`regexp_replace\` counts from 1, but is ${position}.`;
      throw new MillraceError("DATATYPE_MISMATCH.VALUE_OUT_OF_RANGE", message);
    },
    sql: lowering(REPLACE, nativeReplace),
  }),
  scalar({
    name: "regexp_extract",
    parameters: [T.string, T.string, optional(T.int, 1)],
    returns: T.string,
    sql: lowering(EXTRACT, (text, regex, call) => {
      const group = nativeGroup(regex, call);
      return group === undefined ? undefined : `regexp_extract(${text}, ${regex.sql}, ${group})`;
    }),
  }),
  scalar({
    name: "regexp_extract_all",
    parameters: [T.string, T.string, optional(T.int, 1)],
    returns: T.array(T.string),
    sql: lowering(EXTRACT_ALL, (text, regex, call) => {
      const group = nativeGroup(regex, call);
      if (group === undefined || regex.matchesEmpty) return undefined;
      const [found, each] = [`regexp_extract_all(${text}, ${regex.sql}, ${group})`, call.freshName()];
      return group === 0 ? found : `list_transform(${found}, lambda ${each}: coalesce(${each}, ''))`;
    }),
  }),
  scalar({
    name: "regexp_count",
    parameters: [T.string, T.string],
    returns: T.int,
    sql: lowering(COUNT, (text, { sql, matchesEmpty }) =>
      matchesEmpty ? undefined : `CAST(len(regexp_extract_all(${text}, ${sql})) AS INTEGER)`,
    ),
  }),
  scalar({
    name: "regexp_instr",
    parameters: [T.string, T.string, optional(T.int, 0)],
    returns: T.int,
    sql: (args, call) => call.script(POSITION, ...args),
  }),
  macro({
    name: "regexp_substr",
    parameters: [T.string, T.string],
    expand: (args, build) =>
      build.call("nullif", build.call("regexp_extract", ...args, build.literal(0, T.int)), build.literal("", T.string)),
  }),
];
