import { analyze } from "../../analyzer/analyze.js";
import type { Environment } from "../../analyzer/context.js";
import type { Connectors } from "../../contracts/connectors.js";
import { MillraceError } from "../../errors/millrace-error.js";
import { publicFunctionNames } from "../../functions/registry.js";
import type { ExplainMode, WriteFiles, WriteStream } from "../../plan/command.js";
import type { Field } from "../../plan/data-type.js";
import { placementOf } from "../../plan/placement.js";
import { samePlan } from "../../plan/plan-graph.js";
import type { Relation, RelationOf } from "../../plan/relation.js";
import type { ResolvedRelation } from "../../plan/resolved-relation.js";
import type { Settings } from "../../plan/settings.js";
import { WarehouseMetastore } from "../catalog/warehouse-metastore.js";
import type { Engine, Result, Snapshot } from "../engine.js";
import type { RunningQuery } from "../running-query.js";
import type { SessionState } from "../session-state.js";
import { Database } from "./database.js";
import { Execution, type Runtime } from "./execution.js";
import { batchSchema, inputUris } from "./external/reads.js";
import { holdRows, pageOf, releaseRows } from "./held-rows.js";
import { PlanCache } from "./plan-cache.js";
import { takeSnapshot } from "./snapshot.js";
import { runStages } from "./stages/run-stages.js";
import { ActiveQueries, type StreamStarter } from "./stream-host.js";
import { streamSchema } from "./stream-schema.js";
import type { Action, Watcher } from "./watcher.js";

/** Runs plans in this process, on DuckDB. */
export class EmbeddedEngine implements Engine {
  readonly cache = new PlanCache({
    settings: () => this.#state.configuration.snapshot(),
    analyze: (plan, settings) => this.#analyze(plan, settings),
    execute: (settings, work) => this.#execute(settings, work),
  });
  readonly metastore: WarehouseMetastore;
  readonly #state: SessionState;
  readonly #connectors: Connectors;
  readonly #startQuery: StreamStarter;
  readonly watcher: Watcher;
  readonly #queries = new ActiveQueries();
  /** A read infers its schema once, as in Spark. */
  readonly #schemas = new WeakMap<Relation, readonly Field[]>();
  readonly #running = new Map<Execution, Promise<unknown>>();
  #database: Promise<Database> | undefined;
  #closing: Promise<void> | undefined;
  #closed = false;

  constructor(state: SessionState, connectors: Connectors, startQuery: StreamStarter, watcher: Watcher) {
    this.watcher = watcher;
    this.#startQuery = startQuery;
    this.#state = state;
    this.#connectors = connectors;
    this.metastore = new WarehouseMetastore(this, state, connectors);
  }

