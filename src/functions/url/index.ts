import { quoteString } from "../../dialect/quote.js";
import { MillraceError } from "../../errors/millrace-error.js";
import { T } from "../../plan/data-type.js";
import { type FunctionDefinition, type SqlCall, scalar } from "../definition.js";
import { optional } from "../parameters.js";
import { nullUnless, scripted } from "../scripted.js";
import { matcherFor } from "../strings/regex/matcher.js";
import { findsSql, matchesSql } from "../strings/text-sql.js";
import { parseUri, type UriPart } from "./uri.js";

const PLAIN = String.raw`[\w!.~'()*;:@&=+$,/-]|%[\da-fA-F]{2}`;
const LABEL = String.raw`(?:[a-zA-Z\d-]*[a-zA-Z\d])?`;
const SERVER = String.raw`(?:[a-zA-Z\d]${LABEL}\.)*[a-zA-Z]${LABEL}(?::\d{1,5})?`;
/** A URL with a scheme and a host name, and no user. DuckDB takes these apart itself. */
const ORDINARY_URL = String.raw`[a-z]+://${SERVER}(?:/(?:${PLAIN})*)?(?:\?(?:${PLAIN}|\?)*)?(?:#(?:${PLAIN}|\?)*)?`;

/** For an ordinary URL, the pattern whose group is each part. */
const PART_PATTERNS: Readonly<Record<Exclude<UriPart, "USERINFO">, string>> = {
  PROTOCOL: "^([^:]*)",
  AUTHORITY: "^[^/]*//([^/?#]*)",
  HOST: "^[^/]*//([^:/?#]*)",
  PATH: "^[^/]*//[^/?#]*([^?#]*)",
  FILE: "^[^/]*//[^/?#]*([^#]*)",
  QUERY: String.raw`^[^?#]*\?([^#]*)`,
  REF: "^[^#]*#(.*)",
};

function partPattern(call: SqlCall): string | undefined {
  const [part, key] = [call.constant(1), call.constant(2)];
  if (call.args.length === 2) return Object.entries(PART_PATTERNS).find(([name]) => name === part)?.[1];
  return part === "QUERY" && typeof key === "string" && /^[\w-]+$/.test(key)
    ? String.raw`^[^?#]*\?(?:[^#]*?&)??${key}=([^&#]*)`
    : undefined;
}

function urlPart(url: string, part: string, key: string | undefined, failing: boolean): string | undefined {
  if (key !== undefined && part !== "QUERY") return undefined;
  const uri = parseUri(url);
  if (!uri && failing)
    throw new MillraceError("INVALID_URL", `'${url}' is not a valid URL. try_parse_url gives null instead.`);
  const value = uri && Object.hasOwn(uri, part) ? uri[part as UriPart] : undefined;
  // Spark takes the key as a regular expression.
  return key === undefined || value === undefined
    ? value
    : matcherFor(`(&|^)${key}=([^&]*)`).find(value, 1)[0]?.groups[2];
}

function parseUrl(name: string): FunctionDefinition {
  const sql = (args: readonly string[], call: SqlCall): string => {
    const failing = name === "parse_url" && call.settings.ansi;
    const typed = args.map((arg) => [arg, T.string] as const);
    const careful = scripted(
      call,
      `parse_url ${failing}`,
      typed,
      T.string,
      (url: string, part: string, ...key: string[]) => urlPart(url, part, key[0], failing),
    );
    const [url, pattern] = [args[0], partPattern(call)];
    if (!pattern) return careful;
    const native = `CASE WHEN ${findsSql(url, pattern)} THEN regexp_extract(${url}, ${quoteString(pattern)}, 1) END`;
    return `CASE WHEN ${matchesSql(url, ORDINARY_URL)} THEN ${native} ELSE ${careful} END`;
  };
  return scalar({ name, parameters: [T.string, T.string, optional(T.string)], returns: T.string, nullable: true, sql });
}

function decodeUrl(text: string): string {
  if (/%(?![\da-f]{2})/i.test(text)) {
    throw new MillraceError(
      "CANNOT_DECODE_URL",
      `In '${text}', a % is not followed by two hex digits. try_url_decode gives null instead.`,
    );
  }
  // Java repairs an encoded surrogate with one replacement character, where Node would use one for each byte.
  return text
    .replaceAll("+", " ")
    .replace(/%ed%[ab].(?:%[89ab].)?/gi, "%ff")
    .replace(/(?:%..)+/g, (run) => Buffer.from(run.replaceAll("%", ""), "hex").toString());
}

/** Escapes of ASCII, and of the longer characters whose bytes are surely valid UTF-8. */
const VALID_ESCAPES = String.raw`(?i)(?:[^%]|%[0-7][\da-f]|%(?:c[2-9a-f]|d[\da-f]|(?:e[1-9abcef]|f0%9[\da-f])%[89ab][\da-f])%[89ab][\da-f])*`;

function urlDecode(name: string, failing: boolean): FunctionDefinition {
  return scalar({
    name,
    parameters: [T.string],
    returns: T.string,
    nullable: true,
    sql: ([text], call) => {
      const careful = scripted(call, name, [[text, T.string]], T.string, (value: string) =>
        nullUnless(failing, () => decodeUrl(value)),
      );
      return `CASE WHEN ${matchesSql(text, VALID_ESCAPES)} THEN url_decode(replace(${text}, '+', ' ')) ELSE ${careful} END`;
    },
  });
}

export const urlFunctions: readonly FunctionDefinition[] = [
  parseUrl("parse_url"),
  parseUrl("try_parse_url"),
  urlDecode("url_decode", true),
  urlDecode("try_url_decode", false),
  scalar({
    name: "url_encode",
    parameters: [T.string],
    returns: T.string,
    nullable: true,
    // Java encodes for forms, which differs from DuckDB in these three characters.
    sql: ([text]) => `replace(replace(replace(url_encode(${text}), '%20', '+'), '%2A', '*'), '~', '%7E')`,
  }),
];
