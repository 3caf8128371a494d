import type { Resolved } from "../plan/resolved-expression.js";
import { childrenOf } from "../plan/traversal.js";
import type { ScalarFunction } from "./definition.js";
import { lookUpFunction } from "./registry.js";

const known = new WeakMap<Resolved, boolean>();

/** Whether the expression may give a new value each time it is evaluated. */
export function isVolatile(expression: Resolved): boolean {
  if (expression.kind === "column" || expression.kind === "literal") return false;
  const volatile = known.get(expression) ?? (isVolatileCall(expression) || childrenOf(expression).some(isVolatile));
  known.set(expression, volatile);
  return volatile;
}

function isVolatileCall(part: Resolved): boolean {
  if (part.kind === "udf") return !part.function.deterministic;
  return part.kind === "call" && (lookUpFunction(part.name) as ScalarFunction).volatile === true;
}
