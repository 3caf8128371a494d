import type { StreamingQueryProgress } from "../../engine/running-query.js";

interface QueryEvent {
  readonly id: string;
  readonly runId: string;
}

export interface QueryStartedEvent extends QueryEvent {
  readonly name: string | null;
  /** As ISO text. */
  readonly timestamp: string;
}

export interface QueryProgressEvent {
  readonly progress: StreamingQueryProgress;
}

export interface QueryIdleEvent extends QueryEvent {
  readonly timestamp: string;
}

export interface QueryTerminatedEvent extends QueryEvent {
  /** The message and the code of what ended the query, or null if it did not fail. */
  readonly exception: string | null;
  readonly errorClassOnException: string | null;
}

/** Hears of all of a session's queries. No query waits for a promise that it returns, and what it throws is only logged. */
export interface StreamingQueryListener {
  /** Called before `start()` resolves. */
  onQueryStarted?(event: QueryStartedEvent): unknown;
  onQueryProgress?(event: QueryProgressEvent): unknown;
  /** Called for each `spark.sql.streaming.noDataProgressEventInterval` that passes with no batch. */
  onQueryIdle?(event: QueryIdleEvent): unknown;
  onQueryTerminated?(event: QueryTerminatedEvent): unknown;
}
