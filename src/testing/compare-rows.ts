import { inspect, isDeepStrictEqual } from "node:util";
import { MillraceError } from "../errors/millrace-error.js";
import type { Origin } from "../errors/origin.js";

const MOST_SHOWN = 20;

export function checkFailed(message: string, origin?: Origin): MillraceError {
  return new MillraceError("STREAM_CHECK_FAILED", message, { origin });
}

function listed(heading: string, rows: readonly unknown[]): string[] {
  if (rows.length === 0) return [];
  const lines = rows.slice(0, MOST_SHOWN).map((row) => `  ${inspect(row, { depth: null, breakLength: 200 })}`);
  return [`${heading}:`, ...lines, ...(rows.length > MOST_SHOWN ? [`  and ${rows.length - MOST_SHOWN} more`] : [])];
}

/** How two lists differ apart from their order, or undefined if they do not. A repeated row counts each time. */
export function differenceOf(actual: readonly unknown[], expected: readonly unknown[]): string | undefined {
  const unexpected = [...actual];
  const missing = expected.filter((row) => {
    const index = unexpected.findIndex((found) => isDeepStrictEqual(found, row));
    if (index >= 0) unexpected.splice(index, 1);
    return index < 0;
  });
  return [...listed("Missing", missing), ...listed("Not expected", unexpected)].join("\n") || undefined;
}
