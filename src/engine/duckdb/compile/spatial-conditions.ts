// Finds the conditions that an index of geometries can answer.
import type { Relationship } from "../../../functions/geometry/prepared.js";
import type { SpatialTest } from "../../../functions/geometry/spatial-index.js";
import { isVolatile } from "../../../functions/volatility.js";
import { isNumeric, T } from "../../../plan/data-type.js";
import type { Resolved } from "../../../plan/resolved-expression.js";
import type { ResolvedRelation, ResolvedRelationOf } from "../../../plan/resolved-relation.js";
import { collectColumnIds, conjunctsOf, contains, relationsIn, substitute } from "../../../plan/traversal.js";
import { decimalText } from "../../../plan/value.js";
import type { Compiler } from "./select.js";

/** A condition that holds only where `test` does, between the first geometry and the second. */
export interface SpatialCondition {
  readonly test: SpatialTest;
  readonly geometries: readonly Resolved[];
}

const RELATIONSHIPS: Readonly<Record<string, Relationship>> = {
  st_contains: "contains",
  st_within: "within",
  st_intersects: "intersects",
};
/** For each comparison, the position of its smaller operand. */
const SMALLER: Readonly<Record<string, number>> = { "<": 0, "<=": 0, ">": 1, ">=": 1 };

function constantNumber(expression: Resolved): number | undefined {
  if (expression.kind === "cast" && expression.type.kind === "double") return constantNumber(expression.child);
  if (expression.kind !== "literal" || !isNumeric(expression.type) || expression.value === null) return undefined;
  const { type, value } = expression;
  return [Number(type.kind === "decimal" ? decimalText(value as bigint, type.scale) : value)].find(Number.isFinite);
}

export function spatialCondition(condition: Resolved): SpatialCondition | undefined {
  if (condition.kind !== "call") return undefined;
  const { name, args } = condition;
  if (Object.hasOwn(RELATIONSHIPS, name)) return { test: RELATIONSHIPS[name], geometries: args };
  if (!Object.hasOwn(SMALLER, name)) return undefined;
  const [measure, distance] = [args[SMALLER[name]], constantNumber(args[1 - SMALLER[name]])];
  if (measure.kind !== "call" || measure.name !== "st_distance" || distance === undefined) return undefined;
  return { test: { distance }, geometries: measure.args };
}

/** Whether the expression uses columns, and only those of this plan. */
export function isOver(expression: Resolved, plan: ResolvedRelation): boolean {
  const own = new Set(
    relationsIn(plan).flatMap((part) =>
      [...part.output, ...("computed" in part ? part.computed.map(({ attribute }) => attribute) : [])].map(
        ({ id }) => id,
      ),
    ),
  );
  const used = [...collectColumnIds(expression, new Set())];
  return used.length > 0 && used.every((id) => own.has(id));
}

function both(first: Resolved, second: Resolved): Resolved {
  const label = `(${first.label} AND ${second.label})`;
  return { kind: "call", name: "and", args: [first, second], type: T.boolean, nullable: true, label };
}

/** The filter's rows, with a spatial condition moved into the inner join whose sides it relates. Undefined if none is. */
export function withSpatialConditionInJoin(
  filter: ResolvedRelationOf<"filter">,
  compiler: Compiler,
): ResolvedRelation | undefined {
  const conditions = conjunctsOf(filter.condition);
  for (const condition of conditions) {
    const input = spatialCondition(condition) && withJoinCondition(filter.input, condition, compiler);
    if (!input) continue;
    const others = conditions.filter((other) => other !== condition);
    return others.length > 0 ? { ...filter, input, condition: others.reduce(both) } : input;
  }
  return undefined;
}

function withJoinCondition(
  given: ResolvedRelation,
  condition: Resolved,
  compiler: Compiler,
): ResolvedRelation | undefined {
  const plan = compiler.unshared(given);
  if (plan.kind === "filter" && !isVolatile(plan.condition)) {
    const input = withJoinCondition(plan.input, condition, compiler);
    return input && { ...plan, input };
  }
  if (plan.kind === "project" && !plan.placement && !plan.computed.some(({ expression }) => isVolatile(expression))) {
    const below = plan.computed.reduceRight(
      (test, { attribute, expression }) => substitute(test, new Map([[attribute.id, expression]])),
      condition,
    );
    const input = withJoinCondition(plan.input, below, compiler);
    return input && { ...plan, input };
  }
  if (plan.kind !== "join" || plan.parameters || (plan.type !== "inner" && plan.type !== "cross")) return undefined;
  for (const side of ["left", "right"] as const) {
    if (!isOver(condition, plan[side])) continue;
    const input = withJoinCondition(plan[side], condition, compiler);
    return input && { ...plan, [side]: input };
  }
  const [a, b] = spatialCondition(condition)?.geometries ?? [];
  if (!a || isVolatile(condition) || contains(condition, "subquery")) return undefined;
  if (!(isOver(a, plan.left) && isOver(b, plan.right)) && !(isOver(b, plan.left) && isOver(a, plan.right)))
    return undefined;
  return { ...plan, type: "inner", condition: plan.condition ? both(plan.condition, condition) : condition };
}
