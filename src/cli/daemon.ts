import os from "node:os";
import path from "node:path";
import { type Option, option, parseOption } from "../contracts/options.js";
import { runDaemon } from "../daemon/daemon.js";
import { createLog, LOG_FORMATS } from "../daemon/log.js";
import { StateFolder } from "../daemon/state-folder.js";
import { existingFolder, parseArguments, usageError } from "./arguments.js";
import { addressOf, serverFlags } from "./server-flags.js";
import { onStopSignal } from "./stop-signals.js";

const LEAST_JOB_MEMORY = 512 * 2 ** 20;
const MOST_SECONDS = 1_000_000;

function defaultJobMemory(): number {
  const machine = Math.min(os.totalmem(), process.constrainedMemory() || Number.POSITIVE_INFINITY);
  return Math.max(LEAST_JOB_MEMORY, Math.floor(machine / 4));
}

/** `millrace daemon`. */
export async function daemon(args: string[]): Promise<void> {
  const text = { type: "string" } as const;
  const { values, positionals } = parseArguments({
    args,
    allowPositionals: true,
    options: {
      ...serverFlags,
      state: text,
      "log-format": text,
      "job-memory": text,
      "hang-timeout": text,
      "stop-timeout": text,
    },
  });
  if (positionals.length !== 1) throw usageError("`daemon` takes one folder of jobs.");
  const flag = <V>(name: keyof typeof values, declared: Option<V>): V =>
    values[name] === undefined ? declared.fallback : parseOption(`--${name}`, declared, values[name]);
  const folder = existingFolder(positionals[0], "jobs");
  const options = {
    folder,
    state: path.resolve(values.state ?? StateFolder.defaultFor(folder)),
    address: addressOf(values),
    limits: {
      memoryBytes: flag("job-memory", option.bytes("The most memory of one job.", defaultJobMemory())),
      hangSeconds: flag("hang-timeout", option.integer("How long a job may not yield.", 300, 1, MOST_SECONDS)),
      stopSeconds: flag("stop-timeout", option.integer("How long a job may take to stop.", 30, 1, MOST_SECONDS)),
    },
    log: createLog(
      flag("log-format", option.choice("The log's form.", LOG_FORMATS, process.stderr.isTTY ? "text" : "json")),
    ),
  };
  const stopping = new AbortController();
  onStopSignal(() => {
    stopping.abort();
    return true;
  });
  await runDaemon(options, stopping.signal);
}
