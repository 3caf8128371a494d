import type { Clock } from "../contracts/clock.js";

interface Alarm {
  readonly time: number;
  due(): void;
}

/** A clock that moves only when it is told to. */
export class ManualClock implements Clock {
  readonly #alarms = new Set<Alarm>();
  #now: number;

  constructor(start: number) {
    this.#now = start;
  }

  now(): number {
    return this.#now;
  }

  at(time: number, due: () => void): () => void {
    const alarm = { time, due };
    this.#alarms.add(alarm);
    if (time <= this.#now) queueMicrotask(() => this.#ring());
    return () => void this.#alarms.delete(alarm);
  }

  advance(milliseconds: number): void {
    this.#now += milliseconds;
    this.#ring();
  }

  #ring(): void {
    const due = [...this.#alarms].filter(({ time }) => time <= this.#now).sort((a, b) => a.time - b.time);
    // One alarm may cancel another.
    for (const alarm of due) if (this.#alarms.delete(alarm)) alarm.due();
  }
}
