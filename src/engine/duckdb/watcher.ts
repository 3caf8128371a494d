// How the engine lets itself be watched. `src/monitor` stands above the engine, and `src/index.ts` hands it in.
import type { Sink } from "../../contracts/sink.js";
import type { WriteFiles, WriteStream } from "../../plan/command.js";
import type { Relation } from "../../plan/relation.js";
import type { ResolvedRelation } from "../../plan/resolved-relation.js";
import type { ValueRow } from "../../plan/value.js";
import type { RunningQuery } from "../running-query.js";
import type { Connection } from "./connection.js";
import type { Execution } from "./execution.js";

/** A batch query, whose rows go to the program unless they are written. */
export type Action = Pick<WriteFiles, "query"> & Partial<WriteFiles>;

/** To be awaited just before `plan` runs on `execution`. */
export type BeforeRun = (plan: ResolvedRelation, execution: Execution) => Promise<void>;

export interface StreamParts {
  readonly request: WriteStream;
  readonly query: ResolvedRelation;
  /** The node for whose stage each working table was made. */
  readonly tableOwners: ReadonlyMap<string, ResolvedRelation>;
  /** What runs the batches. */
  readonly execution: Execution;
  /** Other connections on which a batch's statements may run, each with a place for its profiles. */
  readonly spare: readonly (readonly [connection: Connection, profile: string])[];
  /** Where its connection leaves profiles, if anything asks for them. */
  readonly profile: string;
  collect(plan: Relation): Promise<readonly ValueRow[]>;
}

/** No method changes what the query does, and none fails because the watching did. */
export interface StreamWatch {
  /** The same sink, but that it lets its output be sampled. */
  tap(sink: Sink<unknown>): Sink<unknown>;
  follow(query: RunningQuery): void;
  /** Counts a statement of the running batch that ran on another connection, by the text of its profile. */
  measure(sql: string, profile: string): void;
  /** To be awaited after the last batch, before the query lets go of the engine. */
  close(): Promise<void>;
}

/** One method in the making of an RDD. */
export interface ItemStep {
  readonly name: string;
  readonly detail?: string;
  readonly inputs: readonly ItemStep[];
}

export interface ItemWatch {
  /** The same chunks, counted and timed for the step that gives them. */
  measure<T>(step: ItemStep, chunks: AsyncIterable<readonly T[]>): AsyncIterable<readonly T[]>;
  end(error?: unknown): void;
}

export interface Watcher {
  /** For an action on an RDD. Undefined if nothing is watching. */
  items(last: ItemStep): Promise<ItemWatch> | undefined;
  action<R>(action: Action, run: (beforeRun?: BeforeRun) => Promise<R>): Promise<R>;
  /** Undefined if nothing is watching. */
  stream(parts: StreamParts): Promise<StreamWatch> | undefined;
}
