// What the daemon and a job's process tell each other.
import type { QueryReport } from "../monitor/reports.js";
import type { Fault, QueryStatus } from "./job-status.js";

export const HEARTBEAT_MS = 5000;
/** The job's end of a pipe on which the daemon never writes, and which the system closes when the daemon is gone. */
export const LIFELINE_FD = 4;

/** The text to run, by the URL of its file: SQL as it was written, and TypeScript as JavaScript. */
export type Sources = Readonly<Record<string, string>>;

/** The ids of the queries that were stopped on request, by their names. */
export type StoppedQueries = readonly (readonly [name: string, id: string])[];

/** The first message to a job's process. */
export interface Briefing {
  readonly file: string;
  /** The URL of the job among the sources. */
  readonly entry: string;
  readonly sources: Sources;
  readonly checkpoints: string;
  readonly history: string;
  readonly memoryLimit: number;
  readonly stopped: StoppedQueries;
}

export type QueryAction = "stop" | "start";

export interface QueryOrder {
  readonly id: number;
  readonly action: QueryAction;
  readonly query: string;
}

/** What a job tells of its queries, wherever it runs. */
export type QueryNews =
  | { readonly kind: "queries"; readonly queries: readonly QueryStatus[] }
  | { readonly kind: "report"; readonly query: string; readonly report: QueryReport };

export type FromJob =
  | QueryNews
  | { readonly kind: "heartbeat"; readonly memoryBytes: number; readonly cpuSeconds: number }
  | { readonly kind: "done"; readonly id: number }
  /** It got a signal, so an exit with 0 does not mean that its work is done. */
  | { readonly kind: "signalled" }
  | { readonly kind: "failed"; readonly fault: Fault };

/** A file as it was read, and checked with all that it imports. */
export type Checked = {
  /** Each path on which the result depends, with its stamp from before it was read. */
  readonly stamps: readonly (readonly [path: string, stamp: string])[];
} & ({ readonly fault: Fault } | { readonly version: Version });

export interface Version {
  readonly entry: string;
  readonly sources: Sources;
  /** The same for the same text. */
  readonly digest: string;
}
