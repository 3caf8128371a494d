/** Runs `work` soon after it is asked for, but no more often than every `intervalMs`. Unasked, it keeps no timer. */
export class Throttle {
  readonly #intervalMs: number;
  readonly #work: () => void;
  #timer: NodeJS.Timeout | undefined;
  #last = Number.NEGATIVE_INFINITY;

  constructor(intervalMs: number, work: () => void) {
    this.#intervalMs = intervalMs;
    this.#work = work;
  }

  ask(): void {
    const wait = Math.max(0, this.#last + this.#intervalMs - performance.now());
    this.#timer ??= setTimeout(() => this.flush(), wait).unref();
  }

  /** Does now what was asked for. */
  flush(): void {
    if (!this.#timer) return;
    clearTimeout(this.#timer);
    this.#timer = undefined;
    this.#last = performance.now();
    this.#work();
  }
}
