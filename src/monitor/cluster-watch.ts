import type { RunningQuery } from "../engine/running-query.js";
import type { WriteStream } from "../plan/command.js";
import { addTotals, NO_TOTALS } from "./activity.js";
import type { Audience } from "./monitoring.js";
import { placeOf } from "./operator-text.js";
import { faultOf } from "./plan-meter.js";
import { pointOf } from "./points.js";
import type { PlanGraph } from "./reports.js";
import { triggerText } from "./stream-watch.js";

/** Reports a query that runs on a cluster, from its progress alone. Its operators are for Spark's own UI to show. */
export function watchOnCluster(
  request: WriteStream,
  query: RunningQuery,
  report: NonNullable<Audience["onReport"]>,
): void {
  const { id, runId, name } = query;
  const { format, options, outputMode, trigger } = request;
  let totals = NO_TOTALS;
  const plan = (): PlanGraph => [
    { role: "source", name: "Spark cluster", detail: "", inputs: [], rows: totals.inputRows },
    { role: "sink", name: `Write ${format}`, detail: placeOf([], options), inputs: [0], rows: totals.outputRows },
  ];
  const add = (progress: RunningQuery["recentProgress"][number]): void => {
    const point = pointOf(progress);
    totals = addTotals(totals, point);
    report(query, { kind: "batches", point, totals, progress, plan: plan(), setAside: [] });
  };
  const facts = { id, runId, name, startedAt: Date.now(), outputMode, trigger: triggerText(trigger) };
  report(query, { kind: "started", facts, plan: plan() });
  query.recentProgress.forEach(add);
  query.progress$.subscribe(add);
  void query.ended.then(() =>
    report(query, { kind: "ended", time: Date.now(), fault: query.failure && faultOf(query.failure, [options]) }),
  );
}
