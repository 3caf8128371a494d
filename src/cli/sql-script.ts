import type { SessionHandle } from "../api/session-handle.js";
import { queryPlan, runStatement } from "../api/statements/run.js";
import type { StreamingQuery } from "../api/streaming/streaming-query.js";
import { locating } from "../errors/millrace-error.js";
import type { Statement } from "../plan/command.js";
import { parseStatements } from "../sql/parse.js";
import { type Output, printLines, printResult } from "./print-result.js";

/** Runs a script, and lasts as long as the streaming queries that it starts. It needs `superviseJob` around it. */
export async function runScript(session: SessionHandle, script: string, output: Output): Promise<void> {
  // A stream that a signal cut short must not be followed by statements that expect all of its rows.
  let signalled = false;
  const onSignal = (): void => {
    signalled = true;
  };
  process.on("SIGINT", onSignal).on("SIGTERM", onSignal);
  const started: StreamingQuery[] = [];
  for (const statement of parseStatements(script)) {
    if (signalled) break;
    const query = await runAndPrint(session, statement, output);
    if (query) started.push(query);
  }
  await Promise.all(started.map((query) => query.awaitTermination()));
}

/** Runs a statement. It prints the rows of a query, and gives the streaming query if one was started. */
export async function runAndPrint(
  session: SessionHandle,
  statement: Statement,
  output: Output,
): Promise<StreamingQuery | undefined> {
  if (statement.kind !== "query" && statement.kind !== "inspect") return runStatement(session, statement);
  const plan = queryPlan(session, statement);
  // These give one text of many lines, which a table would show as one long cell.
  const isText = statement.kind === "inspect" && ["explain", "createTable"].includes(statement.inspection.kind);
  await locating(statement.origin, async () => {
    if (!isText || output.format !== "table") return printResult(session, plan, output);
    return printLines((await session.engine.collect(plan)).rows.map(([text]) => String(text).trimEnd()));
  });
  return undefined;
}
