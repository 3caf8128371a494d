import { firstValueFrom, type Observable, Subject } from "../../contracts/rx.js";
import type { RunningQuery, StreamingQueryProgress, StreamingQueryStatus } from "../../engine/running-query.js";
import { internalError, MillraceError, messageOf } from "../../errors/millrace-error.js";
import type { QueryStatus } from "../job-status.js";

const LONGEST_TIMER_MS = 2 ** 31 - 1;
const HELD: StreamingQueryStatus = { message: "Stopped on request", isDataAvailable: false, isTriggerActive: false };

export interface Management {
  /** Starts a run of the query, from its checkpoint. */
  launch(): Promise<RunningQuery>;
  changed(): void;
}

/**
 * A query that can be stopped and started from outside its program. The program sees one query, which stays active
 * meanwhile, so it neither ends nor goes on to work that expects the query's last rows.
 */
export class ManagedQuery implements RunningQuery {
  readonly name: string | null;
  readonly ended: Promise<void>;
  id: string;
  state: Exclude<QueryStatus["state"], "interrupted"> = "stopped";
  failure: MillraceError | undefined;
  readonly #management: Management;
  readonly #progress$ = new Subject<StreamingQueryProgress>();
  readonly #resumed$ = new Subject<void>();
  #run: RunningQuery | undefined;
  #resolveEnded = (): void => {};
  /** Orders are carried out in turn. */
  #turn: Promise<void> = Promise.resolve();
  #holding = false;
  #ending = false;
  /** A query that is stopped holds nothing open, and the process must stay for it. */
  readonly #keepAlive = setInterval(() => {}, LONGEST_TIMER_MS);

  /** With an id in place of a first run, it begins stopped. */
  constructor(name: string | null, first: RunningQuery | string, management: Management) {
    this.name = name;
    this.#management = management;
    this.ended = new Promise((resolve) => {
      this.#resolveEnded = resolve;
    });
    this.id = typeof first === "string" ? first : first.id;
    if (typeof first !== "string") this.#follow(first);
  }

  get runId(): string {
    return this.#run?.runId ?? "";
  }

  get isActive(): boolean {
    return this.state === "running" || this.state === "stopped";
  }

  get status(): StreamingQueryStatus {
    return this.#run && this.state !== "stopped" ? this.#run.status : HELD;
  }

  get recentProgress(): readonly StreamingQueryProgress[] {
    return this.#run?.recentProgress ?? [];
  }

  get progress$(): Observable<StreamingQueryProgress> {
    return this.#progress$.asObservable();
  }

  /** Input waits while the query is stopped, and so does this. */
  async drain(): Promise<void> {
    for (let drained = false; this.isActive && !drained; ) {
      if (this.state === "stopped") await firstValueFrom(this.#resumed$, { defaultValue: undefined });
      const run = this.#run;
      await run?.drain();
      await this.#turn;
      drained = this.state !== "stopped" && run === this.#run;
    }
  }

  requestStop(): void {
    this.#ending = true;
    this.#run?.requestStop();
    void this.#inTurn(async () => (this.state === "stopped" ? this.#end(undefined) : this.#run?.requestStop()));
  }

  hold(): Promise<void> {
    return this.#inTurn(async () => {
      if (this.state !== "running") return;
      this.#holding = true;
      this.#run?.requestStop();
      await this.#run?.ended;
      this.#holding = false;
    });
  }

  resume(): Promise<void> {
    return this.#inTurn(async () => {
      if (this.state !== "stopped" || this.#ending) return;
      try {
        this.#follow(await this.#management.launch());
        this.#resumed$.next();
        this.#management.changed();
      } catch (error) {
        this.#end(
          error instanceof MillraceError ? error : internalError(`The query failed: ${messageOf(error)}.`, error),
        );
      }
    });
  }

  #inTurn(work: () => Promise<void>): Promise<void> {
    this.#turn = this.#turn.then(work);
    return this.#turn;
  }

  #follow(run: RunningQuery): void {
    this.#run = run;
    this.id = run.id;
    this.state = "running";
    run.progress$.subscribe((progress) => this.#progress$.next(progress));
    void run.ended.then(() => {
      if (run.failure || this.#ending || !this.#holding) return this.#end(run.failure);
      this.state = "stopped";
      this.#management.changed();
    });
  }

  #end(failure: MillraceError | undefined): void {
    clearInterval(this.#keepAlive);
    this.failure = failure;
    this.state = failure ? "failed" : "finished";
    this.#management.changed();
    this.#progress$.complete();
    this.#resumed$.complete();
    this.#resolveEnded();
  }
}
