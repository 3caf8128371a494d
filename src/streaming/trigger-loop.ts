import type { Clock } from "../contracts/clock.js";
import { concatMap, EMPTY, expand, first, Observable, of, takeUntil } from "../contracts/rx.js";
import type { Trigger } from "../plan/command.js";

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
  clock: Clock,
): Observable<boolean> {
  let startedAt = 0;
  const stepAfter = (due$: Observable<unknown>): Observable<boolean> =>
    due$.pipe(
      takeUntil(stop$),
      concatMap(() => {
        startedAt = clock.now();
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
        return until((Math.floor(startedAt / milliseconds) + 1) * milliseconds, clock);
      }
    }
  };
  return stepAfter(of(true)).pipe(expand((foundInput) => stepAfter(nextDue(foundInput))));
}

function until(time: number, clock: Clock): Observable<unknown> {
  if (clock.now() >= time) return of(true);
  return new Observable((subscriber) =>
    clock.at(time, () => {
      subscriber.next(true);
      subscriber.complete();
    }),
  );
}
