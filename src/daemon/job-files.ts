import fs from "node:fs";
import { MillraceError, messageOf } from "../errors/millrace-error.js";

export const JOB_FILE = /\.(m?[jt]s|sql)$/;

/** Differs after any write to the file, or any change of where a link leads. It is never empty. */
export function stampOf(file: string): string {
  try {
    const found = fs.statSync(file, { throwIfNoEntry: false });
    return found ? `${found.ino} ${found.size} ${found.mtimeMs} ${found.ctimeMs}` : "missing";
  } catch {
    return "unreadable";
  }
}

export function readingJob<R>(work: () => R): R {
  try {
    return work();
  } catch (error) {
    throw new MillraceError("IO_ERROR", `Cannot read the job: ${messageOf(error)}.`);
  }
}
