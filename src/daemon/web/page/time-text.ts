import { durationText } from "../../../monitor/figures.js";

const CLOCK = new Intl.DateTimeFormat(undefined, { timeStyle: "medium", hourCycle: "h23" });
const DAY = new Intl.DateTimeFormat(undefined, { month: "short", day: "numeric" });

export function clockText(time: number): string {
  return CLOCK.format(time);
}

export function momentText(time: number): string {
  return `${DAY.format(time)}, ${clockText(time)}`;
}

/** In whole seconds, or whole minutes once it is longer, so that it does not flicker. */
export function spanText(ms: number): string {
  const unit = ms < 60_000 ? 1000 : 60_000;
  return durationText(Math.max(unit, unit * Math.floor(ms / unit)));
}

export function agoText(time: number, now: number): string {
  return now - time < 2000 ? "just now" : `${spanText(now - time)} ago`;
}
