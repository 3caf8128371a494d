import { once } from "node:events";
import repl from "node:repl";
import { inspect } from "node:util";
import * as millrace from "../index.js";
import { parseArguments } from "./arguments.js";
import { historyFile } from "./history.js";

/** `millrace shell`. */
export async function shell(args: string[]): Promise<void> {
  parseArguments({ args });
  const spark = millrace.Session.create();
  console.log(
    "`spark` is a session, `sc` its context for RDDs, and `F` the functions. Actions need `await`, as in: await spark.range(3).show()",
  );
  // In a context of its own, the arrays and dates that are typed in would not be instances of this realm's classes.
  const server = repl.start({ prompt: "millrace> ", useGlobal: true, ignoreUndefined: true, writer });
  Object.assign(server.context, millrace, { spark, F: millrace.functions });
  // A session on a cluster has none, and says so when it is asked.
  Object.defineProperty(server.context, "sc", { get: () => spark.sparkContext, configurable: true });
  if (server.terminal) server.setupHistory(historyFile("shell"), () => {});
  await once(server, "exit");
  await spark.stop();
}

/** An error in a query says where it is, so Millrace's own stack would only bury the message. */
function writer(value: unknown): string {
  const expected = value instanceof millrace.MillraceError && !value.code.startsWith("INTERNAL");
  return expected ? `${value.name}: ${value.message}` : inspect(value, repl.writer.options);
}
