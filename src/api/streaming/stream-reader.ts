import { DataFrame } from "../data-frame.js";
import { ReadBuilder, type ReadOptions, type ReadRow } from "../read-builder.js";
import type { Schema } from "../schema.js";
import type { SessionHandle } from "../session-handle.js";
import type { Row } from "../values/to-javascript.js";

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
}
