/**
 * The same rows, which DuckDB takes to be at least `rows` many. It builds a join's hash table on the side that it
 * thinks is smaller, and guesses 42 rows for any CSV file. The added branch ends before it gives a row, but the planner
 * cannot see that through the subquery.
 */
export function withEstimate(sql: string, columns: number, rows: number): string {
  const nulls = Array.from({ length: Math.max(columns, 1) }, () => "NULL").join(", ");
  return `(${sql}) UNION ALL (SELECT ${nulls} FROM range(${Math.ceil(rows)}) LIMIT (SELECT 0))`;
}
