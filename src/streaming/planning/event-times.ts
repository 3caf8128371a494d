// Which columns carry an event time. As in Spark, a rename or a time window keeps it, and any other expression loses it.
import { MillraceError } from "../../errors/millrace-error.js";
import type { Attribute, Computed, Resolved } from "../../plan/resolved-expression.js";
import type { ResolvedRelation } from "../../plan/resolved-relation.js";
import { inputsOf } from "../../plan/traversal.js";
import { passedInputs } from "./columns.js";

export interface EventTime {
  readonly attribute: Attribute;
  readonly delayMs: number;
}

/** By the ids of their columns. */
export type EventTimeColumns = ReadonlyMap<number, EventTime>;

const KEEPING = ["window", "session_window", "window_time", "explode"];

export function eventTimeOf(expression: Resolved, times: EventTimeColumns): EventTime | undefined {
  if (expression.kind === "column") return times.get(expression.id);
  const keeps = (expression.kind === "call" || expression.kind === "generator") && KEEPING.includes(expression.name);
  return keeps ? eventTimeOf(expression.args[0], times) : undefined;
}

/** The node's event times, given those of its inputs. */
export function eventTimesOver(node: ResolvedRelation, inputs: readonly EventTimeColumns[]): EventTimeColumns {
  const passed = passedInputs(node).length;
  const times = new Map(inputs.slice(0, passed).flatMap((input) => [...input]));
  const carry = ({ attribute, expression }: Computed, from: EventTimeColumns = times): void => {
    const time = eventTimeOf(expression, from);
    if (time) times.set(attribute.id, { ...time, attribute });
  };
  switch (node.kind) {
    case "watermark":
      return new Map([[node.eventTime.id, { attribute: node.eventTime, delayMs: node.delayMs }]]);
    case "deduplicate":
      return new Map([...inputs[0]].filter(([id]) => node.output.some((column) => column.id === id)));
    case "project":
      for (const column of node.computed) carry(column);
      break;
    case "generate":
      carry({ attribute: node.generated[0], expression: node.generator });
      break;
    case "aggregate":
      for (const group of node.groups) carry(group, inputs[0]);
      break;
    case "transformWithState": {
      const time = inputsOf(node)[0]
        .output.flatMap(({ id }) => inputs[0].get(id) ?? [])
        .at(-1);
      if (node.eventTime && time) times.set(node.eventTime.id, { ...time, attribute: node.eventTime });
      break;
    }
    case "setOperation":
      for (const [index, attribute] of node.output.entries()) {
        const time = inputs[0].get(inputsOf(node)[0].output[index].id);
        if (time) times.set(attribute.id, { ...time, attribute });
      }
  }
  return times;
}

export function eventTimesIn(node: ResolvedRelation): EventTimeColumns {
  return eventTimesOver(node, inputsOf(node).map(eventTimesIn));
}

/** The one of these that is an event time, if any. `where` names the operator. */
export function soleEventTime(
  candidates: readonly Resolved[],
  times: EventTimeColumns,
  where: string,
): Resolved | undefined {
  const found = candidates.filter((candidate) => eventTimeOf(candidate, times));
  if (found.length <= 1) return found[0];
  const names = found.map(({ label }) => `\`${label}\``).join(" and ");
  const message = `${where} has more than one event time: ${names}. Keep one, or turn the others into plain values, as with + INTERVAL 0 SECONDS.`;
  throw new MillraceError("MULTIPLE_EVENT_TIME_COLUMNS", message);
}
