import { constants } from "node:os";
import { StreamingQuery } from "../api/streaming/streaming-query.js";

/** How long a job's own code may go on after a signal has stopped its queries. */
const GRACE_MS = 5000;
/** Ctrl-C under `npm` or `npx` arrives twice, from the terminal and from the parent. */
const SAME_SIGNAL_MS = 500;

/**
 * Runs a job. Ctrl-C or SIGTERM stops its queries cleanly, and the process then exits with 0; a second one exits at
 * once. A query that fails, where the job never asked how it ended, makes the exit code 1.
 */
export async function superviseJob(job: () => Promise<void>): Promise<void> {
  const queries = new Set<StreamingQuery>();
  let signalledAt: number | undefined;

  StreamingQuery.onStart = (query) => {
    queries.add(query);
    if (signalledAt !== undefined) query.running.requestStop();
    void query.running.ended.then(() => query.running.failure ?? queries.delete(query));
  };
  process.on("exit", () => {
    if ([...queries].some((query) => query.running.failure && !query.failureSeen)) process.exitCode ||= 1;
  });

  const onSignal = async (signal: NodeJS.Signals): Promise<void> => {
    if (signalledAt !== undefined && Date.now() - signalledAt < SAME_SIGNAL_MS) return;
    const active = [...queries].filter((query) => query.isActive);
    // With no query to stop, the job is cut short, and its exit code should say so.
    if (signalledAt !== undefined || active.length === 0) process.exit(128 + constants.signals[signal]);
    signalledAt = Date.now();
    if (process.stderr.isTTY)
      process.stderr.write("\nStopping after the current batch. Press Ctrl-C again to quit at once.\n");
    await Promise.all(active.map((query) => query.stop()));
    setTimeout(() => process.exit(), GRACE_MS).unref();
  };
  process.on("SIGINT", onSignal).on("SIGTERM", onSignal);
  await job();
}
