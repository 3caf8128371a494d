import { MillraceError, unsupported } from "../errors/millrace-error.js";
import { canCast, castMayGiveNull } from "../functions/casts/cast.js";
import { defaultCastMode } from "../functions/resolve-call.js";
import { T, typeSql } from "../plan/data-type.js";
import type { Expression, ExpressionOf, SortOrder } from "../plan/expression.js";
import { type Resolved, type ResolvedOrder, reference } from "../plan/resolved-expression.js";
import { resolveExtract, resolveFunctionCall, resolveUserCall } from "./calls.js";
import { type Context, inTurn, type Names } from "./context.js";
import { findColumn, unresolvedColumn } from "./names.js";

export async function resolveExpression(expression: Expression, names: Names, context: Context): Promise<Resolved> {
  switch (expression.kind) {
    case "literal":
      return context.build.literal(expression.value, expression.type);
    case "column":
      return resolveColumn(expression, names, context);
    case "call":
      return resolveFunctionCall(expression, names, context);
    case "udf":
      return resolveUserCall(expression.function, expression.args, names, context);
    case "cast":
      return resolveCast(expression, await context.expression(expression.child, names), context);
    case "alias":
      return { ...(await context.expression(expression.child, names)), label: expression.names.join(", ") };
    case "extract":
      return resolveExtract(
        await context.expression(expression.child, names),
        await context.expression(expression.key, names),
        context,
      );
    default:
      throw unsupported(`a ${expression.kind} expression in this place`);
  }
}

function resolveColumn(column: ExpressionOf<"column">, names: Names, context: Context): Resolved {
  const match = findColumn(column, names, context);
  if (!match) throw unresolvedColumn(column, names, context);
  const whole: Resolved = {
    ...reference(match.column.attribute),
    label: column.path[column.path.length - match.fields.length - 1],
  };
  return match.fields.reduce(
    (parent, name) => resolveExtract(parent, context.build.literal(name, T.string), context),
    whole,
  );
}

function resolveCast({ type, try: lenient }: ExpressionOf<"cast">, child: Resolved, context: Context): Resolved {
  const mode = lenient ? "try" : defaultCastMode(context.settings);
  if (!canCast(child.type, type, mode)) {
    const message = `\`${child.label}\` is ${typeSql(child.type)}, which cannot be cast to ${typeSql(type)}.`;
    throw new MillraceError("DATATYPE_MISMATCH.CAST_WITHOUT_SUGGESTION", message);
  }
  const label = `${lenient ? "TRY_CAST" : "CAST"}(${child.label} AS ${typeSql(type)})`;
  return {
    kind: "cast",
    child,
    type,
    mode,
    label,
    nullable: child.nullable || castMayGiveNull(child.type, type, mode),
  };
}

export async function resolveCondition(
  condition: Expression,
  names: Names,
  context: Context,
  code: string,
): Promise<Resolved> {
  const resolved = await context.expression(condition, names);
  if (resolved.type.kind === "boolean" || resolved.type.kind === "void") return context.build.cast(resolved, T.boolean);
  const message = `A condition must be BOOLEAN, but \`${resolved.label}\` is ${typeSql(resolved.type)}.`;
  throw new MillraceError(code, message, { origin: condition.origin });
}

export function resolveOrder(order: readonly SortOrder[], names: Names, context: Context): Promise<ResolvedOrder[]> {
  return inTurn(order, async ({ child, descending, nullsFirst }) => ({
    child: await context.expression(child, names),
    descending,
    nullsFirst,
  }));
}
