/** An error as it crosses between processes and reaches the page. */
export interface Fault {
  readonly code: string;
  readonly message: string;
}

export const JOB_STATES = [
  "starting",
  "running",
  "unresponsive",
  "stopping",
  "stopped",
  "restarting",
  "finished",
  "failed",
] as const;
export type JobState = (typeof JOB_STATES)[number];

/** The name under which a job's only query is known, if it has none of its own. */
export const DEFAULT_QUERY_NAME = "default";

export interface QueryStatus {
  readonly name: string;
  /** Stays the same for as long as the checkpoint does. */
  readonly id: string;
  /** "stopped" is on request, and lasts until a request to start. "interrupted" is by the end of the job's process. */
  readonly state: "running" | "stopped" | "interrupted" | "finished" | "failed";
}

/** What its supervisor knows of a job. Times are milliseconds since 1970. */
export interface JobStatus {
  /** The name of the job's file. */
  readonly name: string;
  readonly state: JobState;
  readonly since: number;
  readonly pid?: number;
  /** How often it was started again after a failure. */
  readonly restarts: number;
  readonly retryAt?: number;
  readonly memoryBytes?: number;
  readonly cpuSeconds?: number;
  /** The last failure. */
  readonly error?: Fault;
  /** Why the file as it is now was not taken. An earlier version, if there is one, stays in use. */
  readonly editError?: Fault;
  readonly queries: readonly QueryStatus[];
}
