// What a checkpoint remembers of its query, and which changes to the query it can serve.
import path from "node:path";
import { MillraceError } from "../errors/millrace-error.js";
import { jsonOf } from "../plan/type-json.js";
import type { Signature } from "./journal.js";
import type { StreamPlan } from "./planning/stream-plan.js";
import type { StateColumn } from "./state/state-table.js";

export function signatureOf({ sources, operators }: StreamPlan): Signature {
  const stored = ({ type, ...column }: StateColumn): Omit<StateColumn, "type"> & { type: unknown } => ({
    ...column,
    type: type && jsonOf(type),
  });
  return {
    // A lone source may move. Several are told apart by the last part of their paths, so that they cannot swap unnoticed.
    sources: sources.map(([{ read }]) =>
      [read.format.toLowerCase(), ...(sources.length > 1 ? read.paths.map((place) => path.basename(place)) : [])].join(
        " ",
      ),
    ),
    state: operators.flatMap(({ operator }, index) => [...(index > 0 ? ["then"] : []), ...operator.description]),
    windows: operators.flatMap(({ windows = [] }) => windows),
    closesGroups: operators.map(({ closesGroups = false }) => closesGroups),
    tables: operators.flatMap(({ operator }) =>
      operator.tables.map(({ keys, values }) => ({
        operator: operator.name,
        keys: keys.map(stored),
        values: values.map(stored),
      })),
    ),
  };
}

export function checkSameSources(stored: Signature, current: Signature, location: string): void {
  checkSame("STREAMING_SOURCES_CHANGED", "sources", stored.sources, current.sources, location);
}

export function checkSameState(stored: Signature, current: Signature, location: string): void {
  const code = "STATE_STORE_SCHEMA_NOT_COMPATIBLE";
  checkSame(code, "stateful operations", stored.state, current.state, location);
  if (stored.windows) checkSame(code, "time windows", stored.windows, current.windows ?? [], location);
  if (stored.closesGroups?.some((closed, index) => closed && !current.closesGroups?.[index]))
    checkSame(
      code,
      "use of the watermark",
      ["it closes and deletes groups"],
      ["every group is kept, so deleted ones would be missing or partial"],
      location,
    );
}

function checkSame(
  code: string,
  what: string,
  stored: readonly string[],
  current: readonly string[],
  location: string,
): void {
  if (JSON.stringify(stored) === JSON.stringify(current)) return;
  const shown = (lines: readonly string[]): string => lines.join(", ") || "none";
  const message = [
    `The query's ${what} changed since the checkpoint at ${location} was written.`,
    `  Then: ${shown(stored)}`,
    `  Now:  ${shown(current)}`,
    "Undo the change, or start again with a new checkpoint.",
  ];
  throw new MillraceError(code, message.join("\n"));
}