  async schema(plan: Relation): Promise<readonly Field[]> {
    return (await this.#analyze(plan, this.#state.configuration.snapshot())).output;
  }

  async collect(plan: Relation): Promise<Result> {
    const settings = this.#state.configuration.snapshot();
    const [schema, rows] = await this.#act({ query: plan }, settings, (running, execution) => execution.rows(running));
    return { schema, rows };
  }

  async *pages(plan: Relation): AsyncIterable<Result> {
    const settings = this.#state.configuration.snapshot();
    const [schema, held] = await this.#act({ query: plan }, settings, (running, execution) =>
      holdRows(running, "result", execution),
    );
    try {
      for (let start = 0; start < held.count; ) {
        const rows = await this.#execute(settings, (execution) => pageOf(held, schema, start, execution));
        start += rows.length;
        yield { schema, rows };
      }
    } finally {
      if (!this.#closed) await this.#execute(settings, (execution) => releaseRows(held, execution));
    }
  }

  async snapshot(plan: Relation): Promise<Snapshot> {
    const settings = this.#state.configuration.snapshot();
    const resolved = await this.#analyze(plan, settings);
    return takeSnapshot(resolved, settings, this.cache, this);
  }

  async partitionCount(plan: Relation): Promise<number> {
    return placementOf(await this.#analyze(plan, this.#state.configuration.snapshot()))?.count ?? 1;
  }

  /** Lends a connection to work that is not a plan. `interrupt` and `close` reach it as they do a query. */
  execute<R>(work: (execution: Execution) => Promise<R>): Promise<R> {
    return this.#execute(this.#state.configuration.snapshot(), work);
  }

  async inputFiles(plan: Relation): Promise<string[]> {
    const settings = this.#state.configuration.snapshot();
    const resolved = await this.#analyze(plan, settings);
    return this.#execute(settings, (execution) => inputUris(resolved, execution));
  }

  async samePlan(first: Relation, second: Relation): Promise<boolean> {
    const settings = this.#state.configuration.snapshot();
    return samePlan(await this.#analyze(first, settings), await this.#analyze(second, settings));
  }

  async explain(parsed: Relation, mode: ExplainMode): Promise<string> {
    const settings = this.#state.configuration.snapshot();
    const analyzed = await this.#analyze(parsed, settings);
    const { explain } = await import("./explain.js");
    return this.cache.run(
      analyzed,
      settings,
      (running, execution) => explain({ parsed, analyzed, running }, mode, execution),
      { onlyPlans: true },
    );
  }

  async write(command: WriteFiles): Promise<void> {
    const settings = this.#state.configuration.snapshot();
    const { writeToBatchSink, writeToPath } = await import("./external/writes.js");
    if (await writeToBatchSink(command, this, this.#connectors, this.#state.log)) return;
    await this.#act(command, settings, (running, execution) => writeToPath(command, running, execution));
    await this.cache.refresh(command.path);
  }

  startStream(request: WriteStream): Promise<RunningQuery> {
    return this.#queries.start(request.name, async () => {
      const settings = this.#state.configuration.snapshot();
      const query = await this.#analyze(request.query, settings);
      const collect = async (plan: Relation): Promise<Result["rows"]> => (await this.collect(plan)).rows;
      return this.#startQuery(request, query, {
        runtime: await this.runtime(settings),
        state: this.#state,
        settings,
        watcher: this.watcher,
        collect,
        pages: (plan) => this.pages(plan),
      });
    });
  }

  fileFormats(): string[] {
    return Object.keys(this.#connectors.formats);
  }

  functionNames(): string[] {
    return publicFunctionNames();
  }

  interrupt(): void {
    for (const execution of this.#running.keys()) execution.interrupt();
  }

  close(): Promise<void> {
    this.#closing ??= this.#close();
    return this.#closing;
  }

  async #close(): Promise<void> {
    // A query's last batch may still need the engine.
    await this.#queries.stopAll();
    this.#closed = true;
    this.interrupt();
    await Promise.allSettled(this.#running.values());
    (await this.#database)?.close();
  }

  async runtime(settings: Settings = this.#state.configuration.snapshot()): Promise<Runtime> {
    if (this.#closed)
      throw new MillraceError(
        "SESSION_STOPPED",
        "This session has been stopped. Create another with Session.create().",
      );
    this.#database ??= Database.open(settings);
    return { database: await this.#database, connectors: this.#connectors, log: this.#state.log };
  }

  /** Analyzes and runs a user's query, in sight of the watcher. */
  #act<R>(
    action: Action,
    settings: Settings,
    work: (plan: ResolvedRelation, execution: Execution) => Promise<R>,
  ): Promise<[schema: readonly Field[], result: R]> {
    return this.watcher.action(action, async (beforeRun) => {
      const resolved = await this.#analyze(action.query, settings);
      const result = await this.cache.run(resolved, settings, async (running, execution) => {
        await beforeRun?.(running, execution);
        return work(running, execution);
      });
      return [resolved.output, result];
    });
  }

  async #execute<R>(settings: Settings, work: (execution: Execution) => Promise<R>): Promise<R> {
    const runtime = await this.runtime(settings);
    return runtime.database.withConnection(async (connection) => {
      const execution = new Execution(runtime, connection, settings);
      const done = work(execution).finally(() => execution.cleanUp());
      this.#running.set(execution, done);
      return done.finally(() => this.#running.delete(execution));
    });
  }

  #analyze(plan: Relation, settings: Settings): Promise<ResolvedRelation> {
    const environment: Environment = {
      settings,
      table: (name, streaming) => this.metastore.planOf(name, streaming),
      schemaOf: (read) => this.#schemaOf(read, settings),
      userFunction: (name) => this.#state.functions.get(name),
      run: (resolved) =>
        this.#execute(settings, async (execution) => execution.rows(await runStages(resolved, execution))),
    };
    return analyze(plan, environment);
  }

  async #schemaOf(read: RelationOf<"read">, settings: Settings): Promise<readonly Field[]> {
    const schema =
      this.#schemas.get(read) ??
      (await this.#execute(settings, (execution) => (read.streaming ? streamSchema : batchSchema)(read, execution)));
    this.#schemas.set(read, schema);
    return schema;
  }
}
