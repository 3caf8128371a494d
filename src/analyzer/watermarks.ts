import { MillraceError } from "../errors/millrace-error.js";
import { parseDuration } from "../functions/datetime/time-windows.js";
import { typeSql } from "../plan/data-type.js";
import { column } from "../plan/expression.js";
import type { RelationOf } from "../plan/relation.js";
import { isStreaming } from "../plan/traversal.js";
import { type Context, namesOf, type Scope } from "./context.js";

const DAY_MS = 86_400_000;

/** A month counts as 31 days, as in Spark. */
function delayMillis(text: string): number {
  const { months, days, micros } = parseDuration(text);
  const delay = (31 * months + days) * DAY_MS + Number(micros / 1000n);
  if (delay >= 0) return delay;
  throw new MillraceError("INVALID_WATERMARK_DELAY", `A watermark's delay cannot be negative, as '${text}' is.`);
}

/** Over a static table a watermark is checked and has no effect, as in Spark. */
export async function analyzeWatermark(node: RelationOf<"watermark">, context: Context): Promise<Scope> {
  const input = await context.relation(node.input);
  const delayMs = delayMillis(node.delay);
  const time = await context.expression(column(...node.eventTime), namesOf(input));
  const eventTime = input.relation.output.find(({ id }) => time.kind === "column" && id === time.id);
  if (!eventTime) {
    const message = `A watermark needs a column, but \`${node.eventTime.join(".")}\` is a field of one. Select it first.`;
    throw new MillraceError("EVENT_TIME_MUST_BE_TOP_LEVEL_COLUMN", message);
  }
  const { type } = eventTime;
  const isWindow = type.kind === "struct" && type.fields[1]?.name === "end" && type.fields[1].type.kind === "timestamp";
  if (type.kind !== "timestamp" && !isWindow) {
    const message = `The event time \`${eventTime.name}\` is ${typeSql(type)}, but it must be TIMESTAMP. Convert it, as with to_timestamp().`;
    throw new MillraceError("EVENT_TIME_IS_NOT_ON_TIMESTAMP_TYPE", message);
  }
  const { relation } = input;
  if (!isStreaming(relation)) return input;
  return {
    ...input,
    grouping: undefined,
    relation: { kind: "watermark", input: relation, eventTime, delayMs, output: relation.output },
  };
}
