import { locating, MillraceError, unsupported } from "../errors/millrace-error.js";
import type { Expression } from "../plan/expression.js";
import type { Resolved } from "../plan/resolved-expression.js";
import { childrenOf, contains, partsOf, usesAny } from "../plan/traversal.js";
import { bareFunction } from "./columns.js";
import type { Context, Names, ScopeColumn } from "./context.js";
import { checkPlacement, nestedGenerator, rejectOuterColumns } from "./placement.js";
import { newColumns, type SelectItem } from "./project.js";
import { expandStar } from "./stars.js";

/** An entry may use the aliases before it, where the input has no column of that name. */
export async function resolveSelectList(
  columns: readonly Expression[],
  names: Names,
  context: Context,
): Promise<SelectItem[]> {
  const aliased: ScopeColumn[] = [];
  const generated: ScopeColumn[] = [];
  const lateralIds = new Set<number>();
  const visible = {
    ...names,
    layers: [...names.layers, { columns: generated, hidden: [] }, { columns: aliased, hidden: [], lateral: true }],
  };
  const items: SelectItem[] = [];
  for (const column of columns) {
    const { origin } = column;
    if (column.kind === "star") {
      for (const expression of expandStar(column, names, context))
        items.push({ expression, name: expression.label, origin });
      continue;
    }
    await locating(origin, async () => {
      const expression = await context.expression(column.kind === "alias" ? column.child : column, visible);
      checkItem(expression, lateralIds);
      if (expression.kind === "generator" && (!context.outer?.lateral || names.layers[0]?.columns.length > 0))
        rejectOuterColumns([expression], "a generator", context);
      const name = column.kind === "alias" ? column.names[0] : columnName(column, expression);
      // As in Spark, `s.f` is short for `s.f AS f`.
      const aliases =
        column.kind === "alias"
          ? column.names
          : column.kind === "column" && expression.kind !== "column"
            ? [name]
            : undefined;
      const item = { expression, name, aliases, origin };
      if (!aliases) return items.push(item);
      const shown = newColumns(item, context);
      (expression.kind === "generator" ? generated : aliased).push(...shown);
      if (expression.kind !== "generator") lateralIds.add(shown[0].attribute.id);
      return items.push({ ...item, shown });
    });
  }
  return items;
}

/** Spark's name for a column that has no alias. */
function columnName(written: Expression, resolved: Resolved): string {
  if (written.kind === "column")
    return bareFunction(written) && resolved.kind !== "column" ? resolved.label : (written.path.at(-1) as string);
  if (written.kind !== "cast" || resolved.kind !== "cast") return resolved.label;
  const { child } = written;
  if (child.kind === "alias") return child.names[0];
  return child.kind === "column" && resolved.child.kind === "column" ? (child.path.at(-1) as string) : resolved.label;
}

function checkItem(expression: Resolved, lateralIds: ReadonlySet<number>): void {
  for (const part of partsOf(expression)) {
    if (part.kind === "generator" && part !== expression) throw nestedGenerator(part.name);
    if (part.kind !== "aggregate" && part.kind !== "window" && part.kind !== "generator") continue;
    if (!usesAny(part, lateralIds)) continue;
    const advice = "Repeat the aliased expression, or select it in an inner query.";
    if (part.kind === "generator") throw unsupported("an alias of the same select list inside a generator", advice);
    throw new MillraceError(
      `UNSUPPORTED_FEATURE.LATERAL_COLUMN_ALIAS_IN_${part.kind === "window" ? "WINDOW" : "AGGREGATE_FUNC"}`,
      `\`${part.label}\` cannot use an alias of the same select list. ${advice}`,
    );
  }
  if (expression.kind !== "generator") return;
  for (const arg of childrenOf(expression)) {
    if (!contains(arg, "aggregate") && !contains(arg, "window")) checkPlacement(arg, "a generator");
  }
}
