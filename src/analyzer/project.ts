import { MillraceError } from "../errors/millrace-error.js";
import type { Origin } from "../errors/origin.js";
import type { GeneratorFunction } from "../functions/definition.js";
import { lookUpFunction } from "../functions/registry.js";
import { type DataType, type Field, sameType, type TypeOf } from "../plan/data-type.js";
import { expressionKey } from "../plan/expression-key.js";
import {
  type Attribute,
  type Computed,
  type Resolved,
  type ResolvedOf,
  reference,
} from "../plan/resolved-expression.js";
import type { ResolvedRelation } from "../plan/resolved-relation.js";
import { collectColumnIds, contains, mapChildren } from "../plan/traversal.js";
import type { Context, Scope, ScopeColumn } from "./context.js";

/** One entry of a select list. With no alias, a bare column stays the column it was. */
export interface SelectItem {
  readonly expression: Resolved;
  readonly name: string;
  readonly aliases?: readonly string[];
  /** Its columns, if they have their ids already. Only a generator has several. */
  readonly shown?: readonly ScopeColumn[];
  readonly origin?: Origin;
}

export function keep(column: ScopeColumn): SelectItem {
  return { expression: reference(column.attribute), name: column.attribute.name, shown: [column] };
}

export function newColumns({ expression, name, aliases }: SelectItem, context: Context): ScopeColumn[] {
  const { label, type, nullable } = expression;
  const column = (field: Field): ScopeColumn => ({ attribute: context.newAttribute(field), qualifier: [] });
  if (expression.kind !== "generator") {
    if (!aliases || aliases.length === 1) return [column({ name, type, nullable })];
    throw new MillraceError(
      "MULTI_ALIAS_WITHOUT_GENERATOR",
      `\`${label}\` is no generator, so it takes only one alias.`,
    );
  }
  const { fields } = type as TypeOf<"struct">;
  if (aliases && aliases.length !== fields.length) {
    throw new MillraceError(
      "UDTF_ALIAS_NUMBER_MISMATCH",
      `\`${label}\` makes ${fields.length} columns, but has ${aliases.length} aliases.`,
    );
  }
  return fields.map((field, index) =>
    column({ ...field, name: aliases?.[index] ?? field.name, nullable: field.nullable || isOuter(expression) }),
  );
}

function isOuter({ name }: ResolvedOf<"generator">): boolean {
  return (lookUpFunction(name) as GeneratorFunction).outer === true;
}

export function generate(
  input: ResolvedRelation,
  generator: ResolvedOf<"generator">,
  generated: readonly Attribute[],
  outer = false,
): ResolvedRelation {
  return {
    kind: "generate",
    input,
    generator,
    generated,
    outer: outer || isOuter(generator),
    output: [...input.output, ...generated],
  };
}

/** Projects the items over a scope. As in Spark, generators multiply the rows first, and windows see the result. */
export function project(input: Scope, items: readonly SelectItem[], context: Context): Scope {
  const columnsOf = itemColumns(input, context);
  const columns: ScopeColumn[] = [];
  const computed: Computed[] = [];
  let { relation } = input;
  for (const item of items) {
    const { expression } = item;
    const shown = item.shown ?? columnsOf(item);
    columns.push(...shown);
    if (expression.kind === "generator") {
      const windowed = extractWindows(relation, [expression], context);
      const generator = windowed.expressions[0] as ResolvedOf<"generator">;
      relation = generate(
        windowed.relation,
        generator,
        shown.map(({ attribute }) => attribute),
      );
    } else if (expression.kind !== "column" || expression.id !== shown[0].attribute.id) {
      computed.push({ attribute: shown[0].attribute, expression });
    }
  }
  const windowed = extractWindows(
    relation,
    computed.map(({ expression }) => expression),
    context,
  );
  const stages = inStages(
    computed.map(({ attribute }, index) => ({ attribute, expression: windowed.expressions[index] })),
  );
  const output = columns.map(({ attribute }) => attribute);
  relation = windowed.relation;
  for (const stage of stages) {
    const shown = stage === stages.at(-1) ? output : stage.map(({ attribute }) => attribute);
    relation = { kind: "project", input: relation, computed: stage, output: shown };
  }
  return { relation, columns, hidden: [], beneath: input };
}

function itemColumns(input: Scope, context: Context): (item: SelectItem) => ScopeColumn[] {
  let known: Map<number, ScopeColumn> | undefined;
  return (item) => {
    const { expression, name, aliases } = item;
    if (aliases || expression.kind !== "column") return newColumns(item, context);
    known ??= new Map([...input.hidden, ...input.columns].map((column) => [column.attribute.id, column]));
    const kept = known.get(expression.id);
    return kept ? [{ ...kept, attribute: { ...kept.attribute, name } }] : newColumns(item, context);
  };
}

/** Sorts columns into stages, of which each uses only those before it. There is always one. */
function inStages<E extends Resolved>(computed: readonly Computed<E>[]): Computed<E>[][] {
  const stages: Computed<E>[][] = [[]];
  const stageOf = new Map<number, number>();
  for (const column of computed) {
    const used = [...collectColumnIds(column.expression, new Set())];
    const stage = used.reduce((latest, id) => Math.max(latest, (stageOf.get(id) ?? -1) + 1), 0);
    stageOf.set(column.attribute.id, stage);
    stages[stage] ??= [];
    stages[stage].push(column);
  }
  return stages;
}

/** Computes the expressions' windows over a relation, and gives the expressions in terms of the new columns. */
function extractWindows(
  input: ResolvedRelation,
  given: readonly Resolved[],
  context: Context,
): { readonly relation: ResolvedRelation; readonly expressions: readonly Resolved[] } {
  if (!given.some((expression) => contains(expression, "window"))) return { relation: input, expressions: given };
  const windows = new Map<string, Computed<ResolvedOf<"window">>>();
  const extract = (part: Resolved): Resolved => {
    const expression = mapChildren(part, extract);
    if (expression.kind !== "window") return expression;
    const key = expressionKey(expression);
    const window = windows.get(key) ?? {
      attribute: context.newAttribute({ ...expression, name: expression.label }),
      expression,
    };
    windows.set(key, window);
    return reference(window.attribute);
  };
  const expressions = given.map(extract);
  const relation = inStages([...windows.values()]).reduce(
    (below: ResolvedRelation, computed): ResolvedRelation => ({
      kind: "window",
      input: below,
      computed,
      output: [...below.output, ...computed.map(({ attribute }) => attribute)],
    }),
    input,
  );
  return { relation, expressions };
}

/** The scope's relation with its columns cast to the types. */
export function castColumns(scope: Scope, types: readonly DataType[], context: Context): ResolvedRelation {
  const fits = ({ attribute }: ScopeColumn, index: number): boolean => sameType(attribute.type, types[index]);
  if (scope.columns.every(fits)) return scope.relation;
  const items = scope.columns.map((column, index) =>
    fits(column, index)
      ? keep(column)
      : { expression: context.build.cast(reference(column.attribute), types[index]), name: column.attribute.name },
  );
  return project(scope, items, context).relation;
}
