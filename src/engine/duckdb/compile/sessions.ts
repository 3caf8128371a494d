import { fieldSql } from "../../../dialect/storage.js";

/**
 * The rows of `from` with the column `session_start`. Rows with the same keys are in one session if their windows
 * overlap or touch, directly or through other rows.
 */
export function withSessionStart(from: string, keys: readonly string[], window: string): string {
  const [start, end] = [fieldSql(window, 0), fieldSql(window, 1)];
  const inOrder = `${partitionBy(keys)} ORDER BY ${start}`;
  const reach = `max(${end}) OVER (${inOrder} ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING)`;
  // The default frame takes in all rows with the same start, so the order among them does not matter.
  const opening = `max(CASE WHEN session_reach IS NULL OR ${start} > session_reach THEN ${start} END) OVER (${inOrder})`;
  return `(SELECT * EXCLUDE (session_reach), ${opening} AS session_start FROM (SELECT *, ${reach} AS session_reach FROM ${from}))`;
}

export function partitionBy(keys: readonly string[]): string {
  return keys.length > 0 ? `PARTITION BY ${keys.join(", ")}` : "";
}
