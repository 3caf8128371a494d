import { locating, MillraceError } from "../errors/millrace-error.js";
import { suggest } from "../errors/suggest.js";
import { isVolatile } from "../functions/volatility.js";
import { balanced, type Expression } from "../plan/expression.js";
import type { JoinType, RelationOf } from "../plan/relation.js";
import { type Resolved, reference } from "../plan/resolved-expression.js";
import { optionalSides, partsOf, usesAny } from "../plan/traversal.js";
import { type Context, namesOf, type Scope, type ScopeColumn } from "./context.js";
import { asCondition } from "./expressions.js";
import { asLateral, checkLateral } from "./lateral-joins.js";
import { columnsNamed } from "./names.js";
import { checkPlacement, rejectCorrelatedInput, unsupportedSubquery } from "./placement.js";
import { keep, project } from "./project.js";
import { analyzeCorrelated, withConstantIns } from "./subqueries.js";

export async function analyzeJoin(node: RelationOf<"join">, context: Context): Promise<Scope> {
  const { type, using } = node;
  const left = await context.relation(node.left);
  const { scope: right, parameters } = node.lateral
    ? await analyzeCorrelated(node.right, namesOf(left), true, context)
    : { scope: await context.relation(node.right), parameters: [] };
  for (const { relation } of optionalSides(type, left, right))
    rejectCorrelatedInput(relation, "The optional side of a join", context);
  if (using)
    return joinUsing(left, right, type, using === "natural" ? commonNames(left, right, context) : using, context);
  const written = node.condition;
  const condition = written && (await locating(written.origin, () => resolveOn(written, left, right, context)));
  if (node.lateral) checkLateral(left, right, condition);
  const joined = join(left, right, type, condition);
  return parameters.length > 0 ? asLateral(joined, allColumns(left), parameters, context) : joined;
}

function allColumns({ columns, hidden }: Scope): ScopeColumn[] {
  return [...columns, ...hidden];
}

async function resolveOn(written: Expression, left: Scope, right: Scope, context: Context): Promise<Resolved> {
  const both = { columns: [...left.columns, ...right.columns], hidden: [...left.hidden, ...right.hidden] };
  const condition = asCondition(
    await context.expression(written, { layers: [both] }),
    written,
    "JOIN_CONDITION_IS_NOT_BOOLEAN_TYPE",
  );
  checkPlacement(condition, "ON");
  if (isVolatile(condition)) {
    throw new MillraceError(
      "INVALID_NON_DETERMINISTIC_EXPRESSIONS",
      "A join's condition cannot be random. Select the random value on one side first.",
    );
  }
  const uses = (part: Resolved, side: Scope): boolean =>
    usesAny(part, new Set(allColumns(side).map(({ attribute }) => attribute.id)));
  if (partsOf(condition).some((part) => part.kind === "subquery" && uses(part, left) && uses(part, right))) {
    const message = "A subquery in a join's condition cannot use columns of both sides. Move it to WHERE.";
    throw unsupportedSubquery("UNSUPPORTED_CORRELATED_EXPRESSION_IN_JOIN_CONDITION", message);
  }
  return withConstantIns(condition, [left.relation, right.relation]);
}

function join(left: Scope, right: Scope, type: JoinType, condition: Resolved | undefined): Scope {
  const combine = (part: "columns" | "hidden"): ScopeColumn[] => {
    const side = (scope: Scope, padded: boolean): readonly ScopeColumn[] =>
      padded
        ? scope[part].map((column) => ({ ...column, attribute: { ...column.attribute, nullable: true } }))
        : scope[part];
    const fromRight = type === "semi" || type === "anti" ? [] : side(right, type === "left" || type === "full");
    return [...side(left, type === "right" || type === "full"), ...fromRight];
  };
  const columns = combine("columns");
  const output = columns.map(({ attribute }) => attribute);
  return {
    relation: { kind: "join", left: left.relation, right: right.relation, type, condition, output },
    columns,
    hidden: combine("hidden"),
  };
}

function commonNames(left: Scope, right: Scope, context: Context): string[] {
  return left.columns
    .filter((column) => columnsNamed(column.attribute.name, left.columns, context)[0] === column)
    .map(({ attribute }) => attribute.name)
    .filter((name) => columnsNamed(name, right.columns, context).length > 0);
}

/** Of several columns with the name, Spark takes the first. */
function keyColumn(side: Scope, which: string, name: string, context: Context): ScopeColumn {
  const [found] = columnsNamed(name, side.columns, context);
  if (found) return found;
  const advice = suggest(
    name,
    side.columns.map(({ attribute }) => attribute.name),
  );
  throw new MillraceError(
    "UNRESOLVED_USING_COLUMN_FOR_JOIN",
    `The ${which} side of the join has no column \`${name}\`.${advice}`,
  );
}

function joinUsing(left: Scope, right: Scope, type: JoinType, names: readonly string[], context: Context): Scope {
  const { build } = context;
  const pairs = names.map((name) => [keyColumn(left, "left", name, context), keyColumn(right, "right", name, context)]);
  const equalities = pairs.map(([a, b]) => build.call("=", reference(a.attribute), reference(b.attribute)));
  const joined = join(
    left,
    right,
    type,
    equalities.length > 0 ? balanced(equalities, (a, b) => build.call("and", a, b)) : undefined,
  );

  const keyIds = new Set(pairs.flat().map(({ attribute }) => attribute.id));
  const keys = pairs.map(([a, b]) => {
    if (type !== "full") return keep(type === "right" ? b : a);
    const expression = build.call(
      "coalesce",
      ...[a, b].map(({ attribute }) => reference({ ...attribute, nullable: true })),
    );
    return { expression, name: a.attribute.name };
  });
  const others = joined.columns.filter(({ attribute }) => !keyIds.has(attribute.id));
  const { relation, columns } = project(joined, [...keys, ...others.map(keep)], context);
  const shownIds = new Set(relation.output.map(({ id }) => id));
  return { relation, columns, hidden: allColumns(joined).filter(({ attribute }) => !shownIds.has(attribute.id)) };
}
