import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { INPUT_RATE, roundUp, SERIES, type Series, type Span } from "./series.js";
import { clockText, momentText } from "./time-text.js";

const HEIGHT = 100;
const HALF_A_DAY = 12 * 3_600_000;

type Values = readonly (number | null)[];

function barsPath(values: Values, y: (value: number) => number): string {
  // A value that is not zero never disappears.
  const top = (value: number): number => Math.min(y(value), HEIGHT - 2);
  return values.map((value, at) => (value ? `M${at + 0.14} ${HEIGHT}V${top(value)}h.72V${HEIGHT}z` : "")).join("");
}

/** The line, and the area between it and zero. */
function levelPaths(values: Values, y: (value: number) => number): [line: string, area: string] {
  const step = (value: number, at: number): string =>
    typeof values[at - 1] === "number" ? `L${at + 0.5} ${y(value)}` : `M${at} ${y(value)}h.5`;
  const first = values.findIndex((value) => value !== null);
  const line = `${values.map((value, at) => (value === null ? "" : step(value, at))).join("")}h.5`;
  return [line, `${line.replaceAll(/(?!^)M/g, "L")}V${y(0)}H${first}z`];
}

function Marks({
  values,
  shape,
  low,
  high,
  at,
}: {
  values: Values;
  shape: Series["shape"];
  low: number;
  high: number;
  at?: number;
}): JSX.Element {
  const y = (value: number): number => (HEIGHT * (high - value)) / (high - low);
  const [line, area] = shape === "level" ? levelPaths(values, y) : [];
  return (
    <svg viewBox={`0 0 ${values.length} ${HEIGHT}`} preserveAspectRatio="none" aria-hidden="true">
      {at !== undefined && <rect class="cursor" x={at} width={1} height={HEIGHT} />}
      {line ? (
        <>
          <path class="area" d={area} />
          <path class="line" d={line} />
        </>
      ) : (
        <path class="bars" d={barsPath(values, y)} />
      )}
    </svg>
  );
}

export function Sparkline({ spans }: { spans: readonly Span[] }): JSX.Element {
  const values = spans.map(INPUT_RATE.value);
  return (
    <span class="sparkline">
      <Marks values={values} shape="bars" low={0} high={Math.max(...values.map(Number)) || 1} />
    </span>
  );
}

interface ChartProps {
  readonly series: Series;
  readonly spans: readonly Span[];
  /** The spans as one, whose value is shown while no single one is chosen. */
  readonly whole: Span;
  readonly at: number | undefined;
  choose(at: number | undefined): void;
}

function Chart({ series, spans, whole, at, choose }: ChartProps): JSX.Element {
  const values = spans.map(series.value);
  const known = values.filter((value) => value !== null);
  const [low, high] = [-roundUp(-Math.min(0, ...known)), roundUp(Math.max(0, ...known)) || 1];
  const span = at === undefined ? whole : spans[at];
  const value = series.value(span);
  const timeText = whole.start + whole.ms - spans[0].start > HALF_A_DAY ? momentText : clockText;
  const summary = series.shape === "level" ? "latest" : series.tone ? "in all" : "average";
  const note = [series.note?.(span), at === undefined ? summary : timeText(span.start)].filter(Boolean).join(" · ");
  const point = ({ currentTarget, clientX }: PointerEvent): void => {
    const { left, width } = (currentTarget as HTMLElement).getBoundingClientRect();
    choose(Math.max(0, Math.min(spans.length - 1, Math.floor(((clientX - left) / width) * spans.length))));
  };
  return (
    <figure class={`card chart ${series.tone ?? ""}`}>
      <figcaption>{series.title}</figcaption>
      <p class="reading">
        <strong>{value === null ? "–" : series.text(value)}</strong>
        {value !== null && series.unit && <span>{series.unit}</span>}
        {known.length > 0 && <small>{note}</small>}
      </p>
      {known.length === 0 ? (
        <p class="absent">{series.absent}</p>
      ) : (
        <div class="axes">
          <div class="scale" aria-hidden="true">
            <span>{series.text(high)}</span>
            <span>{low < 0 ? series.text(low) : 0}</span>
          </div>
          <div class="plot">
            <Marks values={values} shape={series.shape} low={low} high={high} at={at} />
            <input
              type="range"
              min={0}
              max={spans.length - 1}
              value={at ?? spans.length - 1}
              aria-label={`${series.title} over time`}
              aria-valuetext={`${value === null ? "nothing" : series.text(value)} ${series.unit ?? ""}, ${note}`}
              onInput={({ currentTarget }) => choose(currentTarget.valueAsNumber)}
              onBlur={() => choose(undefined)}
              onPointerMove={point}
              onPointerLeave={() => choose(undefined)}
            />
          </div>
          <div class="times" aria-hidden="true">
            <span>{timeText(spans[0].start)}</span>
            <span>{timeText(whole.start + whole.ms)}</span>
          </div>
        </div>
      )}
    </figure>
  );
}

/** All of a query's charts. Pointing at a time in one shows that time in each. */
export function Charts({ spans, whole }: Pick<ChartProps, "spans" | "whole">): JSX.Element {
  const [chosen, choose] = useState<number | undefined>(undefined);
  const at = chosen !== undefined && chosen < spans.length ? chosen : undefined;
  return (
    <div class="charts">
      {SERIES.map((series) => (
        <Chart key={series.title} series={series} spans={spans} whole={whole} at={at} choose={choose} />
      ))}
    </div>
  );
}
