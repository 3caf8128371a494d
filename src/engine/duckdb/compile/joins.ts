import { unsupported } from "../../../errors/millrace-error.js";
import { joinHint } from "../../../plan/hints.js";
import type { Computed } from "../../../plan/resolved-expression.js";
import type { ResolvedRelationOf } from "../../../plan/resolved-relation.js";
import { anyExpression, expressionsOf, usesAny } from "../../../plan/traversal.js";
import { Hoisting } from "./hoisting.js";
import { hintedCondition, hintedSide } from "./join-hints.js";
import { extend } from "./layers.js";
import { compileRangeJoin } from "./range-joins.js";
import { type Compiler, type Select, selecting, type Wanted, wantedFor } from "./select.js";

const KEYWORDS = {
  inner: "JOIN",
  cross: "JOIN",
  left: "LEFT JOIN",
  right: "RIGHT JOIN",
  full: "FULL JOIN",
  semi: "SEMI JOIN",
  anti: "ANTI JOIN",
};

export function compileJoin(plan: ResolvedRelationOf<"join">, wanted: Wanted, compiler: Compiler): Select {
  const indexed = compileRangeJoin(plan, wanted, compiler);
  if (indexed) return indexed;
  const { type, parameters } = plan;
  const { outerIds } = compiler.expressions;
  if (type === "full" && plan.condition && usesAny(plan.condition, outerIds)) {
    throw unsupported(
      "a column of the outer query in the condition of a FULL JOIN",
      "Use the union of a left join and an anti join.",
    );
  }
  const needed = wantedFor(expressionsOf(plan), wanted);
  const first = compiler.select(plan.left, needed);
  compiler.expressions.pass(parameters ?? []);
  const second = compiler.select(plan.right, needed);

  // The condition of an outer join can have no subquery and no column of an outer query in DuckDB. Each subquery uses
  // one side at most, so that side computes it.
  const hoisting = new Hoisting(compiler);
  const plain = plan.condition && hoisting.subqueries(plan.condition);
  const condition = plain && type !== "inner" && type !== "cross" ? hoisting.outerColumns(plain) : plain;
  const [leftIds, rightIds] = [new Set(first.ids), new Set(second.ids)];
  const [onLeft, onRight]: Computed[][] = [[], []];
  for (const part of hoisting.parts) {
    const isRight = type === "right" ? !usesAny(part.expression, leftIds) : usesAny(part.expression, rightIds);
    (isRight ? rightIds : leftIds).add(part.attribute.id);
    (isRight ? onRight : onLeft).push(part);
    needed.add(part.attribute.id);
  }
  const hint = parameters ? undefined : joinHint(plan);
  const left = hintedSide("left", extend(first, onLeft, needed, compiler), hint);
  const right = hintedSide("right", extend(second, onRight, needed, compiler), hint);
  const on = condition ? hintedCondition(compiler.expressions.sql(condition), hint) : "true";
  const dropsRight = type === "semi" || type === "anti";
  if (dropsRight && anyExpression(plan, (expression) => usesAny(expression, outerIds))) {
    // DuckDB cannot take these joins out of a correlated subquery, but it can do so with EXISTS.
    return selecting(
      left.ids,
      wanted,
      `(${left.sql}) WHERE ${type === "anti" ? "NOT " : ""}EXISTS (FROM (${right.sql}) WHERE ${on})`,
    );
  }
  // DuckDB chooses the order of joins only within one FROM clause. A hint settles the order, so it ends the clause.
  const side = ({ sql, joins }: Select): string => `(${joins !== undefined && !hint && !parameters ? joins : sql})`;
  const joins = `${side(left)} ${KEYWORDS[type]} ${parameters ? "LATERAL " : ""}${side(right)} ON ${on}`;
  const select = selecting(dropsRight ? left.ids : [...left.ids, ...right.ids], wanted, joins);
  return hint || parameters ? select : { ...select, joins };
}
