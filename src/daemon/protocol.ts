// What the page is sent over its WebSocket, and what it may ask. Each message is one JSON text.
import type { Activity, Fault, QueryReport, Run, RunSummary } from "../monitor/reports.js";

export type QueryState = "starting" | "running" | "stopping" | "stopped" | "finished" | "failed";

export interface QueryStatus {
  /** Unique in its job, and the same after a restart. */
  readonly name: string;
  readonly state: QueryState;
}

/** A job that is `restarting` waits for its next try. One that has `failed` is not tried again until it changes. */
export type JobState = "starting" | "running" | "restarting" | "stopping" | "stopped" | "finished" | "failed";

export interface JobStatus {
  /** Its file's name. */
  readonly name: string;
  readonly state: JobState;
  readonly restarts: number;
  readonly retryAt?: number;
  /** What ended its process last. */
  readonly fault?: Fault;
  /** Why the file as it is now was refused, while an earlier version runs on. */
  readonly editFault?: Fault;
  readonly queries: readonly QueryStatus[];
}

export interface QueryAddress {
  readonly job: string;
  readonly query: string;
}

export type HistoryAnswer =
  /** Newest first. */
  | { readonly kind: "runs"; readonly runs: readonly RunSummary[] }
  | { readonly kind: "run"; readonly id: string; readonly run: Run | null };

export type ToPage =
  /** The first message on each connection. It replaces all that the page knew. */
  | {
      readonly kind: "snapshot";
      readonly mode: "daemon" | "run" | "history";
      /** The folder of jobs, the job's file or the folder of history. */
      readonly place: string;
      readonly jobs: readonly JobStatus[];
      readonly activities: readonly (QueryAddress & { readonly activity: Activity })[];
    }
  /** A job is new, or it or one of its queries has changed state. */
  | { readonly kind: "job"; readonly job: JobStatus }
  | { readonly kind: "jobRemoved"; readonly job: string }
  | ({ readonly kind: "report"; readonly report: QueryReport } & QueryAddress)
  /** A request could not be carried out. */
  | { readonly kind: "refused"; readonly message: string }
  | HistoryAnswer;

export type HistoryRequest = { readonly kind: "listRuns" } | { readonly kind: "openRun"; readonly id: string };

export type FromPage =
  /** With no `query`, it means the whole job. */
  { readonly kind: "stop" | "start"; readonly job: string; readonly query?: string } | HistoryRequest;
