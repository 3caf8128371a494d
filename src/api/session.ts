import type { Engine } from "../engine/engine.js";
import { SessionState } from "../engine/session-state.js";
import { MillraceError, unsupported } from "../errors/millrace-error.js";
import { parseStatement, parseStatements } from "../sql/parse.js";
import { DataFrame } from "./data-frame.js";
import type { SessionHandle } from "./session-handle.js";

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

  private constructor(state: SessionState) {
    this.handle = { state, engine: Session.createEngine(state) };
  }

  static create({ appName, config = {} }: SessionOptions = {}): Session {
    const state = new SessionState();
    for (const [key, value] of Object.entries(config)) state.configuration.set(key, String(value));
    if (appName !== undefined) state.configuration.set("spark.app.name", appName);
    return new Session(state);
  }

  /** A query as a DataFrame. It sees the temporary views as they are now. */
  sql(query: string): DataFrame {
    const statement = parseStatement(query);
    if (statement.kind !== "query") {
      throw new MillraceError(
        "STATEMENT_HAS_EFFECTS",
        "sql() takes only queries. Run this statement with `await spark.execute(…)`.",
      );
    }
    return new DataFrame(this.handle, { kind: "withViews", input: statement.query, views: this.handle.state.views });
  }

  /** Runs statements that have effects, in order. */
  async execute(script: string): Promise<void> {
    const { state, engine } = this.handle;
    for (const statement of parseStatements(script)) {
      if (statement.kind !== "createView") throw unsupported(`the ${statement.kind} statement`);
      await engine.schema(statement.query);
      state.views = new Map(state.views).set(statement.name.join(".").toLowerCase(), statement.query);
    }
  }

  /** Stops the session's queries and frees its memory. */
  stop(): Promise<void> {
    return this.handle.engine.close();
  }
}
