import { once } from "node:events";
import repl from "node:repl";
import * as millrace from "../index.js";
import { parseArguments } from "./arguments.js";
import { historyFile } from "./history.js";

/** `millrace shell`. */
export async function shell(args: string[]): Promise<void> {
  parseArguments({ args });
  const spark = millrace.Session.create();
  console.log("`spark` is a session and `F` the functions. Actions need `await`, as in: await spark.range(3).show()");
  // In a context of its own, the arrays and dates that are typed in would not be instances of this realm's classes.
  const server = repl.start({ prompt: "millrace> ", useGlobal: true, ignoreUndefined: true });
  Object.assign(server.context, millrace, { spark, F: millrace.functions });
  if (server.terminal) server.setupHistory(historyFile("shell"), () => {});
  await once(server, "exit");
  await spark.stop();
}
