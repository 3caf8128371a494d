import { Session } from "../index.js";
import { parseArguments, usageError } from "./arguments.js";
import { FORMATS } from "./print-result.js";
import { runScript } from "./sql-script.js";
import { superviseJob } from "./supervise-job.js";

/** `millrace sql`. */
export async function sql(args: string[]): Promise<void> {
  const { values, positionals } = parseArguments({
    args,
    allowPositionals: true,
    options: { format: { type: "string", default: "table" } },
  });
  const format = FORMATS.find((name) => name === values.format);
  if (!format) throw usageError(`--format is \`${values.format}\`, but must be one of ${FORMATS.join(", ")}.`);
  if (positionals.length > 1) throw usageError("Put the whole query in quotes, so that it is one argument.");
  const spark = Session.create();
  try {
    if (positionals.length === 0 && process.stdin.isTTY) {
      await (await import("./sql-shell.js")).sqlShell(spark, format);
      return;
    }
    const script = positionals[0] ?? (await (await import("node:stream/consumers")).text(process.stdin));
    await superviseJob(() => runScript(spark.handle, script, { format }));
  } finally {
    await spark.stop();
  }
}
