import type { Builder } from "../functions/definition.js";
import type { Field } from "../plan/data-type.js";
import type { Expression, UserFunction } from "../plan/expression.js";
import type { Relation, RelationOf, TemporaryViews } from "../plan/relation.js";
import type { Attribute, Computed, Resolved } from "../plan/resolved-expression.js";
import type { ResolvedRelation } from "../plan/resolved-relation.js";
import { type Settings, sameName } from "../plan/settings.js";
import type { ValueRow } from "../plan/value.js";

/** All that the analyzer needs from outside. It does no I/O itself. */
export interface Environment {
  readonly settings: Settings;
  /** The plan of a view or a table. It throws if there is none. */
  table(name: readonly string[], streaming: boolean): Promise<Relation>;
  /** The columns that a read gives, inferred from its files if need be. It also checks the read's options. */
  schemaOf(read: RelationOf<"read">): Promise<readonly Field[]>;
  userFunction(name: string): UserFunction | undefined;
  /** Runs a plan, for the few things whose value decides a type or a column. */
  run(plan: ResolvedRelation): Promise<readonly ValueRow[]>;
}

export interface ScopeColumn {
  readonly attribute: Attribute;
  readonly qualifier: readonly string[];
}

/** An analyzed relation, and the names that it offers to whatever stands on it. */
export interface Scope {
  readonly relation: ResolvedRelation;
  /** In the order of the relation's output. */
  readonly columns: readonly ScopeColumn[];
  /** Each side's own copy of a USING column, reached through its qualifier or its DataFrame. */
  readonly hidden: readonly ScopeColumn[];
  /** The scope under a projection, where a sort or a filter looks for names that it does not find here. */
  readonly beneath?: Scope;
  /** The aggregation directly beneath, to which a sort or a filter may add aggregates. */
  readonly grouping?: Regrouping;
  /** The hidden column that stands for a call of `window`, and that call's key. */
  readonly timeWindow?: { readonly key: string; readonly attribute: Attribute };
}

export interface Regrouping {
  /** The rows that are grouped. */
  readonly input: Scope;
  /** Puts an expression of the input's and the output's columns in terms of the groups. */
  liftAbove(expression: Resolved, output: Scope): Resolved;
  /** The relation again, with every aggregate that has been lifted so far. */
  regroup(relation: ResolvedRelation): ResolvedRelation;
}

export interface Layer extends Pick<Scope, "columns" | "hidden" | "timeWindow"> {
  readonly relation?: ResolvedRelation;
  /** Holds the aliases that stand earlier in the same select list. */
  readonly lateral?: boolean;
}

/** The names that an expression can see, in groups that are tried in order. */
export interface Names {
  readonly layers: readonly Layer[];
  /** What an aggregate's arguments see, if that differs. */
  readonly insideAggregates?: Names;
  /** A name that is ambiguous in one layer is looked for in the next, as in ORDER BY. */
  readonly passOverAmbiguous?: boolean;
}

/** The query around a subquery, and what the subquery has taken from it so far. */
export interface Correlation {
  readonly names: Names;
  /** Whether it is the right side of a lateral join. */
  readonly lateral: boolean;
  readonly parameters: Computed[];
  /** The name of the column at each use, which the subquery's own name lists. */
  readonly uses: string[];
}

/** The common tables that are visible, as a list that starts with the latest. */
export interface CommonTables {
  readonly name: string;
  /** Gives one use of the table. */
  use(): Promise<Scope>;
  readonly earlier?: CommonTables;
}

export function findCommonTable(name: string, { commonTables, settings }: Context): CommonTables | undefined {
  let table = commonTables;
  while (table && !sameName(table.name, name, settings)) table = table.earlier;
  return table;
}

export interface Context {
  readonly environment: Environment;
  readonly settings: Settings;
  readonly build: Builder;
  readonly views: TemporaryViews;
  readonly commonTables?: CommonTables;
  /** The views whose definitions enclose this relation, outermost first. */
  readonly viewPath: readonly string[];
  /** Only the nearest enclosing query is visible, as in Spark. */
  readonly outer?: Correlation;
  /** Whether this relation is evaluated for each level of a recursive table. */
  readonly inRecursion?: boolean;
  /** How far this relation is from the root. */
  readonly depth: number;
  /** Every place where a DataFrame's plan was analyzed, for `df.col(name)`. */
  readonly occurrences: Map<Relation, { readonly scope: Scope; readonly depth: number }[]>;
  /** Whether the reads of files have a column of their names, and whether the plan has turned out to need one. */
  readonly fileNames: { readonly carried: boolean; wanted: boolean };
  newAttribute(field: Field): Attribute;
  /** A number greater than all given before. */
  newSerial(): number;
  /** The two halves of the descent. They are reached through the context so that no import runs in a circle. */
  relation(this: Context, relation: Relation): Promise<Scope>;
  expression(this: Context, expression: Expression, names: Names): Promise<Resolved>;
}

/** A scope whose columns have no qualifier and that hides nothing. */
export function plainScope(relation: ResolvedRelation): Scope {
  return { relation, columns: relation.output.map((attribute) => ({ attribute, qualifier: [] })), hidden: [] };
}

export function qualified({ relation, columns }: Scope, qualifier: readonly string[]): Scope {
  return { relation, columns: columns.map(({ attribute }) => ({ attribute, qualifier })), hidden: [] };
}

export function filtered(scope: Scope, condition: Resolved): Scope {
  return { ...scope, relation: { kind: "filter", input: scope.relation, condition, output: scope.relation.output } };
}

export function namesOf(scope: Scope): Names {
  return { layers: [scope] };
}

export function namesThrough(scope: Scope): Names {
  const layers: Scope[] = [];
  for (let layer: Scope | undefined = scope; layer; layer = layer.beneath) layers.push(layer);
  return { layers };
}

export const NO_NAMES: Names = { layers: [] };

/** Maps one item after another, so that ids and errors do not depend on timing. */
export async function inTurn<A, B>(items: readonly A[], work: (item: A, index: number) => Promise<B>): Promise<B[]> {
  const results: B[] = [];
  for (const [index, item] of items.entries()) results.push(await work(item, index));
  return results;
}
