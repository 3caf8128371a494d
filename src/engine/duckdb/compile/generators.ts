import { columnSql } from "../../../dialect/storage.js";
import type { ResolvedRelationOf } from "../../../plan/resolved-relation.js";
import { withInput } from "./projections.js";
import { type Compiler, type Select, selecting, type Wanted } from "./select.js";

export function compileGenerate(given: ResolvedRelationOf<"generate">, wanted: Wanted, compiler: Compiler): Select {
  const { plan, input } = withInput(given, wanted, compiler);
  const { expressions } = compiler;
  const lists = expressions.generator(plan.generator);
  const padded = (list: string): string =>
    expressions.context.bind(list, (value) => `CASE WHEN len(${value}) > 0 THEN ${value} ELSE [NULL] END`);
  const columns = plan.generated.map(
    ({ id }, index) => [id, plan.outer ? padded(lists[index]) : lists[index]] as const,
  );
  const used = columns.filter(([id]) => wanted.has(id));
  // The rows are multiplied even if no generated column is used.
  const needed = used.length > 0 ? used : columns.slice(-1);
  // Inside `unnest`, DuckDB would work out a repeated expression each time that it stands there.
  const listed = selecting(input.ids, wanted, `(${input.sql})`, needed);
  const unnested = needed.map(([id]) => [id, `unnest(${columnSql({ id })})`] as const);
  return selecting(input.ids, wanted, `(${listed.sql})`, unnested);
}
