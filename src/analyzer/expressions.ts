import { MillraceError } from "../errors/millrace-error.js";
import { explicitCast } from "../functions/casts/explicit-cast.js";
import type { FunctionDefinition } from "../functions/definition.js";
import { findFunction } from "../functions/registry.js";
import { defaultCastMode } from "../functions/resolve-call.js";
import { typeSql } from "../plan/data-type.js";
import { balanced, type Expression, type ExpressionOf, type SortOrder } from "../plan/expression.js";
import type { Resolved, ResolvedOrder } from "../plan/resolved-expression.js";
import { contains, mapChildren } from "../plan/traversal.js";
import { resolveExtract, resolveFunctionCall, resolveUserCall } from "./calls.js";
import { resolveColumn } from "./columns.js";
import { type Context, inTurn, type Names } from "./context.js";
import { groupingFunction } from "./grouping-sets.js";
import { nestedGenerator, unsupportedSubquery } from "./placement.js";
import { comparesWith, resolveSubquery, underNot, withOuterAggregate } from "./subqueries.js";
import { resolveWindow } from "./windows.js";

export async function resolveExpression(expression: Expression, names: Names, context: Context): Promise<Resolved> {
  switch (expression.kind) {
    case "literal":
      return context.build.literal(expression.value, expression.type);
    case "column":
      return resolveColumn(expression, names, context);
    case "call":
      return resolveCall(expression, names, context);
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
    case "window": {
      const partitionBy = await inTurn(expression.spec.partitionBy, (key) => context.expression(key, names));
      const orderBy = await resolveOrder(expression.spec.orderBy, names, context);
      return resolveWindow(expression, { partitionBy, orderBy }, names, context);
    }
    case "subquery":
      return resolveSubquery(expression, names, context);
    case "star":
      throw new MillraceError(
        "INVALID_USAGE_OF_STAR_OR_REGEX",
        "`*` can stand only in a select list or among a function's arguments.",
      );
    case "lambda":
      throw new MillraceError(
        "INVALID_LAMBDA_FUNCTION_CALL.NON_HIGHER_ORDER_FUNCTION",
        "A lambda can only be the argument of a function such as transform().",
      );
    case "namedArgument":
      throw new MillraceError(
        "NAMED_PARAMETERS_NOT_SUPPORTED",
        `The argument \`${expression.name}\` cannot be given by name here.`,
      );
    case "sortOrder":
      throw new MillraceError(
        "UNSUPPORTED_EXPR_FOR_OPERATOR",
        "asc() and desc() can stand only at the top of a sort key.",
      );
  }
}

/** A chain of AND or OR that is longer than this is balanced, at the cost of its column's name. */
const LONGEST_CHAIN = 32;

function chainOperands(call: ExpressionOf<"call">): Expression[] {
  const operands: Expression[] = [];
  const waiting: Expression[] = [call];
  for (let next = waiting.pop(); next; next = waiting.pop()) {
    if (next.kind === "call" && next.name === call.name && next.args.length === 2)
      waiting.push(next.args[1], next.args[0]);
    else operands.push(next);
  }
  return operands;
}

function definitionOf(name: string, { environment }: Context): FunctionDefinition | undefined {
  return environment.userFunction(name) ? undefined : findFunction(name);
}

async function resolveCall(call: ExpressionOf<"call">, names: Names, context: Context): Promise<Resolved> {
  const { name } = call;
  const resolveAll = (args: readonly Expression[]): Promise<Resolved[]> =>
    inTurn(args, (arg) => context.expression(arg, names));
  if (name === "grouping" || name === "grouping_id") return groupingFunction(name, await resolveAll(call.args));
  const inner = call.args.find((arg) => arg.kind === "call" && definitionOf(arg.name, context)?.kind === "generator");
  if (inner?.kind === "call") throw nestedGenerator(inner.name).locate(inner.origin);
  const operands = name === "and" || name === "or" ? chainOperands(call) : [];
  if (operands.length > LONGEST_CHAIN)
    return balanced(await resolveAll(operands), (a, b) => context.build.call(name, a, b));

  const entry = definitionOf(name, context);
  if (entry?.kind === "aggregate") {
    if (entry.window)
      throw new MillraceError(
        "WINDOW_FUNCTION_WITHOUT_OVER_CLAUSE",
        `\`${name}\` needs a window. Add OVER (ORDER BY …).`,
      );
    return withOuterAggregate(context, () => resolveFunctionCall(call, names.insideAggregates ?? names, context));
  }
  const resolved = await resolveFunctionCall(call, names, context);
  if (call.args.some(({ kind }) => kind === "lambda") && contains(resolved, "subquery")) {
    throw unsupportedSubquery(
      "HIGHER_ORDER_FUNCTION",
      `A subquery cannot stand inside \`${name}\`. Select it in an inner query first.`,
    );
  }
  if (resolved.kind !== "call") return resolved;
  return resolved.name === "not" || comparesWith(resolved, false) ? mapChildren(resolved, underNot) : resolved;
}

function resolveCast({ type, try: lenient }: ExpressionOf<"cast">, child: Resolved, context: Context): Resolved {
  return explicitCast(child, type, lenient ? "try" : defaultCastMode(context.settings));
}

export function asCondition(
  resolved: Resolved,
  { origin }: Expression,
  code = "DATATYPE_MISMATCH.FILTER_NOT_BOOLEAN",
): Resolved {
  if (resolved.type.kind === "boolean") return resolved;
  const message = `A condition must be BOOLEAN, but \`${resolved.label}\` is ${typeSql(resolved.type)}.`;
  throw new MillraceError(code, message, { origin });
}

function resolveOrder(order: readonly SortOrder[], names: Names, context: Context): Promise<ResolvedOrder[]> {
  return inTurn(order, async ({ child, descending, nullsFirst }) => ({
    child: await context.expression(child, names),
    descending,
    nullsFirst,
  }));
}
