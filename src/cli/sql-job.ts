import fs from "node:fs/promises";
import path from "node:path";
import { MillraceError, messageOf } from "../errors/millrace-error.js";
import { Session } from "../index.js";
import { runScript } from "./sql-script.js";

export async function runSqlJob(file: string): Promise<void> {
  const script = await fs.readFile(file, "utf8").catch((error: unknown) => {
    throw new MillraceError("IO_ERROR", `Cannot read the job: ${messageOf(error)}.`);
  });
  process.chdir(path.dirname(file));
  const spark = Session.create();
  try {
    await runScript(spark.handle, script, { format: "table" });
  } finally {
    await spark.stop();
  }
}
