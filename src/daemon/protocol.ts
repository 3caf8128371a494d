// What the page is sent. Each message on its WebSocket is one JSON text. It asks for things through the JSON API.
import type { Activity, QueryReport, RunSummary } from "../monitor/reports.js";
import type { JobStatus } from "./job-status.js";

/** The command that serves the page. */
export type Mode = "daemon" | "run" | "history";

export interface QueryAddress {
  readonly job: string;
  readonly query: string;
}

export type ToPage =
  /** The first message on each connection. It replaces all that the page knew. */
  | {
      readonly kind: "snapshot";
      readonly mode: Mode;
      /** The folder of jobs, the job's file or the folder of history. */
      readonly place: string;
      /** The server's clock, which the browser's may not match. */
      readonly time: number;
      readonly jobs: readonly JobStatus[];
    }
  /** One follows the snapshot for each query that has reported. */
  | ({ readonly kind: "activity"; readonly activity: Activity } & QueryAddress)
  /** A job is new, or it or one of its queries has changed state. */
  | { readonly kind: "job"; readonly job: JobStatus }
  | { readonly kind: "jobRemoved"; readonly job: string }
  | ({ readonly kind: "report"; readonly report: QueryReport } & QueryAddress);

/** The answer to `GET /api/runs`. */
export interface RunList {
  /** Newest first. */
  readonly runs: readonly RunSummary[];
  /** Each file that cannot be used, with the reason. */
  readonly skipped: readonly string[];
}
