import { diskFault } from "../contracts/disk.js";
import { internalError, MillraceError, messageOf } from "../errors/millrace-error.js";

/** What the user is given when a query cannot start or go on. A system call that failed is no bug of ours. */
export function queryFailure(error: unknown): MillraceError {
  if (error instanceof MillraceError) return error;
  return (error as NodeJS.ErrnoException | undefined)?.syscall
    ? diskFault("run the query", error)
    : internalError(`The query failed: ${messageOf(error)}.`, error);
}
