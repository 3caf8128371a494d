import type { Connection } from "../engine/duckdb/connection.js";
import type { Settings } from "../plan/settings.js";
import type { StoredWatermarks } from "./journal.js";
import type { OperatorStage, StreamPlan } from "./planning/stream-plan.js";
import type { QueryOptions } from "./query-options.js";

/** The watermark as one operator sees it. */
export function watermarkAt({ lagMs }: OperatorStage, watermark: number): number {
  return lagMs === undefined ? 0 : Math.max(watermark - lagMs, 0);
}

/** A query's progress in event time. All times are in milliseconds. */
export class Watermarks {
  /** As of the last commit, but that a quiet spell may have moved `next`. */
  #stored: StoredWatermarks;
  readonly #plan: StreamPlan;
  readonly #options: QueryOptions;
  readonly #choose: (...marks: number[]) => number;
  readonly #closesWithoutData: boolean;
  /** For each input, when it last had a row. Quiet is measured within one run. */
  readonly #heardAt: number[];
  /** When quiet inputs were last looked for, if no batch has run since. */
  #lookedAt = Number.NEGATIVE_INFINITY;

  constructor(
    plan: StreamPlan,
    stored: StoredWatermarks | undefined,
    options: QueryOptions,
    settings: Settings,
    now: number,
  ) {
    const latest = stored?.latest.length === plan.meters.length ? stored.latest : plan.meters.map(() => null);
    this.#stored = { used: stored?.used ?? 0, next: stored?.next ?? 0, latest };
    this.#plan = plan;
    this.#options = options;
    this.#choose = settings.get("spark.sql.streaming.multipleWatermarkPolicy") === "max" ? Math.max : Math.min;
    this.#closesWithoutData = settings.get("spark.sql.streaming.noDataMicroBatches.enabled") === "true";
    this.#heardAt = plan.meters.map(() => now);
  }

  /** The watermark of the last batch. */
  get used(): number {
    return this.#stored.used;
  }

  get next(): number {
    return this.#stored.next;
  }

  /** Whether a batch with no data would have work to do. */
  get moved(): boolean {
    const { used, next } = this.#stored;
    const isMoved = (stage: OperatorStage): boolean =>
      stage.operator.followsWatermark && watermarkAt(stage, next) > watermarkAt(stage, used);
    return this.#closesWithoutData && this.#plan.operators.some(isMoved);
  }

  /** When `passQuietInputs` next has something to do. */
  get quietAt(): number | undefined {
    const { idleTimeout } = this.#options;
    if (idleTimeout === undefined) return undefined;
    const times = this.#heardAt.map((time) => time + idleTimeout).filter((time) => time > this.#lookedAt);
    return times.length > 0 ? Math.min(...times) : undefined;
  }

  /** Takes in the event times of a batch that is about to commit. */
  advance(used: number, time: number): StoredWatermarks {
    const latest = this.#plan.meters.map(({ times }, index) => {
      if (times) this.#heardAt[index] = time;
      return this.#latestOf(this.#stored.latest[index], times?.latest ?? []);
    });
    this.#stored = { used, next: Math.max(used, this.#combined(latest, time) ?? 0), latest };
    this.#lookedAt = Number.NEGATIVE_INFINITY;
    return this.#stored;
  }

  /** Called when there is no input. If every input is quiet, the watermark moves just far enough to release all that is held. */
  async passQuietInputs(now: number, connection: Connection): Promise<void> {
    if ((this.quietAt ?? Number.POSITIVE_INFINITY) > now) return;
    this.#lookedAt = now;
    const next = this.#combined(this.#stored.latest, now) ?? (await this.#closingWatermark(connection));
    this.#stored = { ...this.#stored, next: Math.max(this.#stored.next, next) };
  }

  #latestOf(before: number | null, [first, second]: readonly number[]): number | null {
    if (first === undefined) return before;
    const known = Math.max(before ?? Number.NEGATIVE_INFINITY, second ?? Number.NEGATIVE_INFINITY);
    const { maxEventTimeJump = Number.POSITIVE_INFINITY } = this.#options;
    return Number.isFinite(known) ? Math.max(known, Math.min(first, known + maxEventTimeJump)) : first;
  }

  /** The watermark of the inputs that are not quiet, or undefined if all are. */
  #combined(latest: readonly (number | null)[], now: number): number | undefined {
    const { idleTimeout = Number.POSITIVE_INFINITY } = this.#options;
    const marks = this.#plan.meters.flatMap(({ delayMs }, index) =>
      now - this.#heardAt[index] >= idleTimeout ? [] : Math.max((latest[index] ?? 0) - delayMs, 0),
    );
    return marks.length > 0 ? this.#choose(...marks) : undefined;
  }

  async #closingWatermark(connection: Connection): Promise<number> {
    let needed = 0;
    for (const { operator, lagMs = 0 } of this.#plan.operators) {
      const closing = await operator.closingWatermark?.(connection);
      if (closing !== undefined) needed = Math.max(needed, closing + lagMs);
    }
    return needed;
  }
}
