import { type ParseArgsConfig, parseArgs } from "node:util";
import { MillraceError, messageOf } from "../errors/millrace-error.js";

export function usageError(problem: string): MillraceError {
  return new MillraceError("INVALID_USAGE", `${problem} See \`millrace --help\`.`);
}

/** Node's `parseArgs`, failing with a MillraceError. */
export function parseArguments<const C extends ParseArgsConfig>(config: C): ReturnType<typeof parseArgs<C>> {
  try {
    return parseArgs(config);
  } catch (error) {
    throw usageError(messageOf(error).replace(/\.?$/, "."));
  }
}
