import type { Engine } from "../../engine/engine.js";
import type { RunningQuery } from "../../engine/running-query.js";
import type { SessionState } from "../../engine/session-state.js";
import { MillraceError } from "../../errors/millrace-error.js";
import type { QueryReport } from "../../monitor/reports.js";
import type { WriteStream } from "../../plan/command.js";
import { splitOption } from "../../plan/relation.js";
import type { QueryAction, QueryNews, StoppedQueries } from "../job-messages.js";
import { ManagedQuery } from "./managed-query.js";

/** A program that names each of its many short queries anew must not grow for ever. */
const MOST_ENDED_KEPT = 100;

/** What differs between a job of the daemon and one under `millrace run --ui`. */
export interface Policy {
  /** The name by which the query is known outside. `isActive` tells whether a name is taken now. */
  nameOf(request: WriteStream, isActive: (name: string) => boolean): string;
  /** For a query that has none of its own. */
  checkpointOf(name: string, request: WriteStream): string | undefined;
  tell(news: QueryNews): void;
  /** The query has failed. `replaced` tells whether the program has started it again since. */
  onFailure?(failure: MillraceError, replaced: () => boolean): void;
}

/** All the queries of this process, by name. */
export class ManagedQueries {
  readonly #policy: Policy;
  readonly #stopped: Map<string, string>;
  readonly #queries = new Map<string, ManagedQuery>();
  readonly #starting = new Set<string>();
  /** By run. A run's first reports come before its start has resolved, and wait for its name. */
  readonly #names = new Map<string, string>();
  readonly #early = new Map<string, QueryReport[]>();

  constructor(policy: Policy, stopped: StoppedQueries = []) {
    this.#policy = policy;
    this.#stopped = new Map(stopped);
  }

  /** Makes the engine start its queries through here. Closing it also ends those that are stopped on request. */
  adopt(engine: Engine, state: SessionState): Engine {
    const [start, close] = [engine.startStream.bind(engine), engine.close.bind(engine)];
    const own = new Set<RunningQuery>();
    engine.startStream = async (request) => {
      const query = await this.#launch(request, state, start);
      own.add(query);
      void query.ended.then(() => own.delete(query));
      return query;
    };
    engine.close = () => {
      for (const query of own) query.requestStop();
      return close();
    };
    return engine;
  }

  async #launch(given: WriteStream, state: SessionState, start: Engine["startStream"]): Promise<RunningQuery> {
    const isActive = (name: string): boolean => this.#starting.has(name) || this.#queries.get(name)?.isActive === true;
    const name = this.#policy.nameOf(given, isActive);
    if (isActive(name))
      throw new MillraceError(
        "QUERY_NAME_IN_USE",
        `A query named \`${name}\` is running. Stop it, or choose another name.`,
      );
    const checkpointLocation = hasCheckpoint(given, state) ? undefined : this.#policy.checkpointOf(name, given);
    const request = checkpointLocation ? { ...given, options: { ...given.options, checkpointLocation } } : given;
    const launch = async (): Promise<RunningQuery> => this.#named(await start(request), name);

    this.#starting.add(name);
    const first = await Promise.resolve(this.#stopped.get(name) ?? launch()).finally(() => this.#starting.delete(name));
    const query = new ManagedQuery(given.name ?? null, first, { launch, changed: () => this.#tellStates() });
    this.#queries.set(name, query);
    this.#tellStates();
    void query.ended.then(() => {
      const replaced = (): boolean => this.#starting.has(name) || this.#queries.get(name) !== query;
      if (query.failure) this.#policy.onFailure?.(query.failure, replaced);
    });
    return query;
  }

  readonly report = ({ runId }: Pick<RunningQuery, "runId">, report: QueryReport): void => {
    const query = this.#names.get(runId);
    if (query === undefined) this.#early.set(runId, [...(this.#early.get(runId) ?? []), report]);
    else this.#policy.tell({ kind: "report", query, report });
    if (report.kind === "ended") this.#names.delete(runId);
  };

  async order(action: QueryAction, name: string): Promise<void> {
    const query = this.#queries.get(name);
    if (action === "start") this.#stopped.delete(name);
    else this.#stopped.set(name, query?.id ?? "");
    await (action === "start" ? query?.resume() : query?.hold());
  }

  #named(run: RunningQuery, name: string): RunningQuery {
    this.#names.set(run.runId, name);
    for (const report of this.#early.get(run.runId) ?? []) this.report(run, report);
    this.#early.delete(run.runId);
    return run;
  }

  #tellStates(): void {
    const ended = [...this.#queries].filter(([, { isActive }]) => !isActive);
    for (const [name] of ended.slice(0, -MOST_ENDED_KEPT)) this.#queries.delete(name);
    const queries = [...this.#queries].map(([name, { id, state }]) => ({ name, id, state }));
    this.#policy.tell({ kind: "queries", queries });
  }
}

function hasCheckpoint({ options, name }: WriteStream, state: SessionState): boolean {
  const root = state.configuration.snapshot().get("spark.sql.streaming.checkpointLocation");
  return Boolean(splitOption(options, "checkpointLocation")[0] || (root && name));
}
