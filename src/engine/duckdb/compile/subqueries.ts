import type { ResolvedOf } from "../../../plan/resolved-expression.js";
import { type Compiler, inOrder } from "./select.js";

/** `isCondition` says that it stands in WHERE under at most a NOT, where unknown is as good as false. */
export function subquerySql(subquery: ResolvedOf<"subquery">, compiler: Compiler, isCondition = false): string {
  const { form, query, parameters, whenUnknown } = subquery;
  const values = subquery.values.map((value) => compiler.expressions.sql(value));
  compiler.expressions.pass(parameters);
  const rows = inOrder(query, form === "exists" ? [] : query.output, compiler);
  if (form === "scalar") return `(${rows})`;
  if (form === "exists") return `EXISTS (${rows})`;
  if (values.length === 1 && parameters.length === 0) {
    const test = `(${values[0]} IN (${rows}))`;
    return isCondition || whenUnknown === null ? test : `coalesce(${test}, ${whenUnknown})`;
  }
  // DuckDB's own IN does not follow SQL's rules for nulls when it is correlated or has several columns.
  const tests = values.map((value, index) =>
    whenUnknown && (subquery.values[index].nullable || query.output[index].nullable)
      ? `(${value} = o${index}) IS NOT FALSE`
      : `${value} = o${index}`,
  );
  return `EXISTS (SELECT 1 FROM (${rows}) WHERE ${tests.join(" AND ")})`;
}
