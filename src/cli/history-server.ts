import fs from "node:fs";
import { serveJobs } from "../daemon/server/serve-jobs.js";
import { StateFolder } from "../daemon/state-folder.js";
import { Board } from "../daemon/web/board.js";
import { existingFolder, parseArguments, usageError } from "./arguments.js";
import { addressOf, serverFlags } from "./server-flags.js";
import { onStopSignal } from "./stop-signals.js";

/** The defaults of Spark's history server and of `spark.eventLog.dir`. */
const PORT = "18080";
const FOLDER = "spark-events";

/** `millrace history`. */
export async function history(args: string[]): Promise<void> {
  const { values, positionals } = parseArguments({ args, allowPositionals: true, options: serverFlags });
  if (positionals.length > 1) throw usageError("`history` takes one folder.");
  const given = existingFolder(positionals[0] ?? FOLDER, "history");
  const ofDaemon = StateFolder.defaultFor(given);
  const folder = fs.existsSync(ofDaemon) ? StateFolder.historyIn(ofDaemon) : given;
  const served = { board: new Board("history", folder), jobs: () => [], history: folder, isStopping: () => false };
  const server = await serveJobs(addressOf({ port: PORT, ...values }), served);
  process.stderr.write(`The history in ${folder} is at ${server.url}\n`);
  onStopSignal(() => {
    void server.close();
    return true;
  });
}
