import { statfsSync } from "node:fs";
import { diskFault } from "../../contracts/disk.js";
import { MillraceError, messageOf } from "../../errors/millrace-error.js";

const NEXT_TO_NOTHING = 2 ** 16;

/**
 * DuckDB does not say when the disk under its temporary folder is full. It calls a spill that does not fit a lack of
 * memory, and a profile that it cannot write a failure with no reason.
 */
export function blameFullScratch(error: unknown, folder: string): unknown {
  if (!(error instanceof MillraceError)) return error;
  const isToBlame =
    error.code === "OUT_OF_MEMORY"
      ? messageOf(error.cause).includes("max_temp_directory_size")
      : error.code === "INTERNAL_ERROR" && isFull(folder);
  return isToBlame
    ? diskFault(`write to ${folder} (set by millrace.tempDirectory)`, error.cause, "no space left on device")
    : error;
}

function isFull(folder: string): boolean {
  try {
    const { bavail, bsize } = statfsSync(folder);
    return bavail * bsize < NEXT_TO_NOTHING;
  } catch {
    // The error that is being explained says more than this one would.
    return false;
  }
}
