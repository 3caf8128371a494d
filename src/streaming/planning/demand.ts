import type { ResolvedRelation } from "../../plan/resolved-relation.js";
import { wantedOf } from "./columns.js";
import { eventTimesIn } from "./event-times.js";
import { joinsStreams } from "./push-filters.js";

/** The ids of the columns that the plan above asks of a node. No others are computed. */
export interface Demand {
  /** Those that the result depends on. */
  readonly used: ReadonlySet<number>;
  /** Those, and the ones that are only stored: by a join, or with a late row. */
  readonly kept: ReadonlySet<number>;
}

const DROPPING_LATE_ROWS: readonly ResolvedRelation["kind"][] = ["aggregate", "deduplicate"];

export function allOf({ output }: ResolvedRelation): Demand {
  const ids = new Set(output.map(({ id }) => id));
  return { used: ids, kept: ids };
}

/** What the node asks of one of its inputs. */
export function demandOn(
  input: ResolvedRelation,
  node: ResolvedRelation,
  demand: Demand,
  keepsLateRows: boolean,
): Demand {
  const shown = input.output.map(({ id }) => id);
  const times = node.kind === "deduplicate" && node.form === "withinWatermark" ? eventTimesIn(input) : undefined;
  const own = shown.filter((id) => times?.has(id));
  const keepsWholeRows = joinsStreams(node) || (keepsLateRows && DROPPING_LATE_ROWS.includes(node.kind));
  return {
    used: new Set([...wantedOf(input, node, demand.used), ...own]),
    kept: new Set([...wantedOf(input, node, demand.kept), ...(keepsWholeRows ? shown : own)]),
  };
}
