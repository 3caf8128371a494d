import { MillraceError } from "../errors/millrace-error.js";
import type { Resolved, ResolvedOf } from "../plan/resolved-expression.js";
import { findIn } from "../plan/traversal.js";
import type { Context } from "./context.js";

export function isConstant(expression: Resolved): boolean {
  return !findIn(expression, ({ kind }) => kind !== "literal" && kind !== "cast" && kind !== "call");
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
  const output = [context.newAttribute({ name: label, type, nullable: true })];
  const [[value]] = await context.environment.run({ kind: "values", rows: [[expression]], output });
  return { kind: "literal", value, type, label, nullable: value === null };
}
