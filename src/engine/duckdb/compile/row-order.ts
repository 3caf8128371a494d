import { columnSql } from "../../../dialect/storage.js";
import type { ResolvedRelation } from "../../../plan/resolved-relation.js";
import { anyExpression, inputsOf, relationsIn, usesAny } from "../../../plan/traversal.js";
import { type Compiler, type Select, selecting, type Wanted } from "./select.js";

const ORDER_KEEPING: readonly ResolvedRelation["kind"][] = ["project", "filter", "limit", "generate", "shared"];

function isSorted(plan: ResolvedRelation): boolean {
  let source = plan;
  while (ORDER_KEEPING.includes(source.kind) && "input" in source) source = source.input;
  return source.kind === "sort";
}

/** The rows with one more column, which counts them in the order in which they come. */
export function numbered(input: Select, compiler: Compiler): { readonly rows: Select; readonly id: number } {
  const id = compiler.newId();
  return { id, rows: selecting(input.ids, new Set(input.ids), `(${input.sql})`, [[id, "row_number() OVER ()"]]) };
}

/** DuckDB runs a subquery as a join, which may reorder rows. If `source` is sorted, this restores its order afterward. */
export function keepingOrder(
  source: ResolvedRelation | undefined,
  input: Select,
  wanted: Wanted,
  compiler: Compiler,
  work: (input: Select, wanted: Wanted) => Select,
): Select {
  if (!source || !isSorted(source)) return work(input, wanted);
  const { rows, id } = numbered(input, compiler);
  const result = work(rows, new Set(wanted).add(id));
  return selecting(result.ids, wanted, `(${result.sql}) ORDER BY ${columnSql({ id })}`);
}

/** Up to this many rows, keeping their order on one thread costs nothing that matters. */
const MOST_WRITTEN_ROWS = 10_000;

function writtenRows(relation: ResolvedRelation): number {
  if (relation.kind === "values" || relation.kind === "local") return relation.rows.length;
  if (relation.kind === "range") return Math.abs(Number((relation.end - relation.start) / relation.step));
  return inputsOf(relation).length > 0 ? 0 : Number.POSITIVE_INFINITY;
}

/**
 * Whether the plan reads only a few rows that the query or the program spells out. Spark breaks ties among such rows by
 * the order they were written in, and people's examples and tests lean on that.
 */
export function readsWrittenRows(plan: ResolvedRelation, { expressions }: Compiler): boolean {
  const count = relationsIn(plan).reduce((sum, relation) => sum + writtenRows(relation), 0);
  return count <= MOST_WRITTEN_ROWS && !anyExpression(plan, (expression) => usesAny(expression, expressions.outerIds));
}

export function combinesWrittenRows(plan: ResolvedRelation, compiler: Compiler): boolean {
  return relationsIn(plan).some(({ kind }) => kind === "setOperation") && readsWrittenRows(plan, compiler);
}

/** DuckDB feeds the sides of a union to a window or an aggregate in any order, unless a limit stands between. */
export function inWrittenOrder(plan: ResolvedRelation, rows: Select, compiler: Compiler): Select {
  if (!combinesWrittenRows(plan, compiler)) return rows;
  return { sql: `FROM (${rows.sql}) LIMIT ${Number.MAX_SAFE_INTEGER}`, ids: rows.ids };
}
