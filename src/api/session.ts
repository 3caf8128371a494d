import type { Engine } from "../engine/engine.js";
import { SessionState } from "../engine/session-state.js";
import { callOrigin } from "../errors/origin.js";
import type { Relation } from "../plan/relation.js";
import { SPARK_VERSION } from "../plan/spark-version.js";
import { parseStatement, parseStatements, parseTableName } from "../sql/parse.js";
import { checkOptions, checkText, type Keywords } from "./arguments.js";
import { Catalog } from "./catalog.js";
import { DataFrame } from "./data-frame.js";
import { DataSourceRegistration } from "./data-sources/registration.js";
import { localData, type RangeOptions, rangeData } from "./local-data.js";
import { RDD } from "./rdd/rdd.js";
import { SparkContext } from "./rdd/spark-context.js";
import { DataFrameReader } from "./reader.js";
import { RuntimeConfig } from "./runtime-config.js";
import type { Schema, TypeLike } from "./schema.js";
import type { SessionHandle } from "./session-handle.js";
import { type SqlArguments, sqlParameters } from "./statements/parameters.js";
import { queryPlan, runStatement } from "./statements/run.js";
import { currentBatchCall } from "./streaming/inside-batch.js";
import { StreamingQueryManager } from "./streaming/query-manager.js";
import { DataStreamReader } from "./streaming/stream-reader.js";
import type { StreamingQuery } from "./streaming/streaming-query.js";
import type { InferredRow } from "./typing/columns.js";
import type { Long, RowOf } from "./typing/schemas.js";
import { UDFRegistration } from "./udf.js";

export interface SessionOptions {
  readonly appName?: string;
  /** Gives every BIGINT as a `bigint`. Without it, one that a `number` cannot hold exactly is an error. */
  readonly bigint?: boolean;
  /** With "string", a TIMESTAMP is an ISO string that keeps its microseconds. */
  readonly timestamps?: "date" | "string";
  /** A Spark Connect address. MILLRACE_REMOTE sets it for a program that does not. */
  readonly remote?: string;
  readonly config?: Readonly<Record<string, string | number | boolean>>;
}

/** The way in to Millrace, as `SparkSession` is to Spark. */
export class Session {
  /**
   * Set by `src/index.ts`, the one place that knows the connectors.
   * @internal
   */
  static createEngine: (state: SessionState, remote?: string) => Engine;
  /** @internal */
  readonly handle: SessionHandle;

  /** Databases, tables, views and functions. */
  readonly catalog: Catalog;

  readonly conf: RuntimeConfig;
  readonly udf: UDFRegistration;
  /** The session's streaming queries. */
  readonly streams: StreamingQueryManager;

  private constructor(state: SessionState, remote?: string) {
    this.handle = { owner: this, state, engine: Session.createEngine(state, remote) };
    this.udf = new UDFRegistration(state);
    this.streams = new StreamingQueryManager(state);
    this.conf = new RuntimeConfig(state.configuration);
    this.catalog = new Catalog(this.handle);
  }

  static create(options: SessionOptions = {}): Session {
    checkOptions("Session.create", options, ["appName", "bigint", "timestamps", "remote", "config"]);
    const { appName, bigint, timestamps, remote = process.env.MILLRACE_REMOTE, config = {} } = options;
    const state = new SessionState();
    const named = { "spark.app.name": appName, "millrace.bigint": bigint, "millrace.timestamps": timestamps };
    for (const [key, value] of [...Object.entries(config), ...Object.entries(named)]) {
      if (value !== undefined) state.configuration.set(key, String(value));
    }
    state.configuration.keepAsInitial();
    return new Session(state, remote ? checkText("remote", remote) : undefined);
  }

  /** The release of Spark whose behaviour Millrace follows. */
  get version(): string {
    return SPARK_VERSION;
  }

  /** Makes RDDs, broadcast variables and accumulators. */
  get sparkContext(): SparkContext {
    return new SparkContext(this.handle);
  }

  /** Reads files into a DataFrame. */
  get read(): DataFrameReader {
    return new DataFrameReader(this.handle);
  }

  /** Reads a socket, or the files that arrive in a folder, into a DataFrame with no end. */
  get readStream(): DataStreamReader {
    return new DataStreamReader(this.handle);
  }

  /** Registers sources and sinks of your own. */
  get dataSource(): DataSourceRegistration {
    return new DataSourceRegistration(this.handle);
  }

  /** A query as a DataFrame. It sees the temporary views and the current database as they are now. */
  sql(query: string, args?: SqlArguments): DataFrame {
    const statement = parseStatement(checkText("The query", query), sqlParameters(args));
    return new DataFrame(this.handle, queryPlan(this.handle, statement));
  }

  /** Runs statements that have effects, in order, and gives the queries that CREATE STREAMING TABLE started. */
  async execute(script: string, args?: SqlArguments): Promise<StreamingQuery[]> {
    const started: StreamingQuery[] = [];
    for (const statement of parseStatements(checkText("The script", script), sqlParameters(args))) {
      const query = await runStatement(this.handle, statement);
      if (query) started.push(query);
    }
    return started;
  }

  /** A DataFrame of objects, arrays or plain values. With no schema, or only names, the types are inferred. */
  createDataFrame<Item>(data: Iterable<Item> | RDD<Item>): DataFrame<InferredRow<Item>>;
  createDataFrame<const Name extends string>(
    data: Iterable<unknown> | RDD<unknown>,
    names: readonly Name[],
  ): DataFrame<Record<Name, unknown>>;
  createDataFrame<const Given extends TypeLike>(
    data: Iterable<unknown> | RDD<unknown>,
    schema: Given,
  ): DataFrame<RowOf<Given>>;
  createDataFrame(data: Iterable<unknown> | RDD<unknown>, schema?: TypeLike | readonly string[]): DataFrame {
    if (data instanceof RDD) return data.toDF(schema as TypeLike);
    return new DataFrame(this.handle, localData(data, schema, this.handle.state.configuration.snapshot()));
  }

  emptyDataFrame<const Given extends Schema>(schema: Given): DataFrame<RowOf<Given>> {
    return this.createDataFrame([], schema);
  }

  /** One BIGINT column, `id`, from `start` up to but not including `end`. With no `end`, from 0 up to `start`. */
  range(
    start: number | bigint,
    ...args: Keywords<RangeOptions, ["end", "step", "numPartitions"]>
  ): DataFrame<{ id: Long }> {
    return new DataFrame(this.handle, rangeData(start, args));
  }

  /** A view or a saved table as a DataFrame. */
  table(name: string): DataFrame {
    const plan = this.handle.state.catalog.relation(parseTableName(checkText("A table's name", name)));
    return new DataFrame(this.handle, { ...plan, origin: callOrigin() });
  }

  /** @internal */
  frameOf(plan: Relation): DataFrame {
    return new DataFrame(this.handle, plan);
  }

  /** Stops the session's queries and frees its memory. */
  async stop(): Promise<void> {
    const { engine } = this.handle;
    const closed = engine.close();
    if (currentBatchCall()?.engine !== engine) await closed;
  }
}
