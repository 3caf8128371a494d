import { MillraceError } from "./millrace-error.js";

export const TOO_DEEP =
  "The query's operators or expressions are nested too deeply. Write a step's result to a table or a file, and go on from there.";

export function planTooDeep(): MillraceError {
  return new MillraceError("PLAN_TOO_DEEP", TOO_DEEP);
}

/** Turns an overflow of the call stack into an error that says what to do. */
export function explainOverflow(error: unknown): unknown {
  return error instanceof RangeError && error.message.includes("call stack") ? planTooDeep() : error;
}
