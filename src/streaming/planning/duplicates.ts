import { type Attribute, reference } from "../../plan/resolved-expression.js";
import type { ResolvedRelationOf } from "../../plan/resolved-relation.js";
import { Deduplication } from "../operators/deduplication.js";
import { unique } from "./columns.js";
import { eventTimeOf, soleEventTime } from "./event-times.js";
import type { PlannedInput, Planning, Replacement } from "./planning.js";
import { notOnStreams } from "./stream-rules.js";

export function planDeduplicate(
  node: ResolvedRelationOf<"deduplicate">,
  input: PlannedInput,
  columns: readonly Attribute[],
  planning: Planning,
): Replacement {
  const within = node.form === "withinWatermark";
  const keys = unique(node.keys).map(reference);
  // As in Spark, an event time that nothing uses is not there to make a row late.
  const others = (within ? unique(node.output) : input.used).filter(
    ({ id }) => !node.keys.some((key) => key.id === id),
  );
  const time = soleEventTime([...keys, ...others.map(reference)], input.times, "The input of dropDuplicates");
  if (within && !time)
    throw notOnStreams("dropDuplicatesWithinWatermark() needs a watermark.", "Call withWatermark() before it.");
  const withinMs = within && time ? eventTimeOf(time, input.times)?.delayMs : undefined;
  const operator = new Deduplication({ input: input.relation, keys, columns, time, withinMs }, planning);
  const warning =
    "The state of dropDuplicates can only grow. To let old keys go, call withWatermark() and dropDuplicatesWithinWatermark().";
  const relation = planning.add(operator, [input], columns, {
    late: time ? [{ input, time }] : [],
    growth: operator.expiry ? undefined : { warning, fromRows: 0 },
  });
  return { relation };
}
