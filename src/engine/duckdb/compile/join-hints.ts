import { withEstimate } from "../../../dialect/estimate.js";
import type { JoinHint } from "../../../plan/hints.js";
import type { Select } from "./select.js";

/** What the other side of a hinted join claims to hold, so that the hinted side looks the smaller. */
export const PROBE_ROWS = 1e11;

export function hintedSide(side: JoinHint["side"], select: Select, hint: JoinHint | undefined): Select {
  if (hint?.effect !== "build" || hint.side === side) return select;
  return { ...select, sql: withEstimate(select.sql, select.ids.length, PROBE_ROWS) };
}

/** DuckDB finds no keys to hash inside a CASE. */
export function hintedCondition(sql: string, hint: JoinHint | undefined): string {
  return hint?.effect === "nestedLoop" ? `CASE WHEN ${sql} THEN true END` : sql;
}
