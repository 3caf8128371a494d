import { columnSql } from "../../../dialect/storage.js";
import type { Attribute, Resolved } from "../../../plan/resolved-expression.js";
import type { ResolvedRelation } from "../../../plan/resolved-relation.js";
import { collectColumnIds } from "../../../plan/traversal.js";
import type { ExpressionCompiler } from "./expression-compiler.js";
import type { Fences } from "./fences.js";

/** A SELECT, and the ids of the columns that it has. */
export interface Select {
  readonly sql: string;
  readonly ids: readonly number[];
  /** What follows its FROM, if a projection may select from that instead and so save a level of nesting. */
  readonly from?: string;
  /** Its FROM clause, if it does no more than join, so that more joins or a WHERE may follow in the same SELECT. */
  readonly joins?: string;
}

/** The ids of the columns that something above uses. It may hold ids that the plan does not have. */
export type Wanted = ReadonlySet<number>;

/** What the compiler of one operator asks of the whole. */
export interface Compiler {
  readonly expressions: ExpressionCompiler;
  readonly fences: Fences;
  select(plan: ResolvedRelation, wanted: Wanted): Select;
  /** The plan, but a projection of its definition if it is the only use of a common table. */
  unshared(plan: ResolvedRelation): ResolvedRelation;
  /** An id for a column that the analyzer has not made. */
  newId(): number;
  newColumn(like: Resolved): Attribute;
}

export function wantedFor(expressions: readonly Resolved[], wanted: Iterable<number> = []): Set<number> {
  return expressions.reduce((ids, expression) => collectColumnIds(expression, ids), new Set(wanted));
}

/** Selects the wanted ones of the `passed` columns, then the `made` ones. `rest` is all that follows FROM. */
export function selecting(
  passed: readonly number[],
  wanted: Pick<Wanted, "has">,
  rest: string,
  made: readonly (readonly [id: number, sql: string])[] = [],
): Select {
  const remade = new Set(made.map(([id]) => id));
  const kept = [...new Set(passed)].filter((id) => wanted.has(id) && !remade.has(id));
  const list = [...kept.map((id) => columnSql({ id })), ...made.map(([id, sql]) => `${sql} AS ${columnSql({ id })}`)];
  return { sql: `SELECT ${list.join(", ") || "NULL"} FROM ${rest}`, ids: [...kept, ...made.map(([id]) => id)] };
}

/** Selects from a FROM item whose first columns are these, by position. */
export function byPosition(from: string, columns: readonly Attribute[], wanted: Wanted): Select {
  const named = columns.length > 0 ? `${from} AS t(${columns.map(columnSql).join(", ")})` : from;
  return selecting(
    columns.map(({ id }) => id),
    wanted,
    named,
  );
}

/** A query of these columns of the plan in order, as `o0`, `o1` and so on. With none, it has one dummy column. */
export function inOrder(plan: ResolvedRelation, columns: readonly Attribute[], compiler: Compiler): string {
  const list = columns.map((attribute, index) => `${columnSql(attribute)} AS o${index}`);
  return `SELECT ${list.join(", ") || "NULL"} FROM (${compiler.select(plan, new Set(columns.map(({ id }) => id))).sql})`;
}
