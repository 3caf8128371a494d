import { columnSql } from "../../../dialect/storage.js";
import { isVolatile } from "../../../functions/volatility.js";
import type { Resolved } from "../../../plan/resolved-expression.js";
import type { ResolvedRelationOf } from "../../../plan/resolved-relation.js";
import { conjunctsOf, contains, usesAny } from "../../../plan/traversal.js";
import { Hoisting } from "./hoisting.js";
import { extend } from "./layers.js";
import { withInput } from "./projections.js";
import { keepingOrder, numbered, readsWrittenRows } from "./row-order.js";
import { type Compiler, type Select, selecting, type Wanted, wantedFor } from "./select.js";
import { withSpatialConditionInJoin } from "./spatial-conditions.js";
import { subquerySql } from "./subqueries.js";

interface Condition {
  readonly test: Resolved;
  readonly negated: boolean;
}

export function compileFilter(plan: ResolvedRelationOf<"filter">, wanted: Wanted, compiler: Compiler): Select {
  const joined = withSpatialConditionInJoin(plan, compiler);
  if (joined) return compiler.select(joined, wanted);
  const run = [plan];
  for (
    let below = plan.input;
    below.kind === "filter" && !isVolatile(below.condition) && !isVolatile(plan.condition);
    below = below.input
  )
    run.push(below);
  const source = run[run.length - 1].input;
  const given = run.reverse().flatMap(({ condition }) => conjunctsOf(condition));
  const hoisting = new Hoisting(compiler);
  // IN and EXISTS stay in WHERE where they can, since DuckDB makes semi and anti joins of them there.
  const conditions = given.map((condition): Condition => {
    const negated = condition.kind === "call" && condition.name === "not";
    return { test: hoisting.hoistInside(negated ? condition.args[0] : condition), negated };
  });
  const sql = ({ test, negated }: Condition): string =>
    (negated ? "NOT " : "") +
    (test.kind === "subquery" ? subquerySql(test, compiler, true) : compiler.expressions.sql(test));
  const input = compiler.select(source, wantedFor(given, wanted));
  const where = (rows: Select, tests: readonly Condition[], kept: Wanted): Select => {
    const from = `${rows.joins ?? `(${rows.sql})`} WHERE ${tests.map(sql).join(" AND ")}`;
    return tests.length > 0 ? { ...selecting(rows.ids, kept, from), from } : rows;
  };
  // The conditions that need no hoisted part go first, so that a subquery is worked out for as few rows as can be.
  const hoistedIds = new Set(hoisting.parts.map(({ attribute }) => attribute.id));
  const late = conditions.filter(({ test }) => usesAny(test, hoistedIds));
  const early = conditions.filter((condition) => !late.includes(condition));
  const joins = given.some((condition) => contains(condition, "subquery"));
  return keepingOrder(joins ? source : undefined, input, wanted, compiler, (rows, kept) => {
    const forLate = wantedFor(
      late.map(({ test }) => test),
      kept,
    );
    const forParts = wantedFor(
      hoisting.parts.map(({ expression }) => expression),
      forLate,
    );
    return where(extend(where(rows, early, forParts), hoisting.parts, forLate, compiler), late, kept);
  });
}

export function compileSort(sort: ResolvedRelationOf<"sort">, wanted: Wanted, compiler: Compiler): Select {
  const { plan, input } = withInput(sort, wanted, compiler);
  const keys = plan.order.filter(({ child }) => child.kind !== "literal").map((key) => compiler.expressions.order(key));
  if (keys.length === 0) return input;
  const ties = readsWrittenRows(sort.input, compiler) ? numbered(input, compiler) : undefined;
  if (ties) keys.push(columnSql(ties));
  return selecting(input.ids, wanted, `(${(ties?.rows ?? input).sql}) ORDER BY ${keys.join(", ")}`);
}

export function compileLimit(
  { input: plan, count, offset }: ResolvedRelationOf<"limit">,
  wanted: Wanted,
  compiler: Compiler,
): Select {
  // With its OFFSET in the same clause, a LIMIT over a sort keeps only the rows that it needs.
  if (offset === 0 && plan.kind === "limit" && plan.count === undefined)
    return compileLimit({ ...plan, count }, wanted, compiler);
  const input = compiler.select(plan, wanted);
  // In a correlated subquery DuckDB takes an OFFSET with no LIMIT to keep no rows.
  return selecting(input.ids, wanted, `(${input.sql}) LIMIT ${count ?? Number.MAX_SAFE_INTEGER} OFFSET ${offset}`);
}
