import { columnSql } from "../../../dialect/storage.js";
import type { ResolvedRelation } from "../../../plan/resolved-relation.js";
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
