import { StreamingQuery } from "../api/streaming/streaming-query.js";
import { onStopSignal } from "./stop-signals.js";

/** How long a job's own code may go on after a signal has stopped its queries. */
const GRACE_MS = 5000;

/**
 * Runs a job. Ctrl-C or SIGTERM stops its queries cleanly, and the process then exits with 0; a second one exits at
 * once. A query that fails, where the job never asked how it ended, makes the exit code 1.
 */
export async function superviseJob(job: () => Promise<void>): Promise<void> {
  const queries = new Set<StreamingQuery>();
  let stopping = false;

  StreamingQuery.onStart = (query) => {
    queries.add(query);
    if (stopping) query.running.requestStop();
    void query.running.ended.then(() => query.running.failure ?? queries.delete(query));
  };
  process.on("exit", () => {
    if ([...queries].some((query) => query.running.failure && !query.failureSeen)) process.exitCode ||= 1;
  });

  onStopSignal(() => {
    const active = [...queries].filter((query) => query.isActive);
    // With no query to stop, the job is cut short, and its exit code should say so.
    if (active.length === 0) return false;
    stopping = true;
    if (process.stderr.isTTY)
      process.stderr.write("\nStopping after the current batch. Press Ctrl-C again to quit at once.\n");
    void Promise.all(active.map((query) => query.stop())).then(() =>
      setTimeout(() => process.exit(), GRACE_MS).unref(),
    );
    return true;
  });
  await job();
}
