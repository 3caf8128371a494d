import { MillraceError } from "../errors/millrace-error.js";
import { alias, type Expression } from "../plan/expression.js";
import type { RelationOf } from "../plan/relation.js";
import { reference } from "../plan/resolved-expression.js";
import { sameName } from "../plan/settings.js";
import { contains, usesAny } from "../plan/traversal.js";
import { aggregateOver } from "./aggregation.js";
import { type Context, namesOf, qualified, type Scope, type ScopeColumn } from "./context.js";
import { Grouping } from "./grouping.js";
import { columnsNamed, findColumn } from "./names.js";
import { outerIds, unsupportedSubquery } from "./placement.js";
import { keep, newColumns, project, type SelectItem } from "./project.js";
import { resolveSelectList } from "./select-list.js";
import { inputFor } from "./time-windows.js";

async function select(
  input: Scope,
  items: readonly SelectItem[],
  context: Context,
  having?: Expression,
): Promise<Scope> {
  const outerAggregates = outerIds(context, "aggregate");
  if (outerAggregates.size > 0 && items.some(({ expression }) => usesAny(expression, outerAggregates))) {
    throw unsupportedSubquery(
      "CORRELATED_REFERENCE",
      "An aggregate of the outer query can stand only in a subquery's WHERE.",
    );
  }
  const aggregates = having || items.some(({ expression }) => contains(expression, "aggregate"));
  return aggregates
    ? aggregateOver(new Grouping(input, [], undefined, context), items, having, context)
    : project(input, items, context);
}

export async function analyzeProject(node: RelationOf<"project">, context: Context): Promise<Scope> {
  const input = await inputFor(node.input, node.columns, context);
  return select(input, await resolveSelectList(node.columns, namesOf(input), context), context, node.having);
}

export async function analyzeWithColumns(node: RelationOf<"withColumns">, context: Context): Promise<Scope> {
  const aliases = node.columns.map(([name, expression]) => alias(expression, name));
  const input = await inputFor(node.input, aliases, context);
  const added = await resolveSelectList(aliases, namesOf(input), context);
  const repeated = added.find((item) => added.find(({ name }) => sameName(name, item.name, context.settings)) !== item);
  if (repeated) throw new MillraceError("COLUMN_ALREADY_EXISTS", `The column \`${repeated.name}\` is given twice.`);
  const replaced = new Map<ScopeColumn, SelectItem>();
  const appended = added.filter((item) => {
    const columns = columnsNamed(item.name, input.columns, context);
    // Of several columns with one name, each needs an id of its own.
    for (const column of columns)
      replaced.set(column, column === columns[0] ? item : { ...item, shown: newColumns(item, context) });
    return columns.length === 0;
  });
  if (added.some(({ expression }) => contains(expression, "aggregate"))) {
    return select(
      input,
      [...input.columns.map((column) => replaced.get(column) ?? keep(column)), ...appended],
      context,
    );
  }
  // Only the new columns are worked on, so that a long chain of these calls stays fast.
  const made = project(input, [...replaced.values(), ...appended], context);
  const kept =
    replaced.size > 0 ? input.columns.map((column) => replaced.get(column)?.shown?.[0] ?? column) : input.columns;
  const columns = kept.concat(made.columns.slice(replaced.size));
  return { ...made, columns, relation: { ...made.relation, output: columns.map(({ attribute }) => attribute) } };
}

function renamed(input: Scope, names: readonly string[], context: Context): Scope {
  const items = input.columns.map((column, index) =>
    names[index] === column.attribute.name
      ? keep(column)
      : { expression: reference(column.attribute), name: names[index], aliases: [names[index]] },
  );
  return project(input, items, context);
}

export async function analyzeRenames(node: RelationOf<"renameColumns">, context: Context): Promise<Scope> {
  const input = await context.relation(node.input);
  const rename = (first: string): string =>
    node.renames.reduce((name, [from, to]) => (sameName(name, from, context.settings) ? to : name), first);
  const names = input.columns.map(({ attribute }) => rename(attribute.name));
  return renamed(input, names, context);
}

/** Gives every column a new name. */
export function withNames(
  input: Scope,
  names: readonly string[],
  context: Context,
  code = "ASSIGNMENT_ARITY_MISMATCH",
): Scope {
  if (names.length === input.columns.length) return renamed(input, names, context);
  throw new MillraceError(code, `There are ${input.columns.length} columns, but ${names.length} names for them.`);
}

export async function analyzeToDF(node: RelationOf<"toDF">, context: Context): Promise<Scope> {
  const code = node.input.kind === "tableFunction" ? "NUM_TABLE_VALUE_ALIASES_MISMATCH" : undefined;
  return withNames(await context.relation(node.input), node.names, context, code);
}

export async function analyzeDrop(node: RelationOf<"drop">, context: Context): Promise<Scope> {
  const input = await context.relation(node.input);
  const dropped = node.columns.flatMap((target) => {
    if (typeof target === "string") return columnsNamed(target, input.columns, context);
    const match = target.kind === "column" ? findColumn(target, namesOf(input), context) : undefined;
    return match?.fields.length === 0 ? [match.column] : [];
  });
  const ids = new Set(dropped.map(({ attribute }) => attribute.id));
  return project(input, input.columns.filter(({ attribute }) => !ids.has(attribute.id)).map(keep), context);
}

export async function analyzeAlias(node: RelationOf<"alias">, context: Context): Promise<Scope> {
  return qualified(await context.relation(node.input), [node.name]);
}
