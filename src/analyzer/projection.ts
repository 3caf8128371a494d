import { MillraceError } from "../errors/millrace-error.js";
import { alias } from "../plan/expression.js";
import type { RelationOf } from "../plan/relation.js";
import { sameName } from "../plan/settings.js";
import { aggregateOver } from "./aggregation.js";
import { type Context, namesOf, type Scope } from "./context.js";
import { findColumn } from "./names.js";
import { hasAggregate, keep, project, resolveSelectList, type SelectItem } from "./select-list.js";

async function select(
  input: Scope,
  items: readonly SelectItem[],
  context: Context,
  having?: RelationOf<"project">["having"],
): Promise<Scope> {
  if (having || items.some(({ expression }) => hasAggregate(expression)))
    return aggregateOver(input, [], items, having, context);
  return project(input, items, context);
}

export async function analyzeProject(node: RelationOf<"project">, context: Context): Promise<Scope> {
  const input = await context.relation(node.input);
  return select(input, await resolveSelectList(node.columns, namesOf(input), context), context, node.having);
}

export async function analyzeWithColumns(node: RelationOf<"withColumns">, context: Context): Promise<Scope> {
  const input = await context.relation(node.input);
  const added = await resolveSelectList(
    node.columns.map(([name, expression]) => alias(expression, name)),
    namesOf(input),
    context,
  );
  const replacing = input.columns.map(
    (column) => added.find(({ name }) => sameName(name, column.attribute.name, context.settings)) ?? keep(column),
  );
  return select(input, [...replacing, ...added.filter((item) => !replacing.includes(item))], context);
}

function renamed(input: Scope, names: readonly string[], context: Context): Scope {
  const items = input.columns.map((column, index) =>
    names[index] === column.attribute.name
      ? keep(column)
      : { ...keep(column), name: names[index], aliases: [names[index]] },
  );
  return project(input, items, context);
}

export async function analyzeRenames(node: RelationOf<"renameColumns">, context: Context): Promise<Scope> {
  const input = await context.relation(node.input);
  const rename = (first: string): string =>
    node.renames.reduce((name, [from, to]) => (sameName(name, from, context.settings) ? to : name), first);
  return renamed(
    input,
    input.columns.map(({ attribute }) => rename(attribute.name)),
    context,
  );
}

export async function analyzeToDF(node: RelationOf<"toDF">, context: Context): Promise<Scope> {
  const input = await context.relation(node.input);
  if (node.names.length !== input.columns.length) {
    throw new MillraceError(
      "ASSIGNMENT_ARITY_MISMATCH",
      `There are ${input.columns.length} columns, but ${node.names.length} names for them.`,
    );
  }
  return renamed(input, node.names, context);
}

export async function analyzeDrop(node: RelationOf<"drop">, context: Context): Promise<Scope> {
  const input = await context.relation(node.input);
  const dropped = node.columns.flatMap((target) => {
    if (typeof target === "string")
      return input.columns.filter(({ attribute }) => sameName(attribute.name, target, context.settings));
    const match = target.kind === "column" ? findColumn(target, namesOf(input), context) : undefined;
    return match?.fields.length === 0 ? [match.column] : [];
  });
  const ids = new Set(dropped.map(({ attribute }) => attribute.id));
  return project(input, input.columns.filter(({ attribute }) => !ids.has(attribute.id)).map(keep), context);
}

export function qualified({ relation, columns }: Scope, qualifier: readonly string[]): Scope {
  return { relation, columns: columns.map(({ attribute }) => ({ attribute, qualifier })), hidden: [] };
}

export async function analyzeAlias(node: RelationOf<"alias">, context: Context): Promise<Scope> {
  return qualified(await context.relation(node.input), [node.name]);
}
