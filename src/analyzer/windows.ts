import { MillraceError } from "../errors/millrace-error.js";
import type { AggregateFunction } from "../functions/definition.js";
import { findFunction, lookUpFunction } from "../functions/registry.js";
import { describeCall } from "../functions/resolve-call.js";
import type { ExpressionOf } from "../plan/expression.js";
import { directionText, type Resolved, type ResolvedOf, type ResolvedWindowSpec } from "../plan/resolved-expression.js";
import { replaceIn } from "../plan/traversal.js";
import { resolveFunctionCall } from "./calls.js";
import type { Context, Names } from "./context.js";
import { checkSortable, rejectOuterColumns } from "./placement.js";
import { frameLabel, resolveFrame } from "./window-frames.js";

export async function resolveWindow(
  { child, spec: written }: ExpressionOf<"window">,
  keys: Omit<ResolvedWindowSpec, "frame">,
  names: Names,
  context: Context,
): Promise<Resolved> {
  if (child.kind === "call" && child.name === "range") {
    throw new MillraceError("NOT_A_SCALAR_FUNCTION", "`range` is a table function. Use it in FROM.");
  }
  const windowed = await (child.kind === "call"
    ? resolveFunctionCall(child, names, context)
    : context.expression(child, names));
  for (const key of keys.partitionBy) checkSortable(key, "EXPRESSION_TYPE_IS_NOT_ORDERABLE");
  for (const key of keys.orderBy) checkSortable(key.child);
  const spec = { ...keys, frame: written.frame && (await resolveFrame(written.frame, keys.orderBy, context)) };

  // A macro may stand for an expression of several aggregates, each of which takes the window.
  const isMacro = child.kind === "call" && findFunction(child.name)?.kind === "macro";
  const functions: ResolvedOf<"aggregate">[] = [];
  const resolved = replaceIn(windowed, (part) => {
    if (part.kind !== "aggregate") return isMacro ? undefined : part;
    checkWindow(part, spec, context);
    functions.push(part);
    return { kind: "window", child: part, spec, type: part.type, nullable: part.nullable, label: part.label };
  });
  if (functions.length === 0) {
    throw new MillraceError(
      "UNSUPPORTED_EXPR_FOR_WINDOW",
      `\`${windowed.label}\` is no aggregate or window function, so it cannot take OVER.`,
    );
  }
  const operands = [...functions[0].args, ...keys.partitionBy, ...keys.orderBy.map((key) => key.child)];
  rejectOuterColumns(
    operands.filter(({ kind }) => kind === "column"),
    "a window",
    context,
  );
  return { ...resolved, label: `${windowed.label} OVER (${specLabel(functions[0], spec)})` };
}

function checkWindow(call: ResolvedOf<"aggregate">, { orderBy, frame }: ResolvedWindowSpec, context: Context): void {
  const { name, label } = call;
  const { window, refusesFrame } = lookUpFunction(name) as AggregateFunction;
  if (call.distinct) {
    throw new MillraceError(
      "DISTINCT_WINDOW_FUNCTION_UNSUPPORTED",
      `\`${label}\` cannot take a window. Try size(collect_set(…) OVER (…)).`,
    );
  }
  if (window && orderBy.length === 0) {
    throw new MillraceError(
      "WINDOW_FUNCTION_FRAME_NOT_ORDERED",
      `\`${name}\` needs an ordered window. Add ORDER BY to it.`,
    );
  }
  const whole = !frame || (frame.lower.kind === "unboundedPreceding" && frame.upper.kind === "unboundedFollowing");
  if ((!whole || orderBy.length > 0) && refusesFrame?.(describeCall(name, call.args, context.settings, call))) {
    throw new MillraceError(
      "INVALID_WINDOW_SPEC_FOR_AGGREGATION_FUNC",
      `The window of \`${name}\` can have no ORDER BY and no frame.`,
    );
  }
  const required = fixedFrameLabel(call);
  if (frame && required && frameLabel(frame) !== required) {
    const code = name === "lag" || name === "lead" ? "_LEGACY_ERROR_TEMP_1035" : "_LEGACY_ERROR_TEMP_1036";
    throw new MillraceError(code, `\`${name}\` has a frame of its own. Remove the frame from its window.`);
  }
}

/** The frame of a function that does not let the user choose one. */
function fixedFrameLabel({ name, args }: ResolvedOf<"aggregate">): string | undefined {
  if (name === "lag" || name === "lead") {
    const offset = args[1]?.kind === "literal" ? Number(args[1].value) : 1;
    const edge = `${name === "lag" ? -offset : offset} FOLLOWING`;
    return `ROWS BETWEEN ${edge} AND ${edge}`;
  }
  if ((lookUpFunction(name) as AggregateFunction).window !== "ranking") return undefined;
  return `${name === "cume_dist" ? "RANGE" : "ROWS"} BETWEEN UNBOUNDED PRECEDING AND CURRENT ROW`;
}

function specLabel(call: ResolvedOf<"aggregate">, { partitionBy, orderBy, frame }: ResolvedWindowSpec): string {
  const keys = orderBy.map((key) => `${key.child.label} ${directionText(key)}`);
  const implied =
    keys.length > 0
      ? "RANGE BETWEEN UNBOUNDED PRECEDING AND CURRENT ROW"
      : "ROWS BETWEEN UNBOUNDED PRECEDING AND UNBOUNDED FOLLOWING";
  return [
    ...(partitionBy.length > 0 ? [`PARTITION BY ${partitionBy.map(({ label }) => label).join(", ")}`] : []),
    ...(keys.length > 0 ? [`ORDER BY ${keys.join(", ")}`] : []),
    frame ? frameLabel(frame) : (fixedFrameLabel(call) ?? implied),
  ].join(" ");
}
