import type { Engine } from "../engine/engine.js";
import { SessionState } from "../engine/session-state.js";
import { callOrigin } from "../errors/origin.js";
import type { Relation } from "../plan/relation.js";
import { parseStatement, parseStatements, parseTableName } from "../sql/parse.js";
import { Catalog } from "./catalog.js";
import { DataFrame } from "./data-frame.js";
import { DataFrameReader } from "./reader.js";
import type { SessionHandle } from "./session-handle.js";
import { queryPlan, runStatement } from "./statements/run.js";

export interface SessionOptions {
  readonly appName?: string;
  readonly config?: Readonly<Record<string, string | number | boolean>>;
}

/** The way in to Millrace, as `SparkSession` is to Spark. */
export class Session {
  /**
   * Set by `src/index.ts`, the one place that knows the connectors.
   * @internal
   */
  static createEngine: (state: SessionState) => Engine;
  /** @internal */
  readonly handle: SessionHandle;

  /** Databases, tables, views and functions. */
  readonly catalog: Catalog;

  private constructor(state: SessionState) {
    this.handle = { state, engine: Session.createEngine(state) };
    this.catalog = new Catalog(this.handle);
  }

  static create({ appName, config = {} }: SessionOptions = {}): Session {
    const state = new SessionState();
    for (const [key, value] of Object.entries(config)) state.configuration.set(key, String(value));
    if (appName !== undefined) state.configuration.set("spark.app.name", appName);
    state.configuration.keepAsInitial();
    return new Session(state);
  }

  /** Reads files into a DataFrame. */
  get read(): DataFrameReader {
    return new DataFrameReader(this.handle);
  }

  /** A query as a DataFrame. It sees the temporary views and the current database as they are now. */
  sql(query: string): DataFrame {
    return new DataFrame(this.handle, queryPlan(this.handle, parseStatement(query)));
  }

  /** Runs statements that have effects, in order. If the last one is a query, its DataFrame is the result. */
  async execute(script: string): Promise<DataFrame | undefined> {
    let last: Relation | undefined;
    for (const statement of parseStatements(script)) last = await runStatement(this.handle, statement);
    return last && new DataFrame(this.handle, last);
  }

  /** A view or a saved table as a DataFrame. */
  table(name: string): DataFrame {
    const plan = this.handle.state.catalog.relation(parseTableName(name));
    return new DataFrame(this.handle, { ...plan, origin: callOrigin() });
  }

  /** Stops the session's queries and frees its memory. */
  stop(): Promise<void> {
    return this.handle.engine.close();
  }
}
