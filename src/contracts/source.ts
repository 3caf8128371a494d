import type { Field } from "../plan/data-type.js";
import type { ReadRequest } from "../plan/relation.js";
import type { ValueRow } from "../plan/value.js";
import type { Change, Json, Store } from "./checkpoint.js";
import type { Clock } from "./clock.js";
import type { FileFormat, FileRange, FileScan, SqlTools } from "./file-format.js";
import type { Logger } from "./logger.js";
import type { Declarations } from "./options.js";

/** Whole lines of valid UTF-8, each ended by LF and with no CR. Each is a row, with `others` as its further columns. */
export interface LineBlock {
  readonly text: Uint8Array;
  readonly others: ValueRow;
}

/** For lines that hold records: the columns of the lines themselves, and the scan of the records in a scan of those. */
export interface LineRecords {
  readonly columns: readonly Field[];
  scan(lines: Pick<FileScan, "sql"> & Partial<FileScan>, tools: SqlTools): FileScan;
}

/** A batch's input, in a form that the engine reads in bulk. */
export type SliceData =
  /** Files in the format, and with the options, of the read. */
  | { readonly kind: "files"; readonly files: readonly FileRange[] }
  | {
      readonly kind: "lines";
      readonly blocks: readonly LineBlock[];
      readonly lines: number;
      readonly bytes: number;
      readonly records?: LineRecords;
    }
  /** Rows with the source's columns, for a source that has them as values anyway. */
  | { readonly kind: "rows"; readonly rows: readonly ValueRow[] }
  /** A query for `count` rows with the source's columns, for a source that has a formula for them. */
  | { readonly kind: "generated"; readonly sql: string; readonly count: number };

export interface Slice {
  readonly data: SliceData;
  /** What the range names but is no longer there to read. The source has left it out of `data` and of `progress`. */
  readonly lost: readonly string[];
  /** Records that the source itself had to leave out, and has logged. */
  readonly malformedRows: number;
  /** The source's position after this slice, for progress reports. */
  readonly endOffset: Json;
  /** Written to the source's store in the batch's commit. */
  readonly progress: readonly Change[];
  /** Asked after the data has been read. If it changed meanwhile, the engine asks for the slice again. */
  unchanged(): Promise<boolean>;
  /** Equal to a preview's only if `data` is the same, down to the content of its files. */
  fingerprint?(): string;
  /** The slice to commit instead, if the scan had to set these files aside. They then do not count as read. */
  without?(paths: readonly string[]): Promise<Slice>;
  /** The batch is committed: from now on the source plans what comes after it. */
  committed(): void | Promise<void>;
}

/** The input that the next batch will probably take. */
export type Preview = Required<Pick<Slice, "data" | "fingerprint">>;

/**
 * A stream's input. The engine calls `plan`, `read` and `committed` in turn, one batch at a time. It stores each range
 * before reading it, and after a crash hands it to `read` again with no `plan` before it.
 */
export interface Source<Range = Json> {
  readonly description: string;
  /** Set if input cannot be read again from where it came, so that a clean stop first processes what was received. */
  readonly logsInput: boolean;
  /**
   * Set if the input can come to an end. It resolves once all of it is pending or the source is sealed, with the fault if
   * there was one. A query ends when all its sources have, and availableNow waits for that.
   */
  readonly ended?: Promise<Error | undefined>;
  /** Whether `plan` may have something. */
  hasPending(): boolean;
  /** The next bounded piece of input, or undefined if there is none. */
  plan(): Promise<Range | undefined>;
  /** The same range gives the same rows in the same order, apart from what the slice reports as lost. */
  read(range: Range): Promise<Slice>;
  /** Asked between `read` and `committed`, and changes nothing. Undefined if there is no more input, or it may yet grow. */
  preview?(): Preview | undefined;
  /** Resolves when all input that exists now is pending, or when the source is sealed. */
  catchUp(): Promise<void>;
  /** Stops taking input and lets go of sockets, watchers and timers. What is pending can still be planned and read. */
  seal(): Promise<void>;
  /** Called once the query has ended: lets go of what `read` needed. */
  close?(): Promise<void>;
}

export interface SourceContext {
  readonly read: ReadRequest;
  /** Set if the read names a file format. */
  readonly format?: FileFormat;
  /** This source's own part of the checkpoint. */
  readonly store: Store;
  readonly log: Logger;
  readonly clock: Clock;
  /** False if the query only takes what is there already, so that the source need not wait for more. */
  readonly live: boolean;
  /** Tells the engine that `plan` is worth calling. */
  wake(): void;
  /** Ends the query with an error that happened outside any of the engine's calls. */
  fail(error: unknown): void;
}

export interface SourceProvider {
  readonly options: Declarations;
  /** Checks the read, and gives its columns. It gives undefined to leave them to the read's file format. */
  schema(read: ReadRequest): Promise<readonly Field[] | undefined>;
  open(context: SourceContext): Promise<Source<unknown>>;
}
