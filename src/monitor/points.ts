import type { StreamingQueryProgress } from "../engine/running-query.js";
import { joinPoints } from "./activity.js";
import type { Point } from "./reports.js";

function sum<Item>(items: readonly Item[], value: (item: Item) => number): number {
  return items.reduce((total, item) => total + value(item), 0);
}

/** `previousStart` is when the batch before it began, in the same run. */
export function pointOf(progress: StreamingQueryProgress, previousStart: number | undefined): Point {
  const { stateOperators: states, batchDuration, numInputRows, processedRowsPerSecond: rate } = progress;
  const start = Date.parse(progress.timestamp);
  const watermark = Date.parse(progress.eventTime.watermark);
  return {
    start,
    end: start + batchDuration,
    gatheredMs: previousStart === undefined ? 0 : start - previousStart,
    batches: 1,
    inputRows: numInputRows,
    outputRows: Math.max(progress.sink.numOutputRows, 0),
    badRows: sum(progress.sources, (source) => source.numMalformedRows),
    lateRows: sum(states, (state) => state.numRowsDroppedByWatermark),
    // The duration is in whole milliseconds, which is coarse for a short batch.
    busyMs: rate > 0 && Number.isFinite(rate) ? Math.round((1e5 * numInputRows) / rate) / 100 : batchDuration,
    stateRows: states.length > 0 ? sum(states, (state) => state.numRowsTotal) : null,
    stateBytes: states.length > 0 ? sum(states, (state) => state.memoryUsedBytes) : null,
    // A watermark starts at 1970, and means nothing until it has moved.
    watermarkLagMs: watermark > 0 ? start - watermark : null,
  };
}

const MOST_POINTS = 240;

/** The points of a whole run, however long: each covers more time as the run grows. */
export class Timeline {
  points: Point[] = [];
  #spanMs = 1;

  add(point: Point): void {
    this.#append(point);
    while (this.points.length > MOST_POINTS) {
      this.#spanMs *= 2;
      for (const earlier of this.points.splice(0)) this.#append(earlier);
    }
  }

  #append(point: Point): void {
    const last = this.points.at(-1);
    const slot = ({ start }: Point): number => Math.floor(start / this.#spanMs);
    if (last && slot(last) === slot(point)) this.points[this.points.length - 1] = joinPoints(last, point);
    else this.points.push(point);
  }
}
