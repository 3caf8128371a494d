import { locating, MillraceError } from "../errors/millrace-error.js";
import { canCast } from "../functions/casts/cast-rules.js";
import { defaultCastMode } from "../functions/resolve-call.js";
import { T } from "../plan/data-type.js";
import { column, type Expression } from "../plan/expression.js";
import type { RelationOf } from "../plan/relation.js";
import type { Resolved } from "../plan/resolved-expression.js";
import { childrenOf, contains, substitute, usesAny } from "../plan/traversal.js";
import { checkPosition } from "./columns.js";
import {
  type Context,
  filtered,
  inTurn,
  type Layer,
  type Names,
  namesOf,
  type Scope,
  type ScopeColumn,
} from "./context.js";
import { asCondition } from "./expressions.js";
import { Grouping } from "./grouping.js";
import { columnsNamed } from "./names.js";
import { checkPlacement, rejectCorrelatedInput, rejectOuterColumns } from "./placement.js";
import { project, type SelectItem } from "./project.js";
import { resolveSelectList } from "./select-list.js";
import { inputFor } from "./time-windows.js";

export async function analyzeAggregate(node: RelationOf<"aggregate">, context: Context): Promise<Scope> {
  const input = await inputFor(node.input, [...node.columns, ...(node.groups === "all" ? [] : node.groups)], context);
  const items = await resolveSelectList(node.columns, namesOf(input), context);
  const groups =
    node.groups === "all" && columnsNamed("all", input.columns, context).length > 0 ? [column("all")] : node.groups;
  const entries = entriesOf(items, context);
  const keys =
    groups === "all"
      ? inferredKeys(items)
      : await inTurn(groups, (group) => locating(group.origin, () => resolveKey(group, node, input, entries, context)));
  const aliasIds = new Set(items.flatMap(({ shown = [] }) => shown.map(({ attribute }) => attribute.id)));
  const lateral = keys.find((key) => usesAny(key, aliasIds));
  if (lateral) {
    const message = `The grouping key \`${lateral.label}\` uses an alias of the select list. Repeat the aliased expression.`;
    throw new MillraceError("UNSUPPORTED_FEATURE.LATERAL_COLUMN_ALIAS_IN_GROUP_BY", message);
  }
  if (groups === "all" && keys.length === 0) checkAllAggregated(items, aliasIds);
  rejectOuterColumns(keys, "GROUP BY", context);
  if (node.groupingSets) rejectCorrelatedInput(input.relation, "The input of grouping sets", context);
  return aggregateOver(new Grouping(input, keys, node.groupingSets, context), items, node.having, context);
}

function inferredKeys(items: readonly SelectItem[]): Resolved[] {
  const keys = items.map(({ expression }) => expression).filter((expression) => !contains(expression, "aggregate"));
  for (const key of keys) checkPlacement(key, "GROUP BY");
  return keys;
}

function checkAllAggregated(items: readonly SelectItem[], aliasIds: ReadonlySet<number>): void {
  const isLoose = (part: Resolved): boolean =>
    part.kind === "column" ? !aliasIds.has(part.id) : part.kind !== "aggregate" && childrenOf(part).some(isLoose);
  if (!items.some(({ expression }) => isLoose(expression))) return;
  throw new MillraceError(
    "UNRESOLVED_ALL_IN_GROUP_BY",
    "GROUP BY ALL finds no entry without an aggregate to group by. List the keys.",
  );
}

/** The select list as GROUP BY sees it: each name is a column that stands for the first entry of that name. */
interface Entries extends Layer {
  readonly items: readonly SelectItem[];
  readonly meanings: ReadonlyMap<number, Resolved>;
}

function entriesOf(items: readonly SelectItem[], context: Context): Entries {
  const columns: ScopeColumn[] = [];
  const meanings = new Map<number, Resolved>();
  for (const { name, expression } of items) {
    if (columnsNamed(name, columns, context).length > 0) continue;
    const attribute = context.newAttribute({ ...expression, name });
    columns.push({ attribute, qualifier: [] });
    meanings.set(attribute.id, expression);
  }
  return { items, columns, hidden: [], meanings };
}

