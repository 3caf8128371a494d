import { HistoryReader } from "../../src/daemon/history/reader.js";
import { tempFolder } from "./folders.js";
import { testSession } from "./sessions.js";

/** The settings that record runs in a new folder, and `runs()`, which reads them back whole, oldest first. */
export function recording() {
  const folder = tempFolder();
  const reader = new HistoryReader(folder);
  const runs = async () => Promise.all((await reader.list()).runs.toReversed().map(({ id }) => reader.get(id)));
  return { folder, runs, config: { "spark.eventLog.enabled": true, "spark.eventLog.dir": folder } };
}

export function recordedSession() {
  const history = recording();
  return { ...history, spark: testSession(history.config) };
}

/** A line for each operator. */
export function planLines(plan) {
  return plan.map(({ name, detail, rows }) => `${name} [${detail}] ${rows ?? "?"}`);
}
