import fs from "node:fs";
import { register } from "node:module";
import path from "node:path";
import { pathToFileURL } from "node:url";
import { DataStreamWriter } from "../api/streaming/stream-writer.js";
import { MillraceError } from "../errors/millrace-error.js";
import { parseArguments, usageError } from "./arguments.js";
import { superviseJob } from "./supervise-job.js";

export async function run(args: string[]): Promise<void> {
  const split = args.includes("--") ? args.indexOf("--") : args.length;
  const { values, positionals } = parseArguments({
    args: args.slice(0, split),
    allowPositionals: true,
    options: { "available-now": { type: "boolean" } },
  });
  if (positionals.length !== 1) throw usageError("`run` takes one job. Put the job's own arguments after `--`.");
  const file = path.resolve(positionals[0]);
  if (!fs.statSync(file, { throwIfNoEntry: false })?.isFile())
    throw new MillraceError("PATH_NOT_FOUND", `There is no job at ${file}.`);
  if (!/\.(m?[jt]s|sql)$/.test(file)) throw usageError("A job is a .sql, .ts or .js file.");
  const isSql = file.endsWith(".sql");
  if (isSql && split < args.length - 1) throw usageError("A SQL job takes no arguments.");
  if (values["available-now"]) DataStreamWriter.forcedTrigger = { kind: "availableNow" };
  process.argv = [process.argv[0], file, ...args.slice(split + 1)];
  await superviseJob(async () => (isSql ? (await import("./sql-job.js")).runSqlJob(file) : runModule(file)));
}

async function runModule(file: string): Promise<void> {
  process.setSourceMapsEnabled(true);
  const job = pathToFileURL(fs.realpathSync(file)).href;
  register("./job-hooks.js", import.meta.url, { data: { job, millrace: new URL("./index.js", import.meta.url).href } });
  await import(job).catch((error: NodeJS.ErrnoException | undefined) => {
    throw error?.code === "JOB_SYNTAX_ERROR"
      ? new MillraceError(error.code, `The job does not parse.\n${error.message}`)
      : error;
  });
}
