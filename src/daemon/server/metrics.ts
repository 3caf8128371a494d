import { Counter, Gauge, Registry } from "prom-client";
import type { Activity, Point } from "../../monitor/reports.js";
import { JOB_STATES, type JobStatus, type QueryStatus } from "../job-status.js";
import type { Served } from "./api.js";

/** A name that ends in `_total` is a counter's. A value that is not known is left out. */
type Metric<Subject> = readonly [name: string, help: string, value: (subject: Subject) => number | null | undefined];

type Query = Activity & { readonly state: QueryStatus["state"]; readonly last?: Point };

const seconds = (ms: number | null | undefined): number | undefined => (ms == null ? undefined : ms / 1000);

const OF_PROCESS: readonly Metric<NodeJS.Process>[] = [
  ["process_resident_memory_bytes", "The memory of the serving process.", (own) => own.memoryUsage.rss()],
  [
    "process_cpu_seconds_total",
    "The CPU time of the serving process.",
    (own) => (own.cpuUsage().user + own.cpuUsage().system) / 1e6,
  ],
  ["process_start_time_seconds", "When the serving process started.", () => seconds(performance.timeOrigin)],
];

const OF_JOB: readonly Metric<JobStatus>[] = [
  ["millrace_job_restarts_total", "Starts after a failure.", (job) => job.restarts],
  [
    "millrace_job_edit_refused",
    "1 if the job's file as it is now was refused.",
    (job) => Number(job.editError !== undefined),
  ],
  ["millrace_job_memory_bytes", "The resident memory of the job's process.", (job) => job.memoryBytes],
  ["millrace_job_cpu_seconds_total", "The CPU time of the job's process.", (job) => job.cpuSeconds],
];

const OF_QUERY: readonly Metric<Query>[] = [
  ["millrace_query_running", "1 if the query is running.", ({ state }) => Number(state === "running")],
  ["millrace_query_batches_total", "Committed batches.", ({ totals }) => totals.batches],
  ["millrace_query_batch_seconds_total", "The time spent in batches.", ({ totals }) => seconds(totals.busyMs)],
  ["millrace_query_input_rows_total", "Rows read.", ({ totals }) => totals.inputRows],
  ["millrace_query_output_rows_total", "Rows written.", ({ totals }) => totals.outputRows],
  ["millrace_query_bad_rows_total", "Malformed records.", ({ totals }) => totals.badRows],
  ["millrace_query_late_rows_total", "Rows dropped for being behind the watermark.", ({ totals }) => totals.lateRows],
  ["millrace_query_last_batch_timestamp_seconds", "When the last batch ended.", ({ last }) => seconds(last?.end)],
  ["millrace_query_state_rows", "Rows of state.", ({ last }) => last?.stateRows],
  ["millrace_query_state_bytes", "The size of the state in the checkpoint.", ({ last }) => last?.stateBytes],
  [
    "millrace_query_watermark_lag_seconds",
    "The watermark's lag at the last batch.",
    ({ last }) => seconds(last?.watermarkLagMs),
  ],
];

type Labels = Record<string, string>;

/** Built afresh for each request, so that a job that is gone leaves no series behind. */
export async function metricsOf({ board, jobs }: Served): Promise<{ readonly type: string; readonly text: string }> {
  const registry = new Registry();
  function add<Subject>(metrics: readonly Metric<Subject>[], subjects: readonly (readonly [Labels, Subject])[]): void {
    for (const [name, help, valueIn] of subjects.length > 0 ? metrics : []) {
      const declared = { name, help, labelNames: Object.keys(subjects[0][0]), registers: [registry] };
      const metric = name.endsWith("_total") ? new Counter(declared) : new Gauge(declared);
      for (const [labels, subject] of subjects) {
        const value = valueIn(subject);
        if (value != null) metric.inc(labels, value);
      }
    }
  }

  // Prometheus keeps the label `job` for itself.
  const statuses = jobs().map(({ status }) => status);
  add(OF_PROCESS, [[{}, process]]);
  add<boolean>(
    [["millrace_job_state", "1 for the state that the job is in.", Number]],
    statuses.flatMap((job) => JOB_STATES.map((state) => [{ file: job.name, state }, job.state === state] as const)),
  );
  add(
    OF_JOB,
    statuses.map((job) => [{ file: job.name }, job]),
  );
  add(
    OF_QUERY,
    statuses.flatMap(({ name: file, queries }) =>
      queries.map(({ name: query, state }) => {
        const activity = board.activity(file, query);
        return [
          { file, query },
          { ...activity, state, last: activity.points.at(-1) },
        ] as const;
      }),
    ),
  );
  return { type: registry.contentType, text: await registry.metrics() };
}
