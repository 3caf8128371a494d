import { T } from "../../plan/data-type.js";
import { mapList } from "../collections/lists.js";
import { type FunctionDefinition, type Script, type SqlContext, scalar } from "../definition.js";
import { strictScript } from "./text-script.js";
import { isAsciiSql } from "./text-sql.js";

/** Letters whose case pairs came with Unicode 16 and 17, after DuckDB's tables. */
const RECENT = String.raw`\x{19B}\x{264}\x{1C89}\x{1C8A}\x{A7CB}-\x{A7DC}\x{10D50}-\x{10D85}\x{16EA0}-\x{16ED3}`;

/** DuckDB maps one character to one. These are the characters that become several, or that depend on their neighbours. */
const SPECIAL = {
  upper: String.raw`[ßŉǰΐΰև\x{1E96}-\x{1E9A}\x{1F50}-\x{1FFC}\x{FB00}-\x{FB17}${RECENT}]`,
  lower: `[İΣ${RECENT}]`,
};

const SCRIPTS: Readonly<Record<keyof typeof SPECIAL, Script>> = {
  upper: strictScript("upper", [T.string], T.string, (text) => text.toUpperCase()),
  lower: strictScript("lower", [T.string], T.string, (text) => text.toLowerCase()),
};

export function letterCaseSql(to: "upper" | "lower", text: string, context: SqlContext): string {
  const special = `NOT ${isAsciiSql(text)} AND regexp_matches(${text}, '${SPECIAL[to]}')`;
  return `CASE WHEN ${special} THEN ${context.script(SCRIPTS[to], text)} ELSE ${to}(${text}) END`;
}

const IOTA_SUBSCRIPT = "\u0345";

/** Unicode's title case, which JavaScript lacks. It is the upper case, but for digraphs, ligatures and Georgian. */
function titleCase(character: string): string {
  const upper = character.toUpperCase();
  const digraph = [..."ǅǈǋǲ"].find((each) => each.toUpperCase() === upper);
  if (digraph || /[\u10d0-\u10ff]/.test(character)) return digraph ?? character;
  if (upper.length > 1 && character.normalize("NFD").endsWith(IOTA_SUBSCRIPT)) {
    const letter = upper.slice(0, -1);
    return /[\u1f80-\u1fafᾳῃῳᾼῌῼ]/.test(character) ? (letter + IOTA_SUBSCRIPT).normalize() : letter + IOTA_SUBSCRIPT;
  }
  return upper.replace(/(?<=\p{Lu}).+/u, (rest) => rest.toLowerCase());
}

const INITCAP = strictScript("initcap", [T.string], T.string, (text) =>
  text.replace(
    /([^ ])[^ ]*/gu,
    (word, initial: string) => titleCase(initial) + word.toLowerCase().slice(initial.toLowerCase().length),
  ),
);

export const letterCaseFunctions: readonly FunctionDefinition[] = [
  scalar({
    name: "initcap",
    parameters: [T.string],
    returns: T.string,
    sql: ([text], call) => {
      const words = mapList(`string_split(lower(${text}), ' ')`, call, (word) => `upper(${word}[1]) || ${word}[2:]`);
      return `CASE WHEN ${isAsciiSql(text)} THEN array_to_string(${words}, ' ') ELSE ${call.script(INITCAP, text)} END`;
    },
  }),
  scalar({
    name: "upper",
    aliases: ["ucase"],
    parameters: [T.string],
    returns: T.string,
    sql: ([text], call) => letterCaseSql("upper", text, call),
  }),
  scalar({
    name: "lower",
    aliases: ["lcase"],
    parameters: [T.string],
    returns: T.string,
    sql: ([text], call) => letterCaseSql("lower", text, call),
  }),
];
