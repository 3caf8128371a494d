import { DataFrame } from "../data-frame.js";
import { ReadBuilder, type ReadOptions } from "../read-builder.js";
import type { SessionHandle } from "../session-handle.js";

/** `spark.readStream`. A path is a folder into which files are dropped. Nothing is opened until a query starts. */
export class DataStreamReader extends ReadBuilder {
  readonly #session: SessionHandle;

  /** @internal */
  constructor(session: SessionHandle) {
    super();
    this.#session = session;
  }

  load(path?: string, options: ReadOptions = {}): DataFrame {
    return new DataFrame(this.#session, this.readPlan(path, options, true));
  }

  csv(path: string, options?: ReadOptions): DataFrame {
    return this.format("csv").load(path, options);
  }

  json(path: string, options?: ReadOptions): DataFrame {
    return this.format("json").load(path, options);
  }

  parquet(path: string, options?: ReadOptions): DataFrame {
    return this.format("parquet").load(path, options);
  }

  /** A row for each line, in the column `value`. */
  text(path: string, options?: ReadOptions): DataFrame {
    return this.format("text").load(path, options);
  }
}
