import { raise } from "../../../dialect/raise.js";
import { T } from "../../../plan/data-type.js";
import { balanced } from "../../../plan/expression.js";
import type { ResolvedRelationOf } from "../../../plan/resolved-relation.js";
import { groupKeySql, groupsSql } from "./grouping.js";
import { byPosition, type Compiler, inOrder, type Select, type Wanted } from "./select.js";

export function compileSetOperation(
  plan: ResolvedRelationOf<"setOperation">,
  wanted: Wanted,
  compiler: Compiler,
): Select {
  const { operator, all, output } = plan;
  const comparesRows = operator !== "union" || !all;
  const isUsed = (_: unknown, index: number): boolean => comparesRows || wanted.has(output[index].id);
  const sides = plan.inputs.map((input) => `(${inOrder(input, input.output.filter(isUsed), compiler)})`);
  const keywords = operator === "union" || all ? `${operator.toUpperCase()} ALL` : operator.toUpperCase();
  const rows = balanced(sides, (left, right) => `(${left} ${keywords} ${right})`);
  if (!comparesRows) return byPosition(rows, output.filter(isUsed), wanted);
  const keys = output.map(({ type }, index) => groupKeySql(`o${index}`, type, compiler.expressions.context));
  const list = keys.length > 0 ? keys : ["true"];
  return byPosition(
    operator === "union" ? groupsSql(plan, rows, list, [], compiler) : `(SELECT ${list.join(", ")} FROM ${rows})`,
    output,
    wanted,
  );
}

export function recursionName({ serial }: ResolvedRelationOf<"recursive" | "previousLevel">): string {
  return `recursion${serial}`;
}

/** Each row carries its level after its columns, so that a recursion that does not end is an error. */
export function compileRecursive(plan: ResolvedRelationOf<"recursive">, wanted: Wanted, compiler: Compiler): Select {
  const name = recursionName(plan);
  const [anchor, step] = plan.inputs.map((input) => inOrder(input, input.output, compiler));
  const advice = `A recursive table has more than ${plan.levelLimit} levels. If it does end, raise its MAX RECURSION LEVEL.`;
  const tooDeep = raise(T.int, "RECURSION_LEVEL_LIMIT_EXCEEDED", advice);
  const level =
    plan.levelLimit < 0
      ? "previous + 1"
      : `CASE WHEN previous < ${plan.levelLimit} THEN previous + 1 ELSE ${tooDeep} END`;
  const first = `SELECT *, 1 AS recursion_level FROM (${anchor})`;
  const next = `SELECT step.*, ${level} FROM (${step}) AS step, (SELECT max(recursion_level) AS previous FROM ${name})`;
  return byPosition(`(WITH RECURSIVE ${name} AS (${first} UNION ALL ${next}) FROM ${name})`, plan.output, wanted);
}
