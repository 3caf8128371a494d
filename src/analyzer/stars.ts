import { MillraceError } from "../errors/millrace-error.js";
import { suggest } from "../errors/suggest.js";
import type { ExpressionOf } from "../plan/expression.js";
import { type Resolved, reference } from "../plan/resolved-expression.js";
import type { Context, Names } from "./context.js";
import { hasQualifier } from "./names.js";

/** The columns that `*`, `t.*` or `df.col("*")` stands for, each labelled with its name. */
export function expandStar(
  { qualifier = [], of, origin }: ExpressionOf<"star">,
  names: Names,
  context: Context,
): Resolved[] {
  const { columns, hidden } = (of && context.occurrences.get(of)?.at(-1)?.scope) ??
    names.layers[0] ?? { columns: [], hidden: [] };
  const chosen =
    qualifier.length === 0
      ? columns
      : [...hidden, ...columns].filter((column) => hasQualifier(column, qualifier, context));
  if (chosen.length === 0 && qualifier.length > 0) {
    const name = qualifier.join(".");
    const known = columns.flatMap((column) => column.qualifier.slice(-1));
    throw new MillraceError(
      "CANNOT_RESOLVE_STAR_EXPAND",
      `There is no table or struct \`${name}\`.${suggest(name, known)}`,
      { origin },
    );
  }
  return chosen.map(({ attribute }) => reference(attribute));
}
