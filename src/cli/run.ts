import fs from "node:fs";
import path from "node:path";
import { DataStreamWriter } from "../api/streaming/stream-writer.js";
import { JOB_FILE } from "../daemon/job-files.js";
import { MillraceError } from "../errors/millrace-error.js";
import { monitoring } from "../monitor/monitoring.js";
import { parseArguments, usageError } from "./arguments.js";
import { runJobFile } from "./job-file.js";
import { addressOf, serverFlags } from "./server-flags.js";

export async function run(args: string[]): Promise<void> {
  const split = args.includes("--") ? args.indexOf("--") : args.length;
  const { values, positionals } = parseArguments({
    args: args.slice(0, split),
    allowPositionals: true,
    options: {
      "available-now": { type: "boolean" },
      history: { type: "string" },
      ui: { type: "boolean" },
      ...serverFlags,
    },
  });
  if (positionals.length !== 1) throw usageError("`run` takes one job. Put the job's own arguments after `--`.");
  const file = path.resolve(positionals[0]);
  if (!fs.statSync(file, { throwIfNoEntry: false })?.isFile())
    throw new MillraceError("PATH_NOT_FOUND", `There is no job at ${file}.`);
  if (!JOB_FILE.test(file)) throw usageError("A job is a .sql, .ts or .js file.");
  if (file.endsWith(".sql") && split < args.length - 1) throw usageError("A SQL job takes no arguments.");
  const idle = values.ui ? undefined : Object.keys(serverFlags).find((flag) => flag in values);
  if (idle) throw usageError(`--${idle} applies only with --ui.`);

  if (values["available-now"]) DataStreamWriter.forcedTrigger = { kind: "availableNow" };
  if (values.history !== undefined)
    monitoring.history = { folder: path.resolve(values.history), program: path.basename(file) };
  if (values.ui) await (await import("./run-ui.js")).showPage(file, addressOf(values), values.port === undefined);
  await runJobFile(file, args.slice(split + 1));
}
