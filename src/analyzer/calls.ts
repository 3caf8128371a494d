import { MillraceError } from "../errors/millrace-error.js";
import type { FunctionDefinition } from "../functions/definition.js";
import { ruleAt, ruleOf } from "../functions/parameters.js";
import { lookUpFunction } from "../functions/registry.js";
import { checkArgumentCount, fitArgument, resolveCall } from "../functions/resolve-call.js";
import { T } from "../plan/data-type.js";
import { type Expression, type ExpressionOf, literal, type UserFunction } from "../plan/expression.js";
import type { Resolved } from "../plan/resolved-expression.js";
import { checkClauses, checkFilter, positionalArguments } from "./call-syntax.js";
import { foldConstant, isConstant } from "./constants.js";
import { type Context, inTurn, type Names } from "./context.js";
import { inputFileName } from "./file-names.js";
import { resolveLambda } from "./lambdas.js";
import { partitionNumber } from "./partitioning.js";
import { expandStar } from "./stars.js";
import { TIME_WINDOWS, timeWindowColumn } from "./time-windows.js";

interface Argument {
  readonly value: Resolved;
  /** What a struct would call the field that holds it. */
  readonly name?: string;
}

async function resolveArgument(arg: Expression, names: Names, context: Context): Promise<Argument[]> {
  if (arg.kind === "lambda") {
    const message = "A lambda can stand only where a function such as `transform` or `filter` takes one.";
    throw new MillraceError("INVALID_LAMBDA_FUNCTION_CALL.NON_HIGHER_ORDER_FUNCTION", message, { origin: arg.origin });
  }
  if (arg.kind === "star") return expandStar(arg, names, context).map((value) => ({ value, name: value.label }));
  if (arg.kind === "alias" && arg.names.length === 1) {
    const child = await context.expression(arg.child, names);
    return [{ value: { ...child, label: `${child.label} AS ${arg.names[0]}` }, name: arg.names[0] }];
  }
  return [{ value: await context.expression(arg, names), name: nameOf(arg) }];
}

function nameOf(arg: Expression): string | undefined {
  if (arg.kind === "column") return arg.path.at(-1);
  const key = arg.kind === "extract" && arg.key.kind === "literal" ? arg.key.value : undefined;
  return typeof key === "string" ? key : undefined;
}

/** A lambda's parameters take their types from the arguments before it, so those are checked first. */
async function resolveArguments(
  name: string,
  entry: FunctionDefinition,
  given: readonly Expression[],
  names: Names,
  context: Context,
): Promise<Argument[]> {
  const higherOrder = entry.parameters.some((parameter) => ruleOf(parameter).lambda);
  if (higherOrder) checkArgumentCount(name, entry, given.length);
  const args: Argument[] = [];
  for (const arg of given) {
    const rule = higherOrder ? ruleAt(entry.parameters, args.length).lambda : undefined;
    if (rule) {
      const earlier = args.map(({ value }, index) => fitArgument(name, entry, value, index, context.build));
      args.push({ value: await resolveLambda(arg, rule, earlier, names, context) });
    } else args.push(...(await resolveArgument(arg, names, context)));
  }
  checkArgumentCount(name, entry, args.length);
  return args;
}

/** `count(*)` counts rows, where any other star stands for columns. */
function withoutCountedStar(call: ExpressionOf<"call">): ExpressionOf<"call"> {
  const [only, ...others] = call.args;
  if (call.name !== "count" || call.distinct || only?.kind !== "star" || only.except || others.length > 0) return call;
  if (!only.qualifier) return { ...call, args: [literal(1, T.int)] };
  const message = `count(${only.qualifier.join(".")}.*) is ambiguous. Write count(*), or list the columns.`;
  throw new MillraceError("INVALID_USAGE_OF_STAR_WITH_TABLE_IDENTIFIER_IN_COUNT", message);
}

export async function resolveFunctionCall(
  call: ExpressionOf<"call">,
  names: Names,
  context: Context,
): Promise<Resolved> {
  const { name, distinct, ignoreNulls } = call;
  const { build } = context;
  const userFunction = context.environment.userFunction(name);
  if (userFunction) {
    checkClauses(call);
    return resolveUserCall(userFunction, positionalArguments(call), names, context);
  }
  if (TIME_WINDOWS.includes(name)) return timeWindowColumn(call, names, context);
  const entry = lookUpFunction(name);
  checkClauses(call, entry);
  if (name === "input_file_name" && call.args.length === 0) return inputFileName(names, context);
  const partition = name === "spark_partition_id" && call.args.length === 0 && partitionNumber(names);
  if (partition) return partition;
  const given = await resolveArguments(
    name,
    entry,
    positionalArguments(withoutCountedStar(call), entry),
    names,
    context,
  );
  const args = await inTurn(given, async ({ value }, index) => {
    const namesField = name === "named_struct" && index % 2 === 0 && isConstant(value);
    if (!namesField && !ruleAt(entry.parameters, index).constant) return value;
    return foldConstant(fitArgument(name, entry, value, index, build), context, `Argument ${index + 1} of \`${name}\``);
  });
  const filter = call.filter && checkFilter(await context.expression(call.filter, names));
  const orderBy = await inTurn(call.withinGroup ?? [], async ({ child, descending, nullsFirst }) => ({
    child: await context.expression(child, names),
    descending,
    nullsFirst,
  }));
  return resolveCall(name, args, build, {
    distinct,
    ignoreNulls,
    filter,
    orderBy,
    argumentNames: given.map((arg) => arg.name),
  });
}

export async function resolveUserCall(
  fn: UserFunction,
  given: readonly Expression[],
  names: Names,
  context: Context,
): Promise<Resolved> {
  const lists = await inTurn(given, (arg) => resolveArgument(arg, names, context));
  const args = lists.flat().map(({ value }) => value);
  const label = `${fn.name}(${args.map((arg) => arg.label).join(", ")})`;
  return { kind: "udf", function: fn, args, type: fn.returns, nullable: true, label };
}

/** `child[key]` and `child.key`. */
export function resolveExtract(child: Resolved, key: Resolved, context: Context): Resolved {
  return context.build.call("extract_value", child, key);
}
