// Cuts a query's points into equal spans of time, and says what each chart shows of a span.
import { bytesText, countText, durationText } from "../../../monitor/figures.js";
import type { Point } from "../../../monitor/reports.js";

export interface Span {
  readonly start: number;
  readonly ms: number;
  /** Its share of the points that overlap it. */
  readonly share: (count: (point: Point) => number) => number;
  /** The points that began in it. */
  readonly begun: readonly Point[];
  /** The last point that began before it ended. */
  readonly latest?: Point;
}

export function spansOf(points: readonly Point[], from: number, ms: number, count: number): Span[] {
  return Array.from({ length: count }, (_, index) => {
    const [start, end] = [from + index * ms, from + (index + 1) * ms];
    const parts = points.flatMap((point) => {
      const length = Math.max(point.end - point.start, 1);
      const overlap = Math.min(point.start + length, end) - Math.max(point.start, start);
      return overlap > 0 ? [{ point, fraction: overlap / length }] : [];
    });
    return {
      start,
      ms,
      share: (value) => parts.reduce((total, { point, fraction }) => total + fraction * value(point), 0),
      begun: points.filter((point) => point.start >= start && point.start < end),
      latest: points.findLast((point) => point.start < end),
    };
  });
}

/** The spans that lead up to now. They begin at round times, so that a bar keeps its height as it moves left. */
export function recentSpans(points: readonly Point[], now: number, ms: number, count: number): Span[] {
  const last = Math.max(now, points.at(-1)?.start ?? 0);
  return spansOf(points, (Math.floor(last / ms) + 1 - count) * ms, ms, count);
}

export interface Series {
  readonly title: string;
  readonly shape: "bars" | "level";
  readonly tone?: "warn";
  readonly unit?: string;
  /** Null where there is nothing to show. */
  value(span: Span): number | null;
  text(value: number): string;
  /** More about a span, in a few words. */
  note?(span: Span): string | undefined;
  /** What is said when no span has a value. */
  readonly absent: string;
}

function ratio(above: number, below: number): number | null {
  return below > 0 ? above / below : null;
}

const NO_BATCHES = "No batches in this period";

export const INPUT_RATE: Series = {
  title: "Input rate",
  shape: "bars",
  unit: "rows/s",
  value: ({ share, ms, latest }) => (latest ? (1000 * share((point) => point.inputRows)) / ms : null),
  text: countText,
  absent: NO_BATCHES,
};

export const SERIES: readonly Series[] = [
  INPUT_RATE,
  {
    title: "Processing rate",
    shape: "bars",
    unit: "rows/s",
    value: ({ share }) =>
      ratio(
        1000 * share((point) => point.inputRows),
        share((point) => point.busyMs),
      ),
    text: countText,
    absent: NO_BATCHES,
  },
  {
    title: "Batch time",
    shape: "bars",
    value: ({ share }) =>
      ratio(
        share((point) => point.busyMs),
        share((point) => point.batches),
      ),
    text: durationText,
    absent: NO_BATCHES,
  },
  {
    title: "State size",
    shape: "level",
    unit: "rows",
    value: ({ latest }) => latest?.stateRows ?? null,
    text: countText,
    note: ({ latest }) => (typeof latest?.stateBytes === "number" ? bytesText(latest.stateBytes) : undefined),
    absent: "No state",
  },
  {
    title: "Watermark lag",
    shape: "level",
    value: ({ latest }) => latest?.watermarkLagMs ?? null,
    text: durationText,
    absent: "No watermark",
  },
  {
    title: "Bad and late",
    shape: "bars",
    tone: "warn",
    unit: "records",
    value: ({ begun }) => begun.reduce((total, point) => total + point.badRows + point.lateRows, 0) || null,
    text: countText,
    absent: "None in this period",
  },
];

/** The least round number that is not below `value`, for the top of an axis. */
export function roundUp(value: number): number {
  if (value <= 0) return 0;
  const power = 10 ** Math.floor(Math.log10(value));
  return power * ([1, 2, 3, 4, 6, 8].find((step) => step * power >= value) ?? 10);
}
