// Adds up reports. The daemon and its page both do so, and this file must therefore need nothing of Node.
import type { Activity, Point, QueryReport, SetAside, Totals } from "./reports.js";

const MINUTE = 60_000;
/** Points grow coarser with age, and go after a day. That leaves some 250 at most. */
const SLOTS = [
  { ageMs: 1.1 * MINUTE, slotMs: 1000 },
  { ageMs: 11 * MINUTE, slotMs: 10_000 },
  { ageMs: 65 * MINUTE, slotMs: MINUTE },
  { ageMs: 25 * 60 * MINUTE, slotMs: 30 * MINUTE },
];
const RECORDS_KEPT = 20;

export const NO_TOTALS: Totals = { batches: 0, inputRows: 0, outputRows: 0, badRows: 0, lateRows: 0, busyMs: 0 };
export const NO_ACTIVITY: Activity = { plan: [], totals: NO_TOTALS, points: [], setAside: [] };

export function addTotals(first: Totals, second: Totals): Totals {
  return {
    batches: first.batches + second.batches,
    inputRows: first.inputRows + second.inputRows,
    outputRows: first.outputRows + second.outputRows,
    badRows: first.badRows + second.badRows,
    lateRows: first.lateRows + second.lateRows,
    busyMs: first.busyMs + second.busyMs,
  };
}

export function joinPoints(first: Point, second: Point): Point {
  return { ...second, ...addTotals(first, second), start: first.start };
}

/** Joins the points that begin in the same slot of time. Slots begin at multiples of their length. */
export function coarsened(points: readonly Point[], slotMsOf: (point: Point) => number): Point[] {
  const joined: Point[] = [];
  for (const point of points) {
    const [last, ms] = [joined.at(-1), slotMsOf(point)];
    if (last && Math.floor(last.start / ms) === Math.floor(point.start / ms))
      joined[joined.length - 1] = joinPoints(last, point);
    else joined.push(point);
  }
  return joined;
}

function withPoint(points: readonly Point[], point: Point): Point[] {
  const slotMsOf = ({ end }: Point): number => SLOTS.find(({ ageMs }) => point.end - end < ageMs)?.slotMs ?? 0;
  return coarsened([...points, point].filter(slotMsOf), slotMsOf);
}

/** The newest of each kind, so that a flood of one does not push out the other. `records` are newest first. */
export function newestRecords(records: readonly SetAside[]): SetAside[] {
  const counts = { bad: 0, late: 0 };
  return records.filter(({ kind }) => counts[kind]++ < RECORDS_KEPT);
}

export function applyReport(activity: Activity, report: QueryReport): Activity {
  switch (report.kind) {
    case "started":
      return { ...activity, facts: report.facts, plan: report.plan, totals: NO_TOTALS };
    case "batches": {
      const { plan, totals, progress, point } = report;
      const points = withPoint(activity.points, point);
      const setAside = newestRecords([...report.setAside, ...activity.setAside]);
      return { ...activity, plan, totals, progress, points, setAside };
    }
    case "output":
      return { ...activity, output: report.output };
    case "ended":
      return { ...activity, fault: report.fault ?? activity.fault };
  }
}
