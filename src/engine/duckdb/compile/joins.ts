import type { Computed } from "../../../plan/resolved-expression.js";
import type { ResolvedRelationOf } from "../../../plan/resolved-relation.js";
import { expressionsOf, usesAny } from "../../../plan/traversal.js";
import { Hoisting } from "./hoisting.js";
import { extend } from "./projections.js";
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
  const { type, parameters } = plan;
  const needed = wantedFor(expressionsOf(plan), wanted);
  const first = compiler.select(plan.left, needed);
  compiler.expressions.pass(parameters ?? []);
  const second = compiler.select(plan.right, needed);

  // DuckDB has no subqueries in the condition of an outer join. Each uses one side at most, so that side computes it.
  const hoisting = new Hoisting(compiler);
  const condition = plan.condition && hoisting.subqueries(plan.condition);
  const rightIds = new Set(second.ids);
  const [onLeft, onRight]: Computed[][] = [[], []];
  for (const part of hoisting.parts) {
    const isRight = usesAny(part.expression, rightIds);
    if (isRight) rightIds.add(part.attribute.id);
    (isRight ? onRight : onLeft).push(part);
    needed.add(part.attribute.id);
  }
  const left = extend(first, onLeft, needed, compiler);
  const right = extend(second, onRight, needed, compiler);
  const ids = type === "semi" || type === "anti" ? left.ids : [...left.ids, ...right.ids];
  const on = condition ? compiler.expressions.sql(condition) : "true";
  return selecting(
    ids,
    wanted,
    `(${left.sql}) ${KEYWORDS[type]} ${parameters ? "LATERAL " : ""}(${right.sql}) ON ${on}`,
  );
}
