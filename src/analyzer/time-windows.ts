/**
 * `window(time, …)` changes the rows of the operator that calls it: those with no time are dropped, and the others are
 * repeated for each sliding window. So it is computed beneath the operator, as a hidden column that the call then names.
 * `session_window` gives each row a session of its own, and the aggregate that groups by it merges them.
 */
import { locating, MillraceError, unsupported } from "../errors/millrace-error.js";
import { lookUpFunction } from "../functions/registry.js";
import { field } from "../plan/data-type.js";
import type { Expression, ExpressionOf } from "../plan/expression.js";
import { expressionKey } from "../plan/expression-key.js";
import type { Relation } from "../plan/relation.js";
import { type Attribute, type Resolved, type ResolvedOf, reference } from "../plan/resolved-expression.js";
import type { ResolvedRelation } from "../plan/resolved-relation.js";
import { writtenChildrenOf } from "../plan/traversal.js";
import { checkClauses, positionalArguments } from "./call-syntax.js";
import { type Context, filtered, inTurn, type Names, namesOf, type Scope } from "./context.js";
import { checkPlacement } from "./placement.js";
import { generate } from "./project.js";

export const TIME_WINDOWS: readonly string[] = ["window", "session_window"];

function windowCalls(roots: readonly Expression[]): ExpressionOf<"call">[] {
  const parts = new Set(roots);
  for (const part of parts) for (const child of writtenChildrenOf(part)) parts.add(child);
  return [...parts].flatMap((part) => (part.kind === "call" && TIME_WINDOWS.includes(part.name) ? part : []));
}

async function resolveWindows(call: ExpressionOf<"call">, names: Names, context: Context): Promise<ResolvedOf<"call">> {
  checkClauses(call, lookUpFunction(call.name));
  const args = await inTurn(positionalArguments(call), (arg) => context.expression(arg, names));
  const windows = context.build.call(call.name, ...args);
  checkPlacement(windows, "GROUP BY");
  return windows as ResolvedOf<"call">;
}

function withWindows(
  input: Scope,
  windows: ResolvedOf<"call">,
  attribute: Attribute,
  context: Context,
): ResolvedRelation {
  const { call } = context.build;
  const { output } = input.relation;
  const [time, end] = windows.args;
  const { relation } = filtered(input, windows.name === "window" ? call("isnotnull", time) : call(">", end, time));
  if (windows.type.kind === "array")
    return { ...generate(relation, call("explode", windows) as ResolvedOf<"generator">, [attribute]), output };
  return { kind: "project", input: relation, computed: [{ attribute, expression: windows }], output };
}

/** Analyzes an operator's input, and adds the time window that the operator's expressions call for, if any. */
export async function inputFor(
  relation: Relation,
  expressions: readonly Expression[],
  context: Context,
): Promise<Scope> {
  const input = await context.relation(relation);
  const calls = windowCalls(expressions).filter(({ name }) => !context.environment.userFunction(name));
  if (calls.length === 0) return input;
  const [windows, ...others] = await inTurn(calls, (call) =>
    locating(call.origin, () => resolveWindows(call, namesOf(input), context)),
  );
  const key = expressionKey(windows);
  if (others.some((other) => expressionKey(other) !== key)) {
    const message = "A select list or a grouping can have only one time window. Make the other in an inner query.";
    throw new MillraceError("_LEGACY_ERROR_TEMP_1039", message);
  }
  const { name, type } = windows;
  const attribute = context.newAttribute(type.kind === "array" ? field(name, type.element) : field(name, type, false));
  return {
    ...input,
    relation: withWindows(input, windows, attribute, context),
    hidden: [...input.hidden, { attribute, qualifier: [] }],
    timeWindow: { key, attribute },
  };
}

/** The column that `inputFor` made for this call. */
export async function timeWindowColumn(call: ExpressionOf<"call">, names: Names, context: Context): Promise<Resolved> {
  const key = expressionKey(await resolveWindows(call, names, context));
  const made = names.layers[0]?.timeWindow;
  if (made?.key === key) return reference(made.attribute);
  throw unsupported(`${call.name}() outside a select list or a grouping`, "Select it first, and use its column here.");
}
