import type { StreamingQueryProgress } from "../engine/running-query.js";
import { coarsened } from "./activity.js";
import type { Point } from "./reports.js";

function sum<Item>(items: readonly Item[], value: (item: Item) => number): number {
  return items.reduce((total, item) => total + value(item), 0);
}

export function pointOf(progress: StreamingQueryProgress): Point {
  const { stateOperators: states, batchDuration, numInputRows, processedRowsPerSecond: rate } = progress;
  const start = Date.parse(progress.timestamp);
  const watermark = Date.parse(progress.eventTime.watermark);
  return {
    start,
    end: start + batchDuration,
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
  #slotMs = 1;

  add(point: Point): void {
    this.points.push(...coarsened([...this.points.splice(-1), point], () => this.#slotMs));
    while (this.points.length > MOST_POINTS) {
      this.#slotMs *= 2;
      this.points = coarsened(this.points, () => this.#slotMs);
    }
  }
}
