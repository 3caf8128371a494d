import { T } from "../../plan/data-type.js";
import { type FunctionDefinition, type Script, type SqlContext, scalar } from "../definition.js";
import { strictScript } from "./text-script.js";
import { isAsciiSql } from "./text-sql.js";

/** DuckDB maps one character to one. These are the characters that become several, or that depend on their neighbours. */
const SPECIAL = {
  upper: String.raw`[ßŉǰΐΰև\x{1E96}-\x{1E9A}\x{1F50}-\x{1FFC}\x{FB00}-\x{FB17}]`,
  lower: "[İΣ]",
};

const SCRIPTS: Readonly<Record<keyof typeof SPECIAL, Script>> = {
  upper: strictScript("upper", [T.string], T.string, (text) => text.toUpperCase()),
  lower: strictScript("lower", [T.string], T.string, (text) => text.toLowerCase()),
};

export function letterCaseSql(to: "upper" | "lower", text: string, context: SqlContext): string {
  const special = `NOT ${isAsciiSql(text)} AND regexp_matches(${text}, '${SPECIAL[to]}')`;
  return `CASE WHEN ${special} THEN ${context.script(SCRIPTS[to], text)} ELSE ${to}(${text}) END`;
}

export const letterCaseFunctions: readonly FunctionDefinition[] = [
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
