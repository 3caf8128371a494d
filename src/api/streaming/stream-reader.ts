import { callOrigin } from "../../errors/origin.js";
import type { RelationOf } from "../../plan/relation.js";
import { callError, checkText } from "../arguments.js";
import { DataFrame } from "../data-frame.js";
import { ReadBuilder, type ReadOptions, type ReadRow } from "../read-builder.js";
import { readsStream } from "../reads-stream.js";
import type { Schema } from "../schema.js";
import type { SessionHandle } from "../session-handle.js";
import type { Row } from "../values/to-javascript.js";
import { feedOf, type StreamInput } from "./feed-plan.js";

/** `spark.readStream`. A path is a folder into which files are dropped. Nothing is opened until a query starts. */
export class DataStreamReader<R extends Row = Row> extends ReadBuilder {
  readonly #session: SessionHandle;

  /** @internal */
  constructor(session: SessionHandle) {
    super();
    this.#session = session;
  }

  /** Gives the columns, as in "name string, age int", so that they need not be inferred. */
  schema<const Given extends Schema>(schema: Given): DataStreamReader<ReadRow<Given>>;
  schema(schema: Schema): DataStreamReader {
    this.setSchema(schema);
    return this;
  }

  load<const Given extends Schema = never>(
    path?: string,
    options: ReadOptions<Given> = {},
  ): DataFrame<ReadRow<Given, R>> {
    return new DataFrame(this.#session, this.readPlan(path, options, true));
  }

  csv<const Given extends Schema = never>(path: string, options?: ReadOptions<Given>): DataFrame<ReadRow<Given, R>> {
    return this.format("csv").load(path, options);
  }

  json<const Given extends Schema = never>(path: string, options?: ReadOptions<Given>): DataFrame<ReadRow<Given, R>> {
    return this.format("json").load(path, options);
  }

  parquet<const Given extends Schema = never>(
    path: string,
    options?: ReadOptions<Given>,
  ): DataFrame<ReadRow<Given, R>> {
    return this.format("parquet").load(path, options);
  }

  /** A row for each line, in the column `value`. */
  text(path: string, options?: ReadOptions): DataFrame {
    return this.format("text").load(path, options);
  }

  /** The rows that a saved table has and gains. */
  table(name: string): DataFrame {
    const { catalog } = this.#session.state;
    const path = this.tableName(checkText("A table's name", name));
    const view = catalog.temporaryView(path);
    const plan =
      view && readsStream(view.plan, catalog)
        ? catalog.relation(path)
        : catalog.bind({ kind: "table", name: path, streaming: true, options: this.chosenOptions() });
    return new DataFrame(this.#session, { ...plan, origin: callOrigin() });
  }

  /**
   * A row for each item of an Observable or an iterable, which may be asynchronous. It needs a schema. Each query
   * subscribes or iterates when it starts, and ends when the input does.
   */
  from<const Given extends Schema = never>(
    input: StreamInput,
    options: ReadOptions<Given> = {},
  ): DataFrame<ReadRow<Given, R>> {
    const plan = this.readPlan(undefined, { ...options, format: "feed" }, true) as RelationOf<"read">;
    if (!plan.schema)
      throw callError(
        "STREAMING_SCHEMA_REQUIRED",
        'from() needs a schema. Give one, as in schema("name string, age int").',
      );
    const feed = feedOf(input, plan.schema, this.#session.state.configuration.snapshot());
    return new DataFrame(this.#session, { ...plan, feed });
  }
}
