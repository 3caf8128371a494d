import type { WriteStream } from "../plan/command.js";
import type { Field } from "../plan/data-type.js";
import type { Relation } from "../plan/relation.js";
import type { ValueRow } from "../plan/value.js";
import type { Json } from "./checkpoint.js";
import type { Logger } from "./logger.js";
import type { Declarations } from "./options.js";

export interface WrittenFiles {
  readonly rows: number;
  readonly files: readonly string[];
  /** If the query has `partitionBy`, the relative path of the folder in which each file belongs. */
  readonly partitions?: readonly string[];
}

/** A batch's output. A sink takes it once, by `hold` or by `writeFiles`. */
export interface SinkBatch {
  readonly id: number;
  /** Keeps the rows in the engine until the batch ends, and gives a plan that reads them. */
  hold(): Promise<Relation>;
  /**
   * Writes the rows in the query's file format, to one file at `target` or, unless `single`, perhaps to several in a
   * folder there. Nothing is synced.
   */
  writeFiles(target: string, single: boolean): Promise<WrittenFiles>;
}

/** Thrown by a sink that nobody listens to any more. The query ends with no error, and the batch is not committed. */
export class BatchDeclined extends Error {}

/** A stream's output. But for `draft`, the engine calls one method at a time. */
export interface Sink<Prepared = Json> {
  readonly description: string;
  /**
   * Called before the batch commits, and again with the same id if it never did. A sink that has `publish` must leave
   * nothing visible here, and makes the result durable; that is how its output appears exactly once.
   */
  write(batch: SinkBatch): Promise<Prepared>;
  /**
   * For a sink of files: lends `write` a hidden place from which files can be moved to a later batch's target. The
   * engine removes what it does not move, and after a crash `discardUncommitted` does.
   */
  draft?(write: (place: string) => Promise<WrittenFiles>): Promise<WrittenFiles>;
  /** Makes a committed batch visible. It may be called again for the same batch, even in a later run. */
  publish?(prepared: Prepared): Promise<void>;
  /** Called at the start, once the last commit is published: removes what was prepared and never committed. */
  discardUncommitted?(): Promise<void>;
  close?(): void | Promise<void>;
}

/** A temporary view whose rows the engine keeps. */
export interface SinkView {
  append(rows: Relation): Promise<void>;
  replace(rows: Relation): Promise<void>;
}

export interface SinkContext {
  readonly request: WriteStream;
  readonly schema: readonly Field[];
  /** The columns that tell an aggregation's rows apart, if the output has them all. */
  readonly keyColumns?: readonly string[];
  readonly queryId: string;
  /** The first batch that the checkpoint has not committed. */
  readonly nextBatchId: number;
  /** For a sink of files, their ending, such as ".csv". */
  readonly extension: string;
  /** Set for a folder of late rows or bad records, to which other queries and earlier checkpoints may also write. */
  readonly sharesFolder?: boolean;
  readonly log: Logger;
  collect(plan: Relation): Promise<readonly ValueRow[]>;
  /** Like `collect`, a few thousand rows at a time. */
  pages(plan: Relation): AsyncIterable<{ readonly rows: readonly ValueRow[] }>;
  createView(name: string): Promise<SinkView>;
}

export interface SinkProvider {
  readonly options: Declarations;
  /** Refuses a request that the sink cannot serve, before anything is opened or created. */
  check?(request: WriteStream, hasCheckpoint: boolean): void;
  /** Publishes the last commit of a query that now has another kind of sink. */
  finish?(prepared: unknown): Promise<void>;
  open(context: SinkContext): Promise<Sink<unknown>>;
}
