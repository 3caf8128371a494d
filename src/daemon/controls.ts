import { MillraceError } from "../errors/millrace-error.js";
import { suggest } from "../errors/suggest.js";
import type { QueryAction } from "./job-messages.js";
import type { JobStatus } from "./job-status.js";

export type JobAction = "stop" | "restart";

/** A job as the API sees it, whether it runs under the daemon or in this process. */
export interface ControlledJob {
  readonly status: JobStatus;
  /** These resolve when the thing is done. */
  order(action: JobAction): Promise<void>;
  orderQuery(action: QueryAction, query: string): Promise<void>;
}

export function named<T>(what: "job" | "query", name: string, all: readonly T[], nameOf: (item: T) => string): T {
  const found = all.find((item) => nameOf(item) === name);
  if (found) return found;
  const message = `There is no ${what} \`${name}\`.${suggest(name, all.map(nameOf))}`;
  throw new MillraceError(`${what.toUpperCase()}_NOT_FOUND`, message);
}
