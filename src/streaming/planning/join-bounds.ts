// Reads from a join's condition how long each side's rows must be kept. The rules are Spark's.
import { type Attribute, type Resolved, reference } from "../../plan/resolved-expression.js";
import { usesAny } from "../../plan/traversal.js";
import { type CalendarInterval, MICROS_PER_DAY } from "../../plan/value.js";
import type { Expiry } from "../operators/join.js";
import { type EventTimeColumns, eventTimeOf } from "./event-times.js";
import type { PlannedInput } from "./planning.js";

export type KeyPair = readonly [left: Resolved, right: Resolved];

/** The two operands of each equality between the sides. */
export function keyPairs(
  conditions: readonly Resolved[],
  left: ReadonlySet<number>,
  right: ReadonlySet<number>,
): KeyPair[] {
  const isOf = (operand: Resolved, own: ReadonlySet<number>, other: ReadonlySet<number>): boolean =>
    usesAny(operand, own) && !usesAny(operand, other);
  return conditions.flatMap((condition): KeyPair[] => {
    if (condition.kind !== "call" || !["=", "==", "<=>"].includes(condition.name)) return [];
    const [first, second] = usesAny(condition.args[0], left) ? condition.args : condition.args.toReversed();
    return isOf(first, left, right) && isOf(second, right, left) ? [[first, second]] : [];
  });
}

/** A sum of time stamp columns, each with its factor, and a number of microseconds. */
interface Sum {
  readonly factors: Map<number, number>;
  micros: number;
  /** How many of its intervals hold whole days, whose length follows the time zone. */
  dayCounts: number;
}

const LONGEST_CLOCK_CHANGE_MS = 2 * 3_600_000;

const SIGNS: Readonly<Record<string, readonly number[]>> = {
  timestamp_add_interval: [1, 1],
  interval_add: [1, 1],
  "numeric +": [1, 1],
  subtract_timestamps: [1, -1],
  interval_subtract: [1, -1],
  "numeric -": [1, -1],
  interval_negate: [-1],
  "numeric negative": [-1],
};

/** A number stands for seconds, as a time stamp that is cast to a number does. Months have no fixed length. */
function microsOf({ type, value }: Extract<Resolved, { kind: "literal" }>): number | undefined {
  if (value === null) return undefined;
  if (type.kind === "dayTime" || type.kind === "timestamp") return Number(value);
  if (["int", "bigint", "double"].includes(type.kind)) return 1e6 * Number(value);
  if (type.kind !== "interval") return undefined;
  const { months, days, micros } = value as CalendarInterval;
  return months === 0 ? Number(BigInt(days) * MICROS_PER_DAY + micros) : undefined;
}

/** Adds the term to the sum, and gives whether it has such a form. */
function add(term: Resolved, sign: number, sum: Sum): boolean {
  switch (term.kind) {
    case "column":
      sum.factors.set(term.id, (sum.factors.get(term.id) ?? 0) + sign);
      return term.type.kind === "timestamp";
    case "literal": {
      const micros = microsOf(term);
      sum.micros += sign * (micros ?? 0);
      if (["dayTime", "interval"].includes(term.type.kind) && Math.abs(micros ?? 0) >= MICROS_PER_DAY) sum.dayCounts++;
      return micros !== undefined;
    }
    case "cast":
      return ["timestamp", "bigint", "double", "dayTime"].includes(term.type.kind) && add(term.child, sign, sum);
    case "call":
      return (
        Object.hasOwn(SIGNS, term.name) &&
        term.args.every((arg, index) => add(arg, sign * SIGNS[term.name][index], sum))
      );
    default:
      return false;
  }
}

/** From `other + gap < own`: later rows of the other side are past the watermark, so they need `own` past it plus the gap. */
function boundOf(condition: Resolved, own: readonly Attribute[], other: EventTimeColumns, zone: string): Expiry[] {
  if (condition.kind !== "call" || !["<", "<=", ">", ">="].includes(condition.name)) return [];
  const [lesser, greater] = condition.name.startsWith("<") ? condition.args : condition.args.toReversed();
  const sum: Sum = { factors: new Map(), micros: 0, dayCounts: 0 };
  if (!add(lesser, 1, sum) || !add(greater, -1, sum) || sum.factors.size !== 2) return [];
  const time = own.find(({ id }) => sum.factors.get(id) === -1);
  if (!time || ![...other.keys()].some((id) => sum.factors.get(id) === 1)) return [];
  const slack = (condition.name.endsWith("=") ? 1 : 0) + (zone === "UTC" ? 0 : sum.dayCounts * LONGEST_CLOCK_CHANGE_MS);
  return [{ time: reference(time), offsetMs: Math.floor(sum.micros / 1000) - slack }];
}

export interface Bounds {
  /** Whether the condition says when the side's rows can match no more. */
  readonly bounded: boolean;
  /** Spark lets rows go by a range only if their own side has a watermark too. */
  readonly expiry?: Expiry;
}

/** For each side, when its rows expire: by a key that is an event time, or else by a range of event times. */
export function boundsOf(
  conditions: readonly Resolved[],
  keys: readonly KeyPair[],
  sides: readonly PlannedInput[],
  zone: string,
): Bounds[] {
  const timeKey = (side: number): KeyPair | undefined =>
    keys.find(({ [side]: key }) => key.kind === "column" && sides[side].times.has(key.id));
  const pair = timeKey(0) ?? timeKey(1);
  if (pair) return pair.map((time) => ({ bounded: true, expiry: { time, offsetMs: 0 } }));
  return sides.map(({ used, times }, side) => {
    const found = conditions.flatMap((condition) => boundOf(condition, used, sides[1 - side].times, zone));
    const usable = found.filter(({ time }) => eventTimeOf(time, times));
    return { bounded: found.length > 0, expiry: usable.sort((first, second) => first.offsetMs - second.offsetMs)[0] };
  });
}
