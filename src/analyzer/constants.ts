import { MillraceError } from "../errors/millrace-error.js";
import { isVolatile } from "../functions/volatility.js";
import type { Resolved, ResolvedOf } from "../plan/resolved-expression.js";
import { partsOf } from "../plan/traversal.js";
import type { ValueRow } from "../plan/value.js";
import type { Context } from "./context.js";

export function isConstant(expression: Resolved): boolean {
  const parts = partsOf(expression);
  const bound = new Set(parts.flatMap((part) => (part.kind === "lambda" ? part.parameters.map(({ id }) => id) : [])));
  const isFixed = (part: Resolved): boolean =>
    part.kind === "column" ? bound.has(part.id) : ["literal", "cast", "call", "lambda"].includes(part.kind);
  return parts.every(isFixed) && !isVolatile(expression);
}

/** The values of constant expressions. */
export async function evaluate(expressions: readonly Resolved[], context: Context): Promise<ValueRow> {
  if (expressions.every((expression) => expression.kind === "literal")) return expressions.map(({ value }) => value);
  const output = expressions.map(({ label, type }) => context.newAttribute({ name: label, type, nullable: true }));
  const [row] = await context.environment.run({ kind: "values", rows: [expressions], output });
  return row;
}

/** Evaluates an expression that must not depend on the row. `what` starts the error's sentence. */
export async function foldConstant(
  expression: Resolved,
  context: Context,
  what: string,
  code = "DATATYPE_MISMATCH.NON_FOLDABLE_INPUT",
): Promise<ResolvedOf<"literal">> {
  if (expression.kind === "literal") return expression;
  const { type, label } = expression;
  if (!isConstant(expression)) throw new MillraceError(code, `${what} must be a constant, but is \`${label}\`.`);
  const [value] = await evaluate([expression], context);
  return { kind: "literal", value, type, label, nullable: value === null };
}
