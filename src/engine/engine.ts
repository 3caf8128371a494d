import type { ExplainMode, WriteFiles, WriteStream } from "../plan/command.js";
import type { Field } from "../plan/data-type.js";
import type { RawOptions, Relation } from "../plan/relation.js";
import type { ValueRow } from "../plan/value.js";
import type { Metastore } from "./metastore.js";
import type { RunningQuery } from "./running-query.js";

export interface Result {
  readonly schema: readonly Field[];
  readonly rows: readonly ValueRow[];
}

export interface TableOptions {
  readonly readOptions: RawOptions;
  readonly writeOptions: RawOptions;
}

/** Plans whose rows are stored when they are first needed. Changes take effect in order, before any later query. */
export interface Cache {
  add(plan: Relation): void;
  /** It never fails, so there is no need to wait for it. */
  remove(plan: Relation): Promise<void>;
  clear(): Promise<void>;
  has(plan: Relation): Promise<boolean>;
  /** Lets go of the rows that came from files at or under a path. Their plans stay cached. */
  refresh(path: string): Promise<void>;
}

/** A query's rows, computed once and kept by the engine until nothing refers to `plan`. */
export interface Snapshot {
  readonly plan: Relation;
  readonly partitions: number;
  /** Lets go of the rows at once. It never fails. */
  release(): Promise<void>;
}

/** What runs a session's plans. Plans arrive unanalyzed, and every failure is a MillraceError. */
export interface Engine {
  readonly cache: Cache;
  readonly metastore: Metastore;
  schema(plan: Relation): Promise<readonly Field[]>;
  collect(plan: Relation): Promise<Result>;
  /** The rows in order, a few thousand at a time. No page is empty. */
  pages(plan: Relation): AsyncIterable<Result>;
  snapshot(plan: Relation): Promise<Snapshot>;
  /** The URIs of the files that a plan's batch reads would list now. */
  inputFiles(plan: Relation): Promise<string[]>;
  samePlan(first: Relation, second: Relation): Promise<boolean>;
  explain(plan: Relation, mode: ExplainMode): Promise<string>;
  write(command: WriteFiles): Promise<void>;
  /** Resolves once the query is running. Whatever can be known to be wrong with it is an error here. */
  startStream(request: WriteStream): Promise<RunningQuery>;
  fileFormats(): string[];
  /** The built-in functions. */
  functionNames(): string[];
  /** Makes the batch queries that are running fail. The session can go on. */
  interrupt(): void;
  /** Stops all that is running and frees what the engine holds. Later calls are refused. */
  close(): Promise<void>;
}
