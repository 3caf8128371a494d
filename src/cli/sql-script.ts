import type { SessionHandle } from "../api/session-handle.js";
import { queryPlan, runStatement } from "../api/statements/run.js";
import { locating } from "../errors/millrace-error.js";
import type { Statement } from "../plan/command.js";
import { type Output, printLines, printResult } from "./print-result.js";

/** Runs a statement, and prints its rows if it is a query. */
export async function runAndPrint(session: SessionHandle, statement: Statement, output: Output): Promise<void> {
  if (statement.kind !== "query" && statement.kind !== "inspect") {
    await runStatement(session, statement);
    return;
  }
  const plan = queryPlan(session, statement);
  // These give one text of many lines, which a table would show as one long cell.
  const isText = statement.kind === "inspect" && ["explain", "createTable"].includes(statement.inspection.kind);
  await locating(statement.origin, async () => {
    if (!isText || output.format !== "table") return printResult(session, plan, output);
    return printLines((await session.engine.collect(plan)).rows.map(([text]) => String(text).trimEnd()));
  });
}

/** A reader that has seen enough, as `head` has, is no failure. */
export function exitWhenOutputCloses(): void {
  process.stdout.on("error", (error: NodeJS.ErrnoException) => {
    if (error.code !== "EPIPE") throw error;
    process.exit(0);
  });
}
