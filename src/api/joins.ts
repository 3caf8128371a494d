import { suggest } from "../errors/suggest.js";
import { call } from "../plan/expression.js";
import type { JoinType, RelationOf } from "../plan/relation.js";
import { callError, checkText, keywords } from "./arguments.js";
import { type Column, columnOnly } from "./column.js";

export type JoinHow =
  | "inner"
  | "cross"
  | "outer"
  | "semi"
  | "anti"
  | `${"full" | "left" | "right"}${"" | "outer" | "_outer"}`
  | `left${"" | "_"}${"semi" | "anti"}`
  | (string & {});

/** The names of columns that both sides have, or conditions that must all hold. */
type JoinKeys = string | Column | readonly string[] | readonly Column[];

export interface JoinOptions<How = JoinHow> {
  readonly on?: JoinKeys;
  readonly how?: How;
}

const JOIN_TYPES: ReadonlyMap<string, JoinType> = new Map([
  ...(["inner", "cross", "semi", "anti", "full", "left", "right"] as const).map((type) => [type, type] as const),
  ...(["full", "left", "right"] as const).map((type) => [`${type}outer`, type] as const),
  ["outer", "full"],
  ["leftsemi", "semi"],
  ["leftanti", "anti"],
]);

/** @internal */
export function joinClause(
  keysGiven: unknown,
  howGiven: unknown,
): Pick<RelationOf<"join">, "type" | "using" | "condition"> {
  const args = howGiven === undefined ? [keysGiven] : [keysGiven, howGiven];
  const { on, how = "inner" } = keywords<JoinOptions>("join", args, ["on", "how"]);
  const type = JOIN_TYPES.get(checkText("A join's type", how).toLowerCase().replaceAll("_", ""));
  if (!type) throw callError("UNSUPPORTED_JOIN_TYPE", `There is no join \`${how}\`.${suggest(how, JOIN_TYPES.keys())}`);
  const keys = [on ?? []].flat();
  if (keys.length === 0) return { type };
  if (keys.every((key) => typeof key === "string")) return { type, using: keys };
  const conditions = keys.map((key) => columnOnly("A join's condition", key, "all Columns or all names"));
  return { type, condition: conditions.reduce((all, next) => call("and", all, next)) };
}
