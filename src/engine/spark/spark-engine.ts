import { setMaxListeners } from "node:events";
import type { Connectors } from "../../contracts/connectors.js";
import { MillraceError } from "../../errors/millrace-error.js";
import { publicFunctionNames } from "../../functions/registry.js";
import type { ExplainMode, WriteFiles, WriteStream } from "../../plan/command.js";
import type { Field } from "../../plan/data-type.js";
import { call } from "../../plan/expression.js";
import type { Relation } from "../../plan/relation.js";
import { ActiveQueries } from "../duckdb/stream-host.js";
import type { Engine, Result, Snapshot } from "../engine.js";
import type { RunningQuery } from "../running-query.js";
import type { SessionState } from "../session-state.js";
import { Cluster, type Connection, cancellation, connect } from "./cluster.js";
import { ClusterCache } from "./cluster-cache.js";
import { ClusterMetastore } from "./cluster-metastore.js";
import { optionsForSpark } from "./formats.js";
import { locateIn } from "./locate.js";
import { RemoteRows } from "./plans/translation.js";
import { type Address, parseAddress } from "./wire/address.js";
import type { Message } from "./wire/messages.js";

type Follow = (request: WriteStream, query: RunningQuery) => Promise<void>;

function newCanceller(): AbortController {
  const canceller = new AbortController();
  setMaxListeners(0, canceller.signal);
  return canceller;
}

/** Runs plans on Apache Spark, through Spark Connect. */
export class SparkEngine implements Engine {
  readonly cache = new ClusterCache((work) => this.#inOrder(work));
  readonly metastore = new ClusterMetastore(() => this.#cluster());
  readonly #address: Address;
  readonly #state: SessionState;
  readonly #connectors: Connectors;
  readonly #follow: Follow | undefined;
  readonly #queries = new ActiveQueries();
  readonly #snapshots = new FinalizationRegistry<() => Promise<void>>((release) => void release());
  #connection: Promise<Connection> | undefined;
  /** Changes to the server's session, each after the one before. */
  #changes: Promise<unknown> = Promise.resolve();
  #canceller = newCanceller();
  #closing: Promise<void> | undefined;
  #closed = false;

  /** `follow` is told of each streaming query that starts. */
  constructor(remote: string, state: SessionState, connectors: Connectors, follow?: Follow) {
    this.#follow = follow;
    this.#address = parseAddress(remote);
    this.#state = state;
    this.#connectors = connectors;
  }

  schema(plan: Relation): Promise<readonly Field[]> {
    return this.#with(plan, (root, cluster) => cluster.schemaOf(root));
  }

  collect(plan: Relation): Promise<Result> {
    return this.#with(plan, (root, cluster) => cluster.collect(root));
  }

  async *pages(plan: Relation): AsyncIterable<Result> {
    const cluster = await this.#cluster();
    try {
      for await (const page of cluster.pages(await cluster.translate(plan))) if (page.rows.length > 0) yield page;
    } catch (error) {
      throw await locateIn(plan, error, cluster);
    }
  }

  async snapshot(source: Relation): Promise<Snapshot> {
    const { checkpointed } = await this.#with(source, (input, cluster) =>
      cluster.command({ checkpoint: { input, local: true, eager: true } }),
    );
    const table = new RemoteRows({ cachedRemoteRelation: checkpointed?.relation });
    const release = this.#releaser({ removeCheckpoint: checkpointed });
    this.#snapshots.register(table, release);
    const plan: Relation = { kind: "held", schema: [], table };
    const ids: Relation = { kind: "project", input: plan, columns: [call("spark_partition_id")] };
    const { rows } = await this.collect({ kind: "deduplicate", input: ids });
    const partitions = 1 + rows.reduce((last, [id]) => Math.max(last, Number(id)), 0);
    return { plan: { ...plan, schema: await this.schema(plan) }, partitions, release };
  }

  /** A method of its own, so that the closure does not keep the rows' plan alive. */
  #releaser(command: Message): () => Promise<void> {
    return () => this.#inOrder((cluster) => cluster.command(command)).then(ignore, ignore);
  }

  async inputFiles(plan: Relation): Promise<string[]> {
    const answer = await this.#with(plan, (root, cluster) => cluster.analyze({ inputFiles: { plan: { root } } }));
    return answer.inputFiles?.files ?? [];
  }

  async samePlan(first: Relation, second: Relation): Promise<boolean> {
    const answer = await this.#with(first, async (root, cluster) =>
      cluster.analyze({ sameSemantics: { first: { root }, second: { root: await cluster.translate(second) } } }),
    );
    return answer.sameSemantics?.result ?? false;
  }

  async explain(plan: Relation, mode: ExplainMode): Promise<string> {
    const answer = await this.#with(plan, (root, cluster) => cluster.analyze({ explain: { plan: { root }, mode } }));
    return answer.explain?.text ?? "";
  }

  async write({ query, format, path, mode, partitionBy, options: given }: WriteFiles): Promise<void> {
    const options = await optionsForSpark(this.#connectors, format, "write", given);
    await this.#with(query, (input, cluster) =>
      cluster.command({ write: { input, format, path: path || undefined, mode, partitionBy, options } }),
    );
  }

  startStream(request: WriteStream): Promise<RunningQuery> {
    return this.#queries.start(request.name, async () => {
      const { startQuery, streamOptions } = await import("./streaming/start-query.js");
      const options = await streamOptions(this.#connectors, request);
      const query = await this.#with(request.query, (_, cluster) => startQuery({ ...request, options }, cluster));
      await this.#follow?.(request, query);
      return query;
    });
  }

  fileFormats(): string[] {
    return [...Object.keys(this.#connectors.formats), "orc", "avro", "xml", "delta"];
  }

  functionNames(): string[] {
    return publicFunctionNames();
  }

  interrupt(): void {
    this.#canceller.abort(cancellation());
    this.#canceller = newCanceller();
  }

  close(): Promise<void> {
    this.#closing ??= this.#close();
    return this.#closing;
  }

  async #close(): Promise<void> {
    await this.#queries.stopAll();
    this.#closed = true;
    this.interrupt();
    const connection = await this.#connection?.catch(ignore);
    if (!connection) return;
    await this.cache.release(connection);
    await connection.client.close();
  }

  /** Runs work after the changes that were asked for earlier, and with the session's settings as they are now. */
  #inOrder<R>(work: (cluster: Cluster) => Promise<R>): Promise<R> {
    const { signal } = this.#canceller;
    const done = this.#changes.then(async () => {
      if (this.#closed)
        throw new MillraceError(
          "SESSION_STOPPED",
          "This session has been stopped. Create another with Session.create().",
        );
      this.#connection ??= connect(this.#address, this.#state, this.#connectors);
      const connection = await this.#connection;
      const cluster = new Cluster(connection, signal);
      if (await connection.settings.send(signal)) connection.views.settingsChanged();
      await connection.views.trim((name) => cluster.holds("isCached", name), signal);
      return work(cluster);
    });
    this.#changes = done.catch(ignore);
    return done;
  }

  #cluster(): Promise<Cluster> {
    return this.#inOrder(async (cluster) => cluster);
  }

  async #with<R>(plan: Relation, work: (root: Message, cluster: Cluster) => Promise<R>): Promise<R> {
    const cluster = await this.#cluster();
    try {
      return await work(await cluster.translate(plan), cluster);
    } catch (error) {
      throw await locateIn(plan, error, cluster);
    }
  }
}

function ignore(): undefined {
  return undefined;
}
