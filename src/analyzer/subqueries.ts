import { MillraceError } from "../errors/millrace-error.js";
import { sameShape, widerType } from "../functions/coercion/wider-type.js";
import { isOrderable, T, typeSql } from "../plan/data-type.js";
import type { ExpressionOf } from "../plan/expression.js";
import type { Relation } from "../plan/relation.js";
import type { Resolved, ResolvedOf } from "../plan/resolved-expression.js";
import type { ResolvedRelation } from "../plan/resolved-relation.js";
import { contains, inputsOf, mapChildren, partsOf, replaceIn, substitute } from "../plan/traversal.js";
import { newParameter } from "./columns.js";
import { isConstant } from "./constants.js";
import { type Context, type Correlation, inTurn, type Names, type Scope } from "./context.js";
import { outerIds, unsupportedSubquery } from "./placement.js";
import { castColumns } from "./project.js";

/** Analyzes a query that may use the names of the one around it. */
export async function analyzeCorrelated(
  query: Relation,
  names: Names,
  lateral: boolean,
  context: Context,
): Promise<Correlation & { readonly scope: Scope }> {
  const outer: Correlation = {
    names: { ...names, layers: names.layers.filter((layer) => !layer.lateral) },
    lateral,
    parameters: [],
    uses: [],
  };
  return { ...outer, scope: await { ...context, outer }.relation(query) };
}

export async function resolveSubquery(
  node: ExpressionOf<"subquery">,
  names: Names,
  context: Context,
): Promise<Resolved> {
  const { form, origin } = node;
  const values = await inTurn(node.values, (value) => context.expression(value, names));
  const { scope, parameters, uses } = await analyzeCorrelated(node.query, names, false, context);
  const written = origin?.kind === "sql" ? origin.text.slice(origin.offset, origin.offset + origin.length) : undefined;
  // The same text with a `?` in it has another value each time.
  const text = written?.includes("?") ? undefined : written;
  const subquery = {
    kind: "subquery",
    form,
    query: scope.relation,
    values,
    parameters,
    text,
    whenUnknown: false,
  } as const;
  const taken = uses.join(", ");
  if (form === "exists") return { ...subquery, type: T.boolean, nullable: false, label: `exists(${taken})` };
  if (form === "in") {
    const left =
      values.length === 1
        ? values[0].label
        : `named_struct(${values.map(({ label }) => `'${label}', ${label}`).join(", ")})`;
    return resolveIn(
      { ...subquery, type: T.boolean, nullable: true, label: `(${left} IN (listquery(${taken})))` },
      scope,
      context,
    );
  }
  const { output } = scope.relation;
  if (output.length === 1)
    return { ...subquery, type: output[0].type, nullable: true, label: `scalarsubquery(${taken})` };
  throw new MillraceError(
    "INVALID_SUBQUERY_EXPRESSION.SCALAR_SUBQUERY_RETURN_MORE_THAN_ONE_OUTPUT_COLUMN",
    `A subquery that stands for a value must have one column, but this has ${output.length}.`,
  );
}

function resolveIn(subquery: ResolvedOf<"subquery">, scope: Scope, context: Context): Resolved {
  const { build } = context;
  const { values, label } = subquery;
  const { output } = scope.relation;
  if (values.length !== output.length) {
    const message = `IN compares ${values.length} values with a subquery of ${output.length} columns.`;
    throw new MillraceError("DATATYPE_MISMATCH.IN_SUBQUERY_LENGTH_MISMATCH", message);
  }
  const types = values.map((value, index) => {
    const other = output[index].type;
    const type = sameShape(value.type, other) ? other : widerType([value.type, other], context.settings);
    if (type && isOrderable(type)) return type;
    const message = `IN cannot compare \`${value.label}\`, which is ${typeSql(value.type)}, with ${typeSql(other)}.`;
    throw new MillraceError(
      `DATATYPE_MISMATCH.${type ? "INVALID_ORDERING_TYPE" : "IN_SUBQUERY_DATA_TYPE_MISMATCH"}`,
      message,
    );
  });
  if (values.length === 1 && isNullLiteral(values[0])) {
    // Spark settles this before it turns IN into a join, which would make the unknown result false.
    const exists: Resolved = { ...subquery, form: "exists", values: [] };
    return { ...build.call("and", exists, build.literal(null, T.boolean)), label };
  }
  return {
    ...subquery,
    query: castColumns(scope, types, context),
    values: values.map((value, index) => build.cast(value, types[index])),
    nullable: [...values, ...output].some(({ nullable }) => nullable),
  };
}

function isNullLiteral(value: Resolved): boolean {
  return value.kind === "cast" ? isNullLiteral(value.child) : value.kind === "literal" && value.value === null;
}

/** Spark simplifies `x = TRUE` to `x`, and `x = FALSE` to `NOT x`. */
export function comparesWith({ name, args }: ResolvedOf<"call">, flag: boolean): boolean {
  return name === "=" && args.some((arg) => arg.kind === "literal" && arg.value === flag);
}

/** Tells each IN subquery that a NOT reaches through AND, OR and NOT that it has one more NOT above it. */
export function underNot(expression: Resolved): Resolved {
  if (expression.kind === "subquery" && expression.form === "in")
    return { ...expression, whenUnknown: !expression.whenUnknown };
  return expression.kind === "call" &&
    (["not", "and", "or"].includes(expression.name) ||
      comparesWith(expression, true) ||
      comparesWith(expression, false))
    ? mapChildren(expression, underNot)
    : expression;
}

/** In a join's condition, an IN that uses neither side is not made a join by Spark, and so may be null. */
export function withConstantIns(condition: Resolved, sides: readonly ResolvedRelation[]): Resolved {
  if (!contains(condition, "subquery")) return condition;
  const constants = new Map<number, Resolved>();
  const collect = (relation: ResolvedRelation): void => {
    if (relation.kind !== "setOperation") inputsOf(relation).forEach(collect);
    for (const { attribute, expression } of relation.kind === "project" ? relation.computed : []) {
      if (isConstant(substitute(expression, constants)))
        constants.set(attribute.id, { ...expression, kind: "literal", value: null });
    }
  };
  sides.forEach(collect);
  return replaceIn(condition, (part) => {
    if (part.kind !== "subquery" || part.values.length !== 1 || part.parameters.length > 0) return undefined;
    return isConstant(substitute(part.values[0], constants)) ? { ...part, whenUnknown: null } : part;
  });
}

/** Resolves an aggregate. One whose columns are all the outer query's is that query's to compute. */
export async function withOuterAggregate(context: Context, resolve: () => Promise<Resolved>): Promise<Resolved> {
  if (!context.outer) return resolve();
  const { parameters } = context.outer;
  const countBefore = parameters.length;
  const aggregate = await resolve();
  const ids = outerIds(context);
  const columns = partsOf(aggregate).filter((part) => part.kind === "column");
  if (!columns.some(({ id }) => ids.has(id))) return aggregate;
  if (!columns.every(({ id }) => ids.has(id))) {
    const message = `\`${aggregate.label}\` mixes columns of the subquery with columns of the outer query.`;
    throw unsupportedSubquery("AGGREGATE_FUNCTION_MIXED_OUTER_LOCAL_REFERENCES", message);
  }
  const outside = substitute(
    aggregate,
    new Map(parameters.map(({ attribute, expression }) => [attribute.id, expression])),
  );
  parameters.length = countBefore;
  return newParameter(outside, context);
}
