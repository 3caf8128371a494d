import type { Json } from "../contracts/checkpoint.js";
import type { StateOperatorProgress, StreamingQueryProgress } from "../engine/running-query.js";

/** The phases of a batch, by Spark's names for them. */
type Phase = "latestOffset" | "getBatch" | "walCommit" | "addBatch" | "commitOffsets";

export class Stopwatch {
  readonly startedAt = Date.now();
  // A query is planned once, when it starts.
  readonly laps = { addBatch: 0, commitOffsets: 0, getBatch: 0, latestOffset: 0, queryPlanning: 0, walCommit: 0 };
  readonly #first = performance.now();
  #last = this.#first;

  lap(phase: Phase): void {
    const now = performance.now();
    this.laps[phase] = Math.round(now - this.#last);
    this.#last = now;
  }

  get elapsed(): number {
    return performance.now() - this.#first;
  }
}

/** What happened in a committed batch. The lists have an entry for each source. */
export interface BatchReport {
  readonly batchId: number;
  readonly watch: Stopwatch;
  readonly startOffsets: readonly Json[];
  readonly endOffsets: readonly Json[];
  readonly inputRows: readonly number[];
  readonly malformedRows: readonly number[];
  readonly outputRows: number;
  readonly state?: { readonly rows: number; readonly changedRows: number; readonly bytes: number };
}

export interface QueryIdentity {
  readonly id: string;
  readonly runId: string;
  readonly name: string | null;
  readonly sources: readonly string[];
  readonly sink: string;
}

/** `previous` is the report before it in this run, from whose start the input rate is measured. */
export function progressOf(
  report: BatchReport,
  query: QueryIdentity,
  previous: StreamingQueryProgress | undefined,
): StreamingQueryProgress {
  const { watch, inputRows } = report;
  const { elapsed } = watch;
  const interval = previous ? watch.startedAt - Date.parse(previous.timestamp) : 0;
  const rates = (rows: number): { inputRowsPerSecond: number; processedRowsPerSecond: number } => ({
    inputRowsPerSecond: interval > 0 ? (1000 * rows) / interval : 0,
    processedRowsPerSecond: (1000 * rows) / elapsed,
  });
  const numInputRows = inputRows.reduce((total, rows) => total + rows, 0);
  return {
    id: query.id,
    runId: query.runId,
    name: query.name,
    timestamp: new Date(watch.startedAt).toISOString(),
    batchId: report.batchId,
    batchDuration: Math.round(elapsed),
    numInputRows,
    ...rates(numInputRows),
    durationMs: { ...watch.laps, triggerExecution: Math.round(elapsed) },
    eventTime: {},
    stateOperators: stateProgress(report),
    sources: query.sources.map((description, index) => ({
      description,
      startOffset: report.startOffsets[index],
      endOffset: report.endOffsets[index],
      latestOffset: report.endOffsets[index],
      numInputRows: inputRows[index],
      numMalformedRows: report.malformedRows[index],
      ...rates(inputRows[index]),
      metrics: {},
    })),
    sink: { description: query.sink, numOutputRows: report.outputRows, metrics: {} },
    observedMetrics: {},
  };
}

function stateProgress({ state, watch }: BatchReport): StateOperatorProgress[] {
  if (!state) return [];
  return [
    {
      operatorName: "stateStoreSave",
      numRowsTotal: state.rows,
      numRowsUpdated: state.changedRows,
      numRowsRemoved: 0,
      numRowsDroppedByWatermark: 0,
      allUpdatesTimeMs: watch.laps.addBatch,
      allRemovalsTimeMs: 0,
      commitTimeMs: watch.laps.commitOffsets,
      memoryUsedBytes: state.bytes,
      numShufflePartitions: 1,
      numStateStoreInstances: 1,
      customMetrics: {},
    },
  ];
}
