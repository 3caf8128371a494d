/** The time by which a streaming query runs. A test puts a manual one in its place. */
export interface Clock {
  /** In milliseconds since 1970. */
  now(): number;
  /**
   * Calls `due` once, when `now()` has reached `time` or the clock is found to have been set back, and never before this
   * returns. The result cancels that.
   */
  at(time: number, due: () => void): () => void;
}

/** Node's timers do not follow a clock that is set, so a long wait looks at it again this often. */
const LONGEST_WAIT_MS = 60_000;

export const systemClock: Clock = {
  now: () => Date.now(),
  at(time, due) {
    const wait = (left: number): NodeJS.Timeout => setTimeout(look, Math.max(0, Math.min(left, LONGEST_WAIT_MS)), left);
    const look = (before: number): void => {
      const left = time - Date.now();
      if (left <= 0 || left > before) due();
      else timer = wait(left);
    };
    let timer = wait(time - Date.now());
    return () => clearTimeout(timer);
  },
};
