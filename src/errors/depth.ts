import { MillraceError } from "./millrace-error.js";

export function planTooDeep(): MillraceError {
  const advice = "Write a step's result to a table or a file, and go on from there.";
  return new MillraceError("PLAN_TOO_DEEP", `The query's operators or expressions are nested too deeply. ${advice}`);
}

/** Turns an overflow of the call stack into an error that says what to do. */
export function explainOverflow(error: unknown): unknown {
  return error instanceof RangeError && error.message.includes("call stack") ? planTooDeep() : error;
}
