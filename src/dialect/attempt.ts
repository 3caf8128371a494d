/**
 * SQL that gives null for the rows in which `sql` fails.
 *
 * After a failure DuckDB evaluates a TRY row by row, into room for one value. A CASE or COALESCE directly inside it
 * writes at the row's own position instead, which gives wrong values and can crash. The list keeps the two apart.
 */
export function attemptSql(sql: string): string {
  return `TRY([${sql}])[1]`;
}
