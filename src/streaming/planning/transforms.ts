import type { Transform } from "../../engine/duckdb/stages/transform-keys.js";
import { MillraceError } from "../../errors/millrace-error.js";
import { reference } from "../../plan/resolved-expression.js";
import type { ResolvedRelation } from "../../plan/resolved-relation.js";
import type { Settings } from "../../plan/settings.js";
import type { Declarations, StateTransform } from "../../plan/state-transform.js";
import { relationsIn } from "../../plan/traversal.js";
import { StreamTransform } from "../operators/state-transform.js";
import { unique } from "./columns.js";
import { soleEventTime } from "./event-times.js";
import type { PlannedInput, Planning, Replacement } from "./planning.js";

export type DeclaredState = ReadonlyMap<StateTransform, Declarations>;

/** Asks each of the query's processors what state it keeps, which planning needs to know. */
export async function declaredState(query: ResolvedRelation, settings: Settings): Promise<DeclaredState> {
  const declared = new Map<StateTransform, Declarations>();
  for (const node of relationsIn(query, { subqueries: true }))
    if (node.kind === "transformWithState") declared.set(node.function, await node.function.declare(settings));
  return declared;
}

export function planTransform(
  node: Transform,
  inputs: readonly PlannedInput[],
  declared: DeclaredState,
  planning: Planning,
): Replacement {
  const [input] = inputs;
  const columns = unique(input.relation.output.slice(node.keyCount));
  const inEventTime = node.function.timeMode === "EventTime";
  const found = inEventTime
    ? soleEventTime(columns.map(reference), input.times, "The input of transformWithState")
    : undefined;
  const time = found?.kind === "column" ? input.times.get(found.id) : undefined;
  if (node.eventTime && !time) {
    const message = "eventTimeColumnName passes the input's watermark on, but it has none. Call withWatermark() first.";
    throw new MillraceError("CANNOT_ASSIGN_EVENT_TIME_COLUMN_WITHOUT_WATERMARK", message);
  }
  const planned = { ...node, inputs: inputs.map(({ relation }) => relation) };
  const operator = new StreamTransform(planned, declared.get(node.function) as Declarations, time?.attribute, planning);
  const relation = planning.add(operator, [input], node.output, { late: found ? [{ input, time: found }] : [] });
  return node.eventTime ? { relation } : { relation, lagMs: undefined };
}
