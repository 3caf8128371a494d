import { MillraceError } from "../errors/millrace-error.js";
import { suggest } from "../errors/suggest.js";
import type { JoinType, RelationOf } from "../plan/relation.js";
import { type Resolved, reference } from "../plan/resolved-expression.js";
import { sameName } from "../plan/settings.js";
import type { Context, Scope, ScopeColumn } from "./context.js";
import { resolveCondition } from "./expressions.js";
import { keep, project } from "./select-list.js";

export async function analyzeJoin(node: RelationOf<"join">, context: Context): Promise<Scope> {
  const left = await context.relation(node.left);
  const right = await context.relation(node.right);
  if (node.using)
    return joinUsing(
      left,
      right,
      node.type,
      node.using === "natural" ? commonNames(left, right, context) : node.using,
      context,
    );
  const both = { columns: [...left.columns, ...right.columns], hidden: [...left.hidden, ...right.hidden] };
  const condition =
    node.condition &&
    (await resolveCondition(node.condition, { layers: [both] }, context, "JOIN_CONDITION_IS_NOT_BOOLEAN_TYPE"));
  return join(left, right, node.type, condition);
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
  const names = left.columns.map(({ attribute }) => attribute.name);
  return names.filter((name) =>
    right.columns.some(({ attribute }) => sameName(attribute.name, name, context.settings)),
  );
}

function keyColumn(side: Scope, which: string, name: string, context: Context): ScopeColumn {
  const found = side.columns.filter(({ attribute }) => sameName(attribute.name, name, context.settings));
  if (found.length === 1) return found[0];
  if (found.length > 1)
    throw new MillraceError(
      "AMBIGUOUS_REFERENCE",
      `The ${which} side of the join has several columns named \`${name}\`.`,
    );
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
    equalities.length > 0 ? equalities.reduce((a, b) => build.call("and", a, b)) : undefined,
  );

  const keyIds = new Set(pairs.flat().map(({ attribute }) => attribute.id));
  const keys = pairs.map(([a, b]) => {
    if (type !== "full") return keep(type === "right" ? b : a);
    const expression = { ...build.call("coalesce", reference(a.attribute), reference(b.attribute)), nullable: true };
    return { expression, name: a.attribute.name };
  });
  const shown = project(
    joined,
    [...keys, ...joined.columns.filter(({ attribute }) => !keyIds.has(attribute.id)).map(keep)],
    context,
  );
  const shownIds = new Set(shown.relation.output.map(({ id }) => id));
  return {
    relation: shown.relation,
    columns: shown.columns,
    hidden: [...joined.columns.filter(({ attribute }) => !shownIds.has(attribute.id)), ...joined.hidden],
  };
}
