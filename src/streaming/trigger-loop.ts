import { concatMap, defer, EMPTY, expand, first, type Observable, of, takeUntil, timer } from "rxjs";
import type { Trigger } from "../plan/command.js";

/** Node's timers cannot wait longer. */
const LONGEST_WAIT_MS = 2 ** 31 - 1;

export interface LoopEvents {
  /** Gives its current value at once: whether a source has woken the query since the last step began. */
  readonly woken$: Observable<boolean>;
  /** Emits once a stop has been asked for, to late subscribers too. */
  readonly stop$: Observable<unknown>;
}

/**
 * Runs `step` each time the trigger fires, one at a time, and emits whether it found input. A stop ends the waiting
 * between steps and never a step itself.
 */
export function triggerLoop(
  trigger: Trigger,
  step: () => Promise<boolean>,
  { woken$, stop$ }: LoopEvents,
): Observable<boolean> {
  let startedAt = 0;
  const stepAfter = (due$: Observable<unknown>): Observable<boolean> =>
    due$.pipe(
      takeUntil(stop$),
      concatMap(() => {
        startedAt = Date.now();
        return step();
      }),
    );
  const nextDue = (foundInput: boolean): Observable<unknown> => {
    switch (trigger.kind) {
      case "availableNow":
        return foundInput ? of(true) : EMPTY;
      case "onArrival":
        return foundInput ? of(true) : woken$.pipe(first(Boolean));
      case "processingTime": {
        // As in Spark, triggers fall on multiples of the interval, and one that a slow batch missed fires at once.
        const { milliseconds } = trigger;
        return until((Math.floor(startedAt / milliseconds) + 1) * milliseconds, milliseconds);
      }
    }
  };
  return stepAfter(of(true)).pipe(expand((foundInput) => stepAfter(nextDue(foundInput))));
}

/** A timer can fire a little early, and the clock can be set back, so the time is checked again after each wait. */
function until(time: number, interval: number): Observable<unknown> {
  return defer(() => {
    const wait = time - Date.now();
    return wait <= 0 || wait > interval
      ? of(true)
      : timer(Math.min(wait, LONGEST_WAIT_MS)).pipe(concatMap(() => until(time, interval)));
  });
}
