import { expect, test } from "vitest";
import { recentSpans, roundUp, SERIES, spansOf } from "../../src/daemon/web/page/series.js";
import { addTotals, applyReport, NO_ACTIVITY, NO_TOTALS } from "../../src/monitor/activity.js";
import { bytesText, countText, durationText } from "../../src/monitor/figures.js";
import { Timeline } from "../../src/monitor/points.js";

const HOUR = 3_600_000;

function pointAt(start, fields = {}) {
  const levels = { stateRows: null, stateBytes: null, watermarkLagMs: null };
  return { ...NO_TOTALS, ...levels, start, end: start + 10, batches: 1, inputRows: 5, busyMs: 10, ...fields };
}

test("a run's timeline stays small and loses no row, however long the run", () => {
  const timeline = new Timeline();
  for (let at = 0; at < 50_000; at++) timeline.add(pointAt(at * 60_000, { stateRows: at }));
  expect(timeline.points.length).toBeGreaterThan(100);
  expect(timeline.points.length).toBeLessThanOrEqual(240);
  expect(timeline.points.reduce(addTotals, NO_TOTALS)).toMatchObject({ batches: 50_000, inputRows: 250_000 });
  expect(timeline.points.at(-1).stateRows).toBe(49_999);
});

test("a live query's points cover a day, the last minute by the second", () => {
  let activity = NO_ACTIVITY;
  const add = (time) => {
    activity = applyReport(activity, { kind: "batches", point: pointAt(time), setAside: [] });
  };
  for (let time = 0; time < 30 * HOUR; time += 60_000) add(time);
  for (let time = 30 * HOUR; time < 30.25 * HOUR; time += 250) add(time);
  expect(activity.points.length).toBeLessThan(260);
  expect(activity.points[0].start / HOUR).toBe(5);
  expect(recentSpans(activity.points, 30.25 * HOUR - 1, 1000, 60).map(SERIES[0].value)).toEqual(Array(60).fill(20));
});

test("a flood of bad records does not push out the late ones", () => {
  const report = (kind, count) => ({ kind: "batches", point: pointAt(0), setAside: Array(count).fill({ kind }) });
  const { setAside } = [report("late", 1), report("bad", 100)].reduce(applyReport, NO_ACTIVITY);
  expect(setAside.map(({ kind }) => kind)).toEqual([...Array(20).fill("bad"), "late"]);
});

test("a long batch is spread over its spans, an idle span has no rate, and a level is carried on", () => {
  const spans = spansOf([pointAt(1000, { end: 3000, inputRows: 100, busyMs: 2000, stateRows: 7 })], 0, 1000, 4);
  expect(Object.fromEntries(SERIES.slice(0, 5).map(({ title, value }) => [title, spans.map(value)]))).toEqual({
    "Input rate": [null, 50, 50, 0],
    "Processing rate": [null, 50, 50, null],
    "Batch time": [null, 2000, 2000, null],
    "State size": [null, 7, 7, 7],
    "Watermark lag": [null, null, null, null],
  });
});

test("figures round up into the next unit", () => {
  expect([0, 0.26, 9999, 12_345, 999_999, 2.5e9].map(countText)).toEqual(["0", "0.3", "9,999", "12.3k", "1M", "2.5B"]);
  expect([0.01, 12.4, 999.7, 59_990, 3_725_000, -1500].map(durationText)).toEqual([
    "<0.1 ms",
    "12 ms",
    "1 s",
    "1 min",
    "1 h 2 min",
    "−1.5 s",
  ]);
  expect([0, 999, 999_999].map(bytesText)).toEqual(["0 B", "999 B", "1 MB"]);
  expect([0, 0.3, 41, 100, 801].map(roundUp).map((value) => Number(value.toFixed(6)))).toEqual([0, 0.3, 60, 100, 1000]);
});
