import path from "node:path";
import { MillraceError } from "../../errors/millrace-error.js";
import type { WriteStream } from "../../plan/command.js";
import { DEFAULT_QUERY_NAME } from "../job-status.js";
import type { Policy } from "./managed-queries.js";

/** A checkpoint goes by the query's name, so only a job's one and only query can do without a name. */
export function checkpointsByName(folder: string): Pick<Policy, "nameOf" | "checkpointOf"> {
  let first: WriteStream | undefined;
  return {
    nameOf(request, isActive) {
      first ??= request;
      const name = request.name || DEFAULT_QUERY_NAME;
      const isFirstAgain = request.query === first.query && request.name === first.name && !isActive(name);
      if (isFirstAgain || (request.name && first.name)) return name;
      throw new MillraceError(
        "QUERY_NAME_REQUIRED",
        `This job has several queries, so each needs a queryName(), by which its checkpoint is kept. A query that had no name keeps its checkpoint under the name \`${DEFAULT_QUERY_NAME}\`.`,
      );
    },
    // The name is data, so it must not lead out of the folder.
    checkpointOf: (name) => path.join(folder, encodeURIComponent(name).replace(/^\./, "%2E")),
  };
}
