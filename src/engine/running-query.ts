import type { Observable } from "rxjs";
import type { Json } from "../contracts/checkpoint.js";
import type { BadRecord, Detection, SetAsideFile } from "../contracts/scan-findings.js";
import type { MillraceError } from "../errors/millrace-error.js";
import type { Relation } from "../plan/relation.js";

export interface StreamingQueryStatus {
  readonly message: string;
  readonly isDataAvailable: boolean;
  readonly isTriggerActive: boolean;
}

export interface SourceProgress {
  readonly description: string;
  readonly startOffset: Json;
  readonly endOffset: Json;
  readonly latestOffset: Json;
  readonly numInputRows: number;
  /** Records that did not fit the schema or a limit. Spark does not report them. */
  readonly numMalformedRows: number;
  /** How the batch's files differ from plain ones, its first bad records, and the files that could not be read. */
  readonly detected?: readonly Detection[];
  readonly badRecords?: readonly BadRecord[];
  readonly setAsideFiles?: readonly SetAsideFile[];
  readonly inputRowsPerSecond: number;
  readonly processedRowsPerSecond: number;
  readonly metrics: Readonly<Record<string, string>>;
}

export interface StateOperatorProgress {
  readonly operatorName: string;
  readonly numRowsTotal: number;
  readonly numRowsUpdated: number;
  readonly numRowsRemoved: number;
  readonly numRowsDroppedByWatermark: number;
  /** A few of the late rows, as JSON text. Spark does not report them. */
  readonly lateRowSample?: readonly string[];
  readonly allUpdatesTimeMs: number;
  readonly allRemovalsTimeMs: number;
  readonly commitTimeMs: number;
  /** The size of the state as the checkpoint stores it. */
  readonly memoryUsedBytes: number;
  readonly numShufflePartitions: number;
  readonly numStateStoreInstances: number;
  readonly customMetrics: Readonly<Record<string, number>>;
}

export interface SinkProgress {
  readonly description: string;
  readonly numOutputRows: number;
  readonly metrics: Readonly<Record<string, string>>;
}

/** The report of one committed batch, with Spark's fields. Times are in milliseconds. */
export interface StreamingQueryProgress {
  readonly id: string;
  readonly runId: string;
  readonly name: string | null;
  /** When the batch began, as ISO text. */
  readonly timestamp: string;
  readonly batchId: number;
  readonly batchDuration: number;
  readonly numInputRows: number;
  readonly inputRowsPerSecond: number;
  readonly processedRowsPerSecond: number;
  readonly durationMs: Readonly<Record<string, number>>;
  readonly eventTime: Readonly<Record<string, string>>;
  readonly stateOperators: readonly StateOperatorProgress[];
  readonly sources: readonly SourceProgress[];
  readonly sink: SinkProgress;
  readonly observedMetrics: Readonly<Record<string, unknown>>;
}

/** A streaming query as its engine runs it. */
export interface RunningQuery {
  readonly id: string;
  readonly runId: string;
  readonly name: string | null;
  readonly isActive: boolean;
  readonly status: StreamingQueryStatus;
  readonly recentProgress: readonly StreamingQueryProgress[];
  readonly progress$: Observable<StreamingQueryProgress>;
  readonly failure: MillraceError | undefined;
  /** Resolves, and never rejects, once the query has ended and let go of all that it held. */
  readonly ended: Promise<void>;
  /** A plan that reads each state table as it is when the plan runs, from the sources' end of the query. */
  readonly stateTables?: readonly Relation[];
  /** Resolves when all input that exists now is committed, or when the query ends. */
  drain(): Promise<void>;
  /** The plans of the last batch, if the engine has them. */
  explain?(extended: boolean): Promise<string>;
  /** Asks the query to end after the batch that is running. */
  requestStop(): void;
}
