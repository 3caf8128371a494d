import fs from "node:fs";
import path from "node:path";
import { readingJob } from "../daemon/job-files.js";
import { Session } from "../index.js";
import { runScript } from "./sql-script.js";

export async function runSqlJob(file: string, script = readingJob(() => fs.readFileSync(file, "utf8"))): Promise<void> {
  process.chdir(path.dirname(file));
  const spark = Session.create();
  try {
    await runScript(spark.handle, script, { format: "table" });
  } finally {
    await spark.stop();
  }
}
