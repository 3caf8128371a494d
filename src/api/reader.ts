import { callOrigin } from "../errors/origin.js";
import { DataFrame } from "./data-frame.js";
import { type JdbcReadOptions, jdbcPlan } from "./jdbc-arguments.js";
import type { Paths } from "./option-builder.js";
import { ReadBuilder, type ReadOptions, type ReadRow } from "./read-builder.js";
import type { Schema } from "./schema.js";
import type { SessionHandle } from "./session-handle.js";
import type { Row } from "./values/to-javascript.js";

/** `spark.read`. A path is a file, a folder or a glob. Nothing is opened until the DataFrame is used. */
export class DataFrameReader<R extends Row = Row> extends ReadBuilder {
  readonly #session: SessionHandle;

  /** @internal */
  constructor(session: SessionHandle) {
    super();
    this.#session = session;
  }

  /** Gives the columns, as in "name string, age int", so that they need not be inferred. */
  schema<const Given extends Schema>(schema: Given): DataFrameReader<ReadRow<Given>>;
  schema(schema: Schema): DataFrameReader {
    this.setSchema(schema);
    return this;
  }

  load<const Given extends Schema = never>(
    path?: Paths,
    options: ReadOptions<Given> = {},
  ): DataFrame<ReadRow<Given, R>> {
    return new DataFrame(this.#session, this.readPlan(path, options, false));
  }

  csv<const Given extends Schema = never>(path: Paths, options?: ReadOptions<Given>): DataFrame<ReadRow<Given, R>> {
    return this.format("csv").load(path, options);
  }

  json<const Given extends Schema = never>(path: Paths, options?: ReadOptions<Given>): DataFrame<ReadRow<Given, R>> {
    return this.format("json").load(path, options);
  }

  /** As in PySpark, several paths may also be given one after another. */
  parquet(...args: [Paths, ...string[]] | [Paths, ...string[], ReadOptions<never> | undefined]): DataFrame<R> {
    const paths = args.flatMap((arg) => (isPaths(arg) ? arg : []));
    const last = args.at(-1);
    return this.format("parquet").load<never>(paths, isPaths(last) ? {} : last);
  }

  /** A row for each line, in the column `value`. */
  text(path: Paths, options?: ReadOptions): DataFrame {
    return this.format("text").load(path, options);
  }

  /** A database's table, or a query in parentheses with an alias. */
  jdbc(url: string, table: string, options: JdbcReadOptions = {}): DataFrame {
    const plan = jdbcPlan(url, table, options, (all) => this.format("jdbc").readPlan(undefined, all, false));
    return new DataFrame(this.#session, plan);
  }

  /** A saved table or a view. */
  table(name: string): DataFrame {
    const plan = this.#session.state.catalog.relation(this.tableName(name));
    return new DataFrame(this.#session, { ...plan, origin: callOrigin() });
  }
}

function isPaths(arg: Paths | ReadOptions | undefined): arg is Paths {
  return typeof arg === "string" || Array.isArray(arg);
}
