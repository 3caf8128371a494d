import type { Json } from "../contracts/checkpoint.js";
import type { Findings } from "../contracts/scan-findings.js";
import type { StateOperatorProgress, StreamingQueryProgress } from "../engine/running-query.js";
import type { EventTimes } from "./operators/event-time-meter.js";
import type { ChangeCounts } from "./state/state-table.js";

/** The phases of a batch, by Spark's names for them. */
type Phase = "latestOffset" | "getBatch" | "walCommit" | "addBatch" | "commitOffsets";

export class Stopwatch {
  readonly startedAt: number;
  // A query is planned once, when it starts.
  readonly laps = { addBatch: 0, commitOffsets: 0, getBatch: 0, latestOffset: 0, queryPlanning: 0, walCommit: 0 };
  readonly #first = performance.now();
  #last = this.#first;

  constructor(startedAt: number) {
    this.startedAt = startedAt;
  }

  lap(phase: Phase): void {
    const now = performance.now();
    this.laps[phase] = Math.round(now - this.#last);
    this.#last = now;
  }

  /** Times a phase that runs beside the next lap, and takes that time off the lap. */
  async aside(phase: Phase, work: Promise<void>): Promise<void> {
    const start = performance.now();
    await work;
    const taken = performance.now() - start;
    this.laps[phase] = Math.round(taken);
    this.#last += taken;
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
  readonly findings: readonly (Findings | undefined)[];
  readonly operators: readonly OperatorReport[];
  readonly watermark?: number;
  /** Those of the first input with a watermark that had rows. */
  readonly eventTimes?: EventTimes;
  readonly observedMetrics: Readonly<Record<string, unknown>>;
}

export interface OperatorReport {
  readonly name: string;
  readonly tables: readonly TableReport[];
  readonly lateSample: readonly string[];
}

type TableReport = ChangeCounts & { readonly rows: number; readonly bytes: number };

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
    eventTime: eventTimeProgress(report),
    stateOperators: report.operators.map((operator) => stateProgress(operator, watch)),
    sources: query.sources.map((description, index) => ({
      description,
      startOffset: report.startOffsets[index],
      endOffset: report.endOffsets[index],
      latestOffset: report.endOffsets[index],
      numInputRows: inputRows[index],
      numMalformedRows: report.malformedRows[index],
      detected: report.findings[index]?.detections ?? [],
      badRecords: report.findings[index]?.sample ?? [],
      setAsideFiles: report.findings[index]?.setAside ?? [],
      ...rates(inputRows[index]),
      metrics: {},
    })),
    sink: { description: query.sink, numOutputRows: report.outputRows, metrics: {} },
    observedMetrics: report.observedMetrics,
  };
}

/** The furthest from 1970 that a Date can be. */
const MOST_MS = 8.64e15;

function eventTimeProgress({ watermark, eventTimes }: BatchReport): Record<string, string> {
  const { avg, max, min } = eventTimes ?? {};
  const shown = (time: number): string => new Date(Math.min(Math.max(time, -MOST_MS), MOST_MS)).toISOString();
  const entries = Object.entries({ avg, max, min, watermark });
  return Object.fromEntries(entries.flatMap(([name, time]) => (time === undefined ? [] : [[name, shown(time)]])));
}

function stateProgress({ name, tables, lateSample }: OperatorReport, watch: Stopwatch): StateOperatorProgress {
  const total = (count: keyof TableReport): number => tables.reduce((sum, table) => sum + table[count], 0);
  return {
    operatorName: name,
    numRowsTotal: total("rows"),
    numRowsUpdated: total("touched"),
    numRowsRemoved: total("removed"),
    numRowsDroppedByWatermark: total("late"),
    lateRowSample: lateSample,
    allUpdatesTimeMs: watch.laps.addBatch,
    allRemovalsTimeMs: 0,
    commitTimeMs: watch.laps.commitOffsets,
    memoryUsedBytes: total("bytes"),
    numShufflePartitions: 1,
    numStateStoreInstances: tables.length,
    customMetrics: {},
  };
}
