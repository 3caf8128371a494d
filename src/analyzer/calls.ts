import { ruleAt } from "../functions/parameters.js";
import { findFunction, lookUpFunction } from "../functions/registry.js";
import { checkArgumentCount, fitArgument, resolveCall } from "../functions/resolve-call.js";
import { T } from "../plan/data-type.js";
import type { Expression, ExpressionOf, UserFunction } from "../plan/expression.js";
import type { Resolved } from "../plan/resolved-expression.js";
import { foldConstant } from "./constants.js";
import { type Context, inTurn, type Names } from "./context.js";
import { expandStar } from "./stars.js";

async function resolveArguments(args: readonly Expression[], names: Names, context: Context): Promise<Resolved[]> {
  const lists = await inTurn(args, async (arg) =>
    arg.kind === "star" ? expandStar(arg, names, context) : [await context.expression(arg, names)],
  );
  return lists.flat();
}

export async function resolveFunctionCall(
  call: ExpressionOf<"call">,
  names: Names,
  context: Context,
): Promise<Resolved> {
  const { name } = call;
  const { build } = context;
  const userFunction = context.environment.userFunction(name);
  if (userFunction) return resolveUserCall(userFunction, call.args, names, context);
  const entry = findFunction(name) ?? lookUpFunction(name);
  const countsRows = name === "count" && !call.distinct && call.args.length === 1 && call.args[0].kind === "star";
  const given = countsRows ? [build.literal(1, T.int)] : await resolveArguments(call.args, names, context);
  checkArgumentCount(name, entry, given.length);
  const args = await inTurn(given, async (arg, index) =>
    ruleAt(entry.parameters, index).constant
      ? foldConstant(fitArgument(name, entry, arg, index, build), context, `Argument ${index + 1} of \`${name}\``)
      : arg,
  );
  const filter = call.filter && (await context.expression(call.filter, names));
  return resolveCall(name, args, build, { distinct: call.distinct, ignoreNulls: call.ignoreNulls, filter });
}

export async function resolveUserCall(
  fn: UserFunction,
  given: readonly Expression[],
  names: Names,
  context: Context,
): Promise<Resolved> {
  const args = await resolveArguments(given, names, context);
  const label = `${fn.name}(${args.map((arg) => arg.label).join(", ")})`;
  return { kind: "udf", function: fn, args, type: fn.returns, nullable: true, label };
}

/** `child[key]` and `child.key`. */
export function resolveExtract(child: Resolved, key: Resolved, context: Context): Resolved {
  return context.build.call("extract_value", child, key);
}
