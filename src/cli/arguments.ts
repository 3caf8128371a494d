import fs from "node:fs";
import path from "node:path";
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

/** The absolute path. `content` finishes "There is no folder of …". */
export function existingFolder(given: string, content: string): string {
  const folder = path.resolve(given);
  if (fs.existsSync(folder) && fs.statSync(folder).isDirectory()) return folder;
  throw new MillraceError("PATH_NOT_FOUND", `There is no folder of ${content} at ${folder}.`);
}
