import type { Clock } from "../contracts/clock.js";
import type { Logger } from "../contracts/logger.js";
import {
  BehaviorSubject,
  filter,
  firstValueFrom,
  from,
  lastValueFrom,
  merge,
  type Observable,
  ReplaySubject,
  Subject,
  startWith,
} from "../contracts/rx.js";
import { BatchDeclined } from "../contracts/sink.js";
import type { Source } from "../contracts/source.js";
import type { RunningQuery, StreamingQueryProgress, StreamingQueryStatus } from "../engine/running-query.js";
import { MillraceError } from "../errors/millrace-error.js";
import type { Trigger } from "../plan/command.js";
import type { Relation } from "../plan/relation.js";
import { endOfInput, throwInputFault } from "./input-end.js";
import type { MicroBatches } from "./micro-batch.js";
import { progressOf, type QueryIdentity } from "./progress.js";
import { queryFailure } from "./query-failure.js";
import type { StateTable } from "./state/state-table.js";
import { triggerLoop } from "./trigger-loop.js";

/** How sources reach the query. It exists before the query does, since they open first. */
export class Signals {
  readonly woken$ = new BehaviorSubject(false);
  readonly stop$ = new ReplaySubject<void>(1);
  failure: MillraceError | undefined;

  readonly wake = (): void => this.woken$.next(true);

  /** The first failure is the one that is reported. */
  readonly fail = (error: unknown): void => {
    this.failure ??= queryFailure(error);
    this.stop$.next();
  };
}

export interface ExecutionParts {
  readonly identity: QueryIdentity;
  readonly trigger: Trigger;
  readonly batches: MicroBatches;
  readonly sources: readonly Source<unknown>[];
  readonly signals: Signals;
  readonly log: Logger;
  readonly clock: Clock;
  readonly progressKept: number;
  readonly states: readonly StateTable[];
  /** Lets go of all that the query holds. */
  close(): Promise<void>;
}

/** The life of a query that has started: it runs batches until it is stopped, fails or has nothing more to do. */
export class StreamExecution implements RunningQuery {
  readonly id: string;
  readonly runId: string;
  readonly name: string | null;
  readonly ended: Promise<void>;
  isActive = true;
  recentProgress: readonly StreamingQueryProgress[] = [];
  readonly #parts: ExecutionParts;
  readonly #progress$ = new Subject<StreamingQueryProgress>();
  readonly #stepped$ = new Subject<void>();
  #stepping = false;
  #cancelAlarm: (() => void) | undefined;

  constructor(parts: ExecutionParts) {
    ({ id: this.id, runId: this.runId, name: this.name } = parts.identity);
    this.#parts = parts;
    this.ended = this.#run();
  }

  get progress$(): Observable<StreamingQueryProgress> {
    return this.#progress$.asObservable();
  }

  get stateTables(): Relation[] {
    return this.#parts.states.map(({ name, view }) => {
      const rows = (): string => {
        if (this.isActive) return `(SELECT ${view.columns.join(", ")} FROM ${name})`;
        throw new MillraceError(
          "QUERY_NOT_ACTIVE",
          "The query has ended. Read its state with `millrace checkpoint state`.",
        );
      };
      return { kind: "held", schema: view.schema, table: { name: rows } };
    });
  }

  get failure(): MillraceError | undefined {
    return this.#parts.signals.failure;
  }

  get status(): StreamingQueryStatus {
    const { batches, trigger } = this.#parts;
    if (!this.isActive) {
      const message = this.failure ? `Terminated with exception: ${this.failure.message}` : "Stopped";
      return { message, isDataAvailable: false, isTriggerActive: false };
    }
    const isDataAvailable = batches.hasPending();
    const waiting = trigger.kind === "processingTime" ? "Waiting for next trigger" : "Waiting for data to arrive";
    const working = isDataAvailable ? "Processing new data" : "Getting offsets from the sources";
    return { message: this.#stepping ? working : waiting, isDataAvailable, isTriggerActive: this.#stepping };
  }

  requestStop(): void {
    this.#parts.signals.stop$.next();
  }

  async drain(): Promise<void> {
    const { sources, batches, trigger } = this.#parts;
    if (trigger.kind === "availableNow" || !this.isActive) return this.ended;
    await Promise.all(sources.map((source) => source.catchUp()));
    // The subject completes when the query ends, and the default value then ends the wait.
    const idle = (): boolean => !this.#stepping && !batches.hasPending() && !this.failure;
    await firstValueFrom(this.#stepped$.pipe(startWith(undefined), filter(idle)), { defaultValue: undefined });
  }

  async #run(): Promise<void> {
    const { trigger, sources, signals, log, close } = this.#parts;
    const seal = (): Promise<unknown> => Promise.all(sources.map((source) => source.seal()));
    try {
      const availableNow = trigger.kind === "availableNow";
      if (availableNow) {
        const endless = sources.filter(({ ended }) => !ended);
        await firstValueFrom(merge(signals.stop$, from(Promise.all(endless.map((source) => source.catchUp())))));
        await Promise.all(endless.map((source) => source.seal()));
      }
      await this.#loop(
        availableNow ? { kind: "onArrival" } : trigger,
        merge(signals.stop$, endOfInput(sources, availableNow)),
      );
      await seal();
      await this.#loop({ kind: "availableNow" }, signals.stop$);
      // Lines that a socket has received cannot be asked for again, and the checkpoint may be a temporary one.
      while (!this.failure && sources.some((source) => source.logsInput && source.hasPending())) await this.#step(true);
      await throwInputFault(sources);
    } catch (error) {
      if (!(error instanceof BatchDeclined)) signals.fail(error);
    }
    this.#cancelAlarm?.();
    await close().catch(signals.fail);
    if (this.failure) log.error(`The query ${this.name ?? this.id} has stopped. ${this.failure.message}`);
    this.isActive = false;
    this.#progress$.complete();
    this.#stepped$.complete();
  }

  #loop(trigger: Trigger, stop$: Observable<unknown>): Promise<boolean> {
    const { signals, clock } = this.#parts;
    const steps$ = triggerLoop(trigger, () => this.#step(false), { woken$: signals.woken$, stop$ }, clock);
    return lastValueFrom(steps$, { defaultValue: false });
  }

  async #step(onlyLogged: boolean): Promise<boolean> {
    const { batches, signals, identity, progressKept, clock } = this.#parts;
    this.#stepping = true;
    signals.woken$.next(false);
    const report = await batches.runNext(onlyLogged);
    if (report) {
      const progress = progressOf(report, identity, this.recentProgress.at(-1));
      this.recentProgress = [...this.recentProgress, progress].slice(-progressKept);
      this.#progress$.next(progress);
      await batches.settle();
    }
    this.#cancelAlarm?.();
    if (Number.isFinite(batches.dueAt)) this.#cancelAlarm = clock.at(batches.dueAt, signals.wake);
    this.#stepping = false;
    this.#stepped$.next();
    return report !== undefined;
  }
}
