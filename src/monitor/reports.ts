// What a process tells about its queries and runs. All of it is plain JSON. Times are milliseconds since 1970.
import type { StreamingQueryProgress } from "../engine/running-query.js";

export interface Fault {
  readonly code?: string;
  readonly message: string;
  readonly time: number;
}

/** One operator of a plan, in the user's terms. */
export interface PlanNode {
  readonly role: "source" | "step" | "state" | "sink";
  readonly name: string;
  readonly detail: string;
  /** Positions in the graph, all before this node's own. */
  readonly inputs: readonly number[];
  /** The rows that it gave and the time that it took, over all threads. Absent if it did not run by itself. */
  readonly rows?: number;
  readonly ms?: number;
}

/** The last node is where the rows end up. */
export type PlanGraph = readonly PlanNode[];

/** What is known of a streaming query when it starts. */
export interface QueryFacts {
  readonly id: string;
  readonly runId: string;
  readonly name: string | null;
  readonly startedAt: number;
  readonly outputMode: string;
  readonly trigger: string;
}

export interface Totals {
  readonly batches: number;
  readonly inputRows: number;
  readonly outputRows: number;
  readonly badRows: number;
  readonly lateRows: number;
  /** The time spent in batches. */
  readonly busyMs: number;
}

/** One batch, or several in a row, as a point of the charts. */
export interface Point extends Totals {
  /** When the first batch began and the last one ended. */
  readonly start: number;
  readonly end: number;
  /** These are as the last batch left them, and null for a query that has no state or no watermark. */
  readonly stateRows: number | null;
  readonly stateBytes: number | null;
  readonly watermarkLagMs: number | null;
}

/** The first rows of the latest batch that had any, as `show()` prints them. Long cells are cut. */
export interface OutputSample {
  readonly batchId: number;
  readonly time: number;
  readonly columns: readonly { readonly name: string; readonly type: string }[];
  readonly rows: readonly (readonly (string | null)[])[];
  /** The rows of the whole batch. */
  readonly totalRows: number;
}

/** A record that was bad or came late. */
export interface SetAside {
  readonly kind: "bad" | "late";
  readonly batchId: number;
  readonly time: number;
  readonly record: string;
  readonly reason: string;
  readonly place: string;
}

/** A query reports a few times a second at most, and not at all while it is idle. `totals` are those of its run. */
export type QueryReport =
  | { readonly kind: "started"; readonly facts: QueryFacts; readonly plan: PlanGraph }
  | {
      readonly kind: "batches";
      readonly point: Point;
      readonly totals: Totals;
      readonly progress: StreamingQueryProgress;
      readonly plan: PlanGraph;
      readonly setAside: readonly SetAside[];
    }
  | { readonly kind: "output"; readonly output: OutputSample }
  | { readonly kind: "ended"; readonly time: number; readonly fault?: Fault };

/** What the reports of one query add up to. The points, output, records and fault carry over a restart. */
export interface Activity {
  readonly facts?: QueryFacts;
  readonly plan: PlanGraph;
  readonly totals: Totals;
  readonly points: readonly Point[];
  readonly progress?: StreamingQueryProgress;
  readonly output?: OutputSample;
  /** Newest first. */
  readonly setAside: readonly SetAside[];
  readonly fault?: Fault;
}

/** The program to which a run belongs. Its id is new for each session. */
export interface Program {
  readonly id: string;
  readonly name: string;
}

/** A run is one action on a DataFrame, or one streaming query from its start to its end. */
export interface RunSummary {
  readonly id: string;
  readonly kind: "batch" | "streaming";
  readonly name: string;
  readonly program: Program;
  /** An interrupted run's process ended before the run did. */
  readonly outcome: "running" | "succeeded" | "failed" | "interrupted";
  readonly startedAt: number;
  readonly durationMs: number;
  readonly outputRows: number | null;
}

export interface Run extends RunSummary {
  readonly plan: PlanGraph;
  /** Where the time went: in order for an action, and summed over the batches for a streaming query. */
  readonly phases: readonly { readonly name: string; readonly ms: number }[];
  /** The batches of a streaming query, over its whole life. */
  readonly points: readonly Point[];
  readonly fault?: Fault;
}