async function resolveKey(
  group: Expression,
  node: RelationOf<"aggregate">,
  input: Scope,
  entries: Entries,
  context: Context,
): Promise<Resolved> {
  if (node.ordinals && group.kind === "literal" && group.type.kind === "int") {
    if (node.columns.some(({ kind }) => kind === "star")) {
      throw new MillraceError(
        "STAR_GROUP_BY_POS",
        "GROUP BY cannot use positions when the select list has a `*`. Name the keys.",
      );
    }
    const { items } = entries;
    const position = Number(group.value);
    checkPosition(position, items.length, "GROUP BY");
    const { expression } = items[position - 1];
    if (contains(expression, "aggregate")) {
      throw new MillraceError(
        "GROUP_BY_POS_AGGREGATE",
        `GROUP BY ${position} is \`${expression.label}\`, which holds an aggregate.`,
      );
    }
    checkPlacement(expression, "GROUP BY");
    return expression;
  }
  const key = substitute(await context.expression(group, { layers: [input, entries] }), entries.meanings);
  checkPlacement(key, "GROUP BY");
  return key;
}

/** Splits a select list into what is computed for each group and the projection over that. */
export async function aggregateOver(
  grouping: Grouping,
  items: readonly SelectItem[],
  having: Expression | undefined,
  context: Context,
): Promise<Scope> {
  rejectOuterColumns(
    items.map(({ expression }) => expression),
    "the select list of an aggregation",
    context,
  );
  const lifted = await inTurn(items, (item) => locating(item.origin, async () => liftItem(item, grouping)));
  const windowless = withoutWindows(lifted);
  if (windowless.length === lifted.length) {
    const output = { ...project(grouping.scope(), lifted, context), grouping };
    if (!having) return output;
    const condition = await resolveHaving(having, grouping, output, context);
    return filtered({ ...output, relation: grouping.regroup(output.relation) }, condition);
  }
  if (!having) return project(grouping.scope(), lifted, context);

  // Windows and generators see only the groups that HAVING keeps, so it is put in terms of the groups alone.
  const visible = project(grouping.scope(), windowless, context);
  const meanings = new Map<number, Resolved>();
  for (const [index, { attribute }] of visible.columns.entries())
    meanings.set(attribute.id, substitute(windowless[index].expression, meanings));
  const condition = substitute(await resolveHaving(having, grouping, visible, context), meanings);
  return project(filtered(grouping.scope(), condition), lifted, context);
}

function liftItem(item: SelectItem, grouping: Grouping): SelectItem {
  const expression = grouping.liftItem(item.expression);
  if (expression.kind === "generator") return { ...item, expression };
  const { type, nullable } = expression;
  const shown = item.shown?.map((shownColumn) => ({
    ...shownColumn,
    attribute: { ...shownColumn.attribute, type, nullable },
  }));
  return { ...item, expression, shown };
}

/** The items that need no window and no generator, even through an alias. */
function withoutWindows(items: readonly SelectItem[]): SelectItem[] {
  const late = new Set<number>();
  return items.filter(({ expression, shown = [] }) => {
    const isLate = expression.kind === "generator" || contains(expression, "window") || usesAny(expression, late);
    if (isLate) for (const { attribute } of shown) late.add(attribute.id);
    return !isLate;
  });
}

/** A name means the input's column where that is grouped or aggregated, and otherwise the select list's. */
async function resolveHaving(
  having: Expression,
  grouping: Grouping,
  output: Scope,
  context: Context,
): Promise<Resolved> {
  const { input, keyColumns } = grouping;
  const attempt = async (names: Names): Promise<Resolved> => {
    const resolved = await context.expression(having, names);
    if (contains(resolved, "aggregate")) rejectOuterColumns([resolved], "a HAVING with aggregates", context);
    const castable = canCast(resolved.type, T.boolean, defaultCastMode(context.settings));
    return grouping.liftAbove(
      castable ? context.build.cast(resolved, T.boolean) : asCondition(resolved, having),
      output,
    );
  };
  return locating(having.origin, async () => {
    const condition = await attempt({ layers: [input, output] }).catch((error: unknown) => {
      if (!(error instanceof MillraceError)) throw error;
      return attempt({
        layers: [{ columns: keyColumns, hidden: [] }, output, input],
        insideAggregates: { layers: [input, output] },
      });
    });
    checkPlacement(condition, "HAVING");
    return condition;
  });
}
