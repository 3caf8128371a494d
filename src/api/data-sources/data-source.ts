// What a user's own source or sink must do.
import type { Json } from "../../contracts/checkpoint.js";
import type { OutputMode } from "../../plan/command.js";
import type { DataFrame } from "../data-frame.js";
import type { Schema } from "../schema.js";
import type { StructType } from "../types.js";

type Awaitable<Value> = Value | Promise<Value>;

/** The options that the query gave, under the names that the connector declares. A path is the option `path`. */
export type DataSourceOptions = Readonly<Record<string, string | undefined>>;

/** A connector, for `spark.dataSource.register`. It has a `streamReader`, a `streamWriter` or both. */
export interface DataSource<Offset = Json, Prepared = unknown> {
  /** What `format()` takes. */
  readonly name: string;
  /** The names of its options. A query that gives any other is refused. */
  readonly options?: readonly string[];
  /** The columns that it reads, unless the query gives its own with `schema()`. */
  readonly schema?: Schema | ((options: DataSourceOptions) => Awaitable<Schema>);
  /** Called each time that a query starts. */
  streamReader?(context: StreamReaderContext): Awaitable<DataSourceStreamReader<Offset>>;
  /** Called each time that a query starts. */
  streamWriter?(context: StreamWriterContext): Awaitable<DataSourceStreamWriter<Prepared>>;
}

export interface StreamReaderContext {
  readonly options: DataSourceOptions;
  readonly schema: StructType;
  /** Has `latestOffset` called now, and not at the next poll. */
  wake(): void;
  /** Ends the query with an error that happened outside any of the reader's methods. */
  fail(error: unknown): void;
}

/**
 * A source that can read its input again. An offset is a place between two records, as anything that JSON can hold.
 * The query stores offsets in its checkpoint, and calls one method at a time.
 */
export interface DataSourceStreamReader<Offset = Json> {
  /** How often an idle query asks for `latestOffset`, in milliseconds. The default is 100; Infinity leaves it to `wake`. */
  readonly pollInterval?: number;
  /** Where a query with a new checkpoint begins. */
  initialOffset(): Awaitable<Offset>;
  /** The end of the input that exists now. */
  latestOffset(): Awaitable<Offset>;
  /** Bounds a batch: an offset after `start` and no later than `latest`. A batch's rows are held in memory. */
  batchEnd?(start: Offset, latest: Offset): Awaitable<Offset>;
  /** The rows between two offsets, as objects or arrays. After a crash it must give the same ones in the same order. */
  read(start: Offset, end: Offset): Awaitable<Iterable<unknown>> | AsyncIterable<unknown>;
  /** The query will never again ask for what comes before `end`. It may say so twice. */
  commit?(end: Offset): Awaitable<void>;
  /** The query has ended, even if by failing. */
  stop?(): Awaitable<void>;
}

export interface StreamWriterContext {
  readonly options: DataSourceOptions;
  readonly schema: StructType;
  readonly outputMode: OutputMode;
  /** The same in every run from one checkpoint. With a batch's id, it is a key for that batch. */
  readonly queryId: string;
}

/** A sink. With `write` alone, each batch arrives at least once. With `commit` and `abort` too, exactly once. */
export interface DataSourceStreamWriter<Prepared = unknown> {
  /**
   * Called before the checkpoint records the batch, and again with the same id and rows if it never did. A sink with
   * `commit` stores the rows durably, shows nothing yet, and returns what `commit` needs as anything that JSON can hold.
   */
  write(batch: DataFrame, batchId: number): Awaitable<Prepared>;
  /** Shows a batch that the checkpoint has recorded. It may be called again for the same batch, even in a later run. */
  commit?(prepared: Prepared, batchId: number): Awaitable<void>;
  /** Called at the start, after the last batch's `commit`: removes whatever was written and never committed. */
  abort?(): Awaitable<void>;
  /** The query has ended, even if by failing. */
  stop?(): Awaitable<void>;
}
