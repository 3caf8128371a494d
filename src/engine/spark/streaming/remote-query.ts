import { type Observable, Subject } from "../../../contracts/rx.js";
import { internalError, MillraceError } from "../../../errors/millrace-error.js";
import type { RunningQuery, StreamingQueryProgress, StreamingQueryStatus } from "../../running-query.js";
import type { Cluster } from "../cluster.js";
import type { Message, QueryAnswer, QueryId } from "../wire/messages.js";
import { progressOf } from "./progress.js";

/** How far the status and the progress may lag. Asking, unlike listening, loses nothing when a connection drops. */
const POLL_MS = 500;

type Reporter = (progress: StreamingQueryProgress) => Promise<StreamingQueryProgress>;

/** A streaming query that runs on the cluster. */
export class RemoteQuery implements RunningQuery {
  readonly id: string;
  readonly runId: string;
  readonly name: string | null;
  readonly ended: Promise<void>;
  readonly recentProgress: StreamingQueryProgress[] = [];
  isActive = true;
  status: StreamingQueryStatus = { message: "Initializing sources", isDataAvailable: false, isTriggerActive: false };
  failure: MillraceError | undefined;
  readonly #cluster: Cluster;
  readonly #report: Reporter;
  readonly #progress = new Subject<StreamingQueryProgress>();
  #refreshed: Promise<unknown> = Promise.resolve();
  #lastSeen: string | undefined;
  #stopping = false;

  /** `report` sees each batch's report first, and gives it as the user is to see it. */
  constructor({ id, runId }: QueryId, name: string | null, cluster: Cluster, report: Reporter) {
    this.id = id;
    this.runId = runId;
    this.name = name;
    this.#cluster = cluster;
    this.#report = report;
    this.ended = this.#watch();
  }

  get progress$(): Observable<StreamingQueryProgress> {
    return this.#progress.asObservable();
  }

  async drain(): Promise<void> {
    if (!this.isActive) return;
    try {
      await this.#ask({ processAllAvailable: true });
      if (await this.#refresh()) return;
    } catch (error) {
      this.#fail(error);
    }
    await this.ended;
  }

  async explain(extended: boolean): Promise<string> {
    return (await this.#ask({ explain: { extended } })).explain?.text ?? "";
  }

  requestStop(): void {
    if (!this.isActive || this.#stopping) return;
    this.#stopping = true;
    this.#ask({ stop: true }).catch((error: unknown) => this.#fail(error));
  }

  async #watch(): Promise<void> {
    const { client, state } = this.#cluster.connection;
    const markIdle = client.markBusy();
    const wait = { awaitTermination: { timeoutMs: POLL_MS } };
    try {
      while (!this.failure && !(await this.#ask(wait)).awaitTermination?.terminated) await this.#refresh();
    } catch (error) {
      this.#fail(error);
    }
    if (this.failure?.code !== "CONNECTION_LOST") {
      // The failure may be this side's, with the query still running.
      if (this.failure) await this.#ask({ stop: true }).catch(() => {});
      await this.#refresh().catch((error: unknown) => this.#fail(error));
    }
    if (this.failure) state.log.error(`The query ${this.name ?? this.id} failed: ${this.failure.message}`);
    this.status = {
      message: this.failure ? `Terminated with exception: ${this.failure.message}` : "Stopped",
      isDataAvailable: false,
      isTriggerActive: false,
    };
    this.isActive = false;
    markIdle();
    this.#progress.complete();
  }

  #fail(error: unknown): void {
    this.failure ??=
      error instanceof MillraceError ? error : internalError("A query on the cluster could not be followed.", error);
  }

  /** Gives whether the query is active. Calls take turns, so that each batch is reported once and in order. */
  #refresh(): Promise<boolean> {
    const done = this.#refreshed.then(async () => {
      const {
        message = "",
        isDataAvailable = false,
        isTriggerActive = false,
        isActive = false,
      } = (await this.#ask({ status: true })).status ?? {};
      if (this.isActive) this.status = { message, isDataAvailable, isTriggerActive };
      const [last] = (await this.#ask({ lastProgress: true })).progress?.json ?? [];
      if (last !== undefined && last !== this.#lastSeen) await this.#catchUp(last);
      this.#lastSeen = last;
      return isActive;
    });
    this.#refreshed = done.catch(() => {});
    return done;
  }

  async #catchUp(last: string): Promise<void> {
    const reported = (): number => this.recentProgress.at(-1)?.batchId ?? -1;
    const newest = progressOf(last);
    const follows = newest.batchId === reported() + 1;
    const all = follows ? [newest] : ((await this.#ask({ recentProgress: true })).progress?.json ?? []).map(progressOf);
    const kept = Number(
      this.#cluster.connection.state.configuration.snapshot().get("spark.sql.streaming.numRecentProgressUpdates"),
    );
    for (const given of all) {
      // Spark also reports now and then that nothing came.
      if (given.durationMs.addBatch === undefined || given.batchId <= reported()) continue;
      const progress = await this.#report(given);
      this.recentProgress.push(progress);
      this.recentProgress.splice(0, this.recentProgress.length - kept);
      this.#progress.next(progress);
    }
  }

  async #ask(question: Message): Promise<QueryAnswer> {
    const queryId = { id: this.id, runId: this.runId };
    return (await this.#cluster.command({ query: { queryId, ...question } })).query ?? {};
  }
}
