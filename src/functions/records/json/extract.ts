/** The functions that look into JSON with no schema. */
import { quoteString } from "../../../dialect/quote.js";
import { MillraceError } from "../../../errors/millrace-error.js";
import { field, T, typeSql } from "../../../plan/data-type.js";
import { JSON_DIALECT, type Json, jsonOfKind, parseJson } from "../../../plan/json-text.js";
import { once } from "../../collections/lists.js";
import { type FunctionDefinition, generator, type SqlCall, scalar } from "../../definition.js";
import { ANY, rest } from "../../parameters.js";
import { strictScript, wellFormed } from "../../strings/text-script.js";
import { findsSql, nullsAsStrings, ONLY_STRING } from "../../strings/text-sql.js";
import { type PathStep, parseJsonPath, selectJson } from "./path.js";
import { isCleanSql, isPlainKey, keyPattern, STRING } from "./patterns.js";
import { textOfJson } from "./print.js";

const DIALECT = { ...JSON_DIALECT, allowNonNumericNumbers: false, allowUnquotedControlChars: true };

function parse(text: string): Json | undefined {
  return parseJson(text, DIALECT);
}

const SELECT = strictScript("get_json_object", [T.string, T.string], T.string, (text, path) => {
  const [json, steps] = [parse(text), parseJsonPath(path)];
  return json === undefined || !steps ? null : selectJson(json, steps);
});
const MEMBER = strictScript("json_tuple", [T.string, T.string], T.string, (text, name) => {
  const entry = jsonOfKind(parse(text), "object")?.entries.findLast(([key, value]) => key === name && value !== null);
  return entry ? textOfJson(entry[1]) : null;
});
const LENGTH = strictScript(
  "json_array_length",
  [T.string],
  T.int,
  (text) => jsonOfKind(parse(text), "array")?.items.length ?? null,
);
const KEYS = strictScript(
  "json_object_keys",
  [T.string],
  T.array(T.string),
  (text) => jsonOfKind(parse(text), "object")?.entries.map(([key]) => wellFormed(key)) ?? null,
);

/** The numbers that Java writes with no exponent, as DuckDB does. */
const PLAIN_NUMBER = String.raw`-?(?:\d+|[1-9]\d{0,6}\.\d+|0\.(?:0+|0{0,2}[1-9]\d*))`;
/** Any JSON that DuckDB writes back as Spark does. */
const ORDINARY = String.raw`(?:[\s\[{]*(?:${STRING}|${PLAIN_NUMBER}|true|false|null)?[\s\]}]*(?:[,:]|$))*`;

function nativePath(steps: readonly PathStep[]): string | undefined {
  const parts = steps.map((step) => {
    if (typeof step === "number") return step < 2 ** 31 ? `[${step}]` : undefined;
    return typeof step === "string" && isPlainKey(step) ? `."${step}"` : undefined;
  });
  return parts.includes(undefined) ? undefined : quoteString(`$${parts.join("")}`);
}

/** Spark escapes the characters beyond U+FFFF in an array or an object that it copies, and DuckDB does not. */
function extractSql(text: string, path: string, careful: string, call: SqlCall): string {
  const needsEscapes = (found: string): string => findsSql(found, String.raw`^[\[{].*[\x{10000}-\x{10ffff}]`);
  return once(
    `json_extract_string(${text}, ${path})`,
    call,
    (found) => `CASE WHEN ${found}[1] IN ('[', '{') AND ${needsEscapes(found)} THEN ${careful} ELSE ${found} END`,
  );
}

function repeated(name: string): string {
  return `${keyPattern(name)}(?s:.*)${keyPattern(name)}`;
}

function getJsonObject([text, path]: readonly string[], call: SqlCall): string {
  const careful = call.script(SELECT, text, path);
  const given = call.constant(1);
  const steps = typeof given === "string" ? parseJsonPath(given) : undefined;
  const native = steps && nativePath(steps);
  if (!native) return careful;
  const clean = isCleanSql(text, ORDINARY);
  const found = extractSql(text, native, careful, call);
  // A null that is not a key's value is the text `null`.
  const value =
    typeof steps.at(-1) === "string" ? found : `coalesce(${found}, CAST(json_extract(${text}, ${native}) AS VARCHAR))`;
  // Where the first of two equal keys leads nowhere, Spark tries the second.
  const repeats = steps.filter((step) => typeof step === "string").map((name) => findsSql(text, repeated(name)));
  return `coalesce(CASE WHEN ${clean} THEN ${value} END, CASE WHEN ${[`NOT ${clean}`, ...repeats].join(" OR ")} THEN ${careful} END)`;
}

function jsonTuple([record, ...names]: readonly string[], call: SqlCall): string[] {
  return names.map((nameSql, index) => {
    const name = call.constant(index + 1);
    const member = call.bind(record, (text) => {
      const careful = call.script(MEMBER, text, nameSql);
      const native = typeof name === "string" ? nativePath([name]) : undefined;
      if (!native) return careful;
      return `CASE WHEN ${isCleanSql(text, ORDINARY, repeated(name as string))} THEN ${extractSql(text, native, careful, call)} ELSE ${careful} END`;
    });
    return `[${member}]`;
  });
}

export const extractingFunctions: readonly FunctionDefinition[] = [
  scalar({
    name: "get_json_object",
    parameters: [ONLY_STRING, ONLY_STRING],
    coerce: nullsAsStrings,
    returns: T.string,
    nullable: true,
    sql: getJsonObject,
  }),
  generator({
    name: "json_tuple",
    parameters: [ANY, ANY, rest(ANY)],
    columns: ({ args }) => {
      const wrong = args.find(({ type }) => type.kind !== "string");
      if (!wrong) return args.slice(1).map((_, index) => field(`c${index}`, T.string));
      const message = `\`json_tuple\` takes only strings, but \`${wrong.label}\` is ${typeSql(wrong.type)}. Add a cast.`;
      throw new MillraceError("DATATYPE_MISMATCH.NON_STRING_TYPE", message);
    },
    sql: jsonTuple,
  }),
  scalar({
    name: "json_array_length",
    parameters: [ONLY_STRING],
    coerce: nullsAsStrings,
    returns: T.int,
    nullable: true,
    sql: ([text], call) =>
      `CASE WHEN ${isCleanSql(text, `\\[${ORDINARY}`)} THEN CAST(json_array_length(${text}) AS INTEGER) ELSE ${call.script(LENGTH, text)} END`,
  }),
  scalar({
    name: "json_object_keys",
    parameters: [ONLY_STRING],
    coerce: nullsAsStrings,
    returns: T.array(T.string),
    nullable: true,
    sql: ([text], call) =>
      `CASE WHEN ${isCleanSql(text, `\\{${ORDINARY}`)} THEN json_keys(${text}) ELSE ${call.script(KEYS, text)} END`,
  }),
];
