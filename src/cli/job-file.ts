import fs from "node:fs";
import { register } from "node:module";
import { pathToFileURL } from "node:url";
import type { Version } from "../daemon/job-messages.js";
import { MillraceError } from "../errors/millrace-error.js";
import { commonJsError, missedCommonJs } from "./commonjs.js";
import type { HookData } from "./job-hooks.js";
import { superviseJob } from "./supervise-job.js";

type Text = Pick<Version, "entry" | "sources">;

/** Runs a job in this process. With `text`, it runs that and not what the files hold now. */
export function runJobFile(file: string, args: readonly string[], text?: Text): Promise<void> {
  process.argv = [process.argv[0], file, ...args];
  return superviseJob(async () =>
    file.endsWith(".sql")
      ? (await import("./sql-job.js")).runSqlJob(file, text?.sources[text.entry])
      : runModule(text ?? { entry: pathToFileURL(fs.realpathSync(file)).href, sources: {} }),
  );
}

async function runModule({ entry, sources }: Text): Promise<void> {
  process.setSourceMapsEnabled(true);
  const data: HookData = { job: entry, sources, millrace: new URL("./index.js", import.meta.url).href };
  register("./job-hooks.js", import.meta.url, { data });
  await import(entry).catch((error: NodeJS.ErrnoException | undefined) => {
    if (missedCommonJs(error)) throw commonJsError(String(error?.stack));
    throw error?.code === "JOB_SYNTAX_ERROR"
      ? new MillraceError(error.code, `The job does not parse.\n${error.message}`)
      : error;
  });
}
