import type { Trigger } from "../../plan/command.js";
import { callError, checkOptions, isPlainObject, shown } from "../arguments.js";

export type TriggerOptions =
  /** A batch at most once in each interval, such as "5 seconds" or "1 minute 30 seconds". */
  | { readonly processingTime: string }
  /** Takes the input that is there, in as many batches as the limits ask for, and then ends. */
  | { readonly availableNow: true };

const UNIT_MS: Readonly<Record<string, number>> = {
  millisecond: 1,
  second: 1000,
  minute: 60_000,
  hour: 3_600_000,
  day: 86_400_000,
  week: 604_800_000,
};
const PART = new RegExp(`\\s*(\\d+(?:\\.\\d+)?)\\s+(${Object.keys(UNIT_MS).join("|")})s?\\b`, "gy");

/** An interval of 0 is the default trigger, as in Spark. */
function processingTime(interval: string): Trigger {
  const text = interval
    .trim()
    .toLowerCase()
    .replace(/^interval\s/, "");
  const parts = [...text.matchAll(PART)];
  if (parts.length === 0 || parts.map(([part]) => part).join("") !== text) {
    throw callError(
      "INVALID_TRIGGER",
      `${shown(interval)} is not a trigger's interval. Write one such as "5 seconds" or "500 milliseconds".`,
    );
  }
  const milliseconds = Math.round(parts.reduce((total, [, count, unit]) => total + Number(count) * UNIT_MS[unit], 0));
  return milliseconds === 0 ? { kind: "onArrival" } : { kind: "processingTime", milliseconds };
}

export function triggerOf(options: TriggerOptions): Trigger {
  if (isPlainObject(options)) checkOptions("trigger", options, ["processingTime", "availableNow"]);
  const [only, ...others]: [string, unknown][] = isPlainObject(options) ? Object.entries(options) : [];
  if (others.length === 0 && only?.[0] === "availableNow" && only[1] === true) return { kind: "availableNow" };
  if (others.length === 0 && only?.[0] === "processingTime") return processingTime(String(only[1]));
  throw callError(
    "INVALID_TRIGGER",
    `trigger() takes { processingTime: "5 seconds" } or { availableNow: true }, but got ${shown(options)}.`,
  );
}
