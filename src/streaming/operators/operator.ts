import { literalSql } from "../../dialect/literal.js";
import { fieldSql } from "../../dialect/storage.js";
import type { Connection } from "../../engine/duckdb/connection.js";
import type { Execution } from "../../engine/duckdb/execution.js";
import type { OutputMode } from "../../plan/command.js";
import { type DataType, T } from "../../plan/data-type.js";
import type { ResolvedRelation } from "../../plan/resolved-relation.js";
import type { ValueRow } from "../../plan/value.js";
import type { StoredTable } from "../journal.js";
import type { StateTable } from "../state/state-table.js";

/** What an operator is built with. */
export interface OperatorContext {
  readonly execution: Execution;
  readonly mode: OutputMode;
  /** A name for a table, which is dropped when the query ends. */
  newTable(purpose: string): string;
  /** Whether a part of an operator's input plan reads no stream. */
  isStatic(part: ResolvedRelation): boolean;
}

/** The rows that a stage starts from, which depend on no state, and a table that can hold them. */
export interface Opening {
  readonly table: string;
  readonly sql: string;
}

/** Runs compiled SQL, whose slots stand for the batch's input. */
export interface BatchStatements {
  /** Replaces the table by the query's rows, so that `rowid` is their order, and gives their number. */
  fill(table: string, sql: string): Promise<number>;
  rows(sql: string, types: readonly DataType[]): Promise<ValueRow[]>;
  /** The number of rows in the opening's table, if that was filled for this batch before the batch began. */
  filledAhead(opening: Opening): number | undefined;
}

/** Makes sure that the opening's table has the batch's rows, and gives their number. */
export async function open(batch: BatchStatements, opening: Opening): Promise<number> {
  return batch.filledAhead(opening) ?? batch.fill(opening.table, opening.sql);
}

/** One batch as one operator sees it. Times are in milliseconds, and with no watermark both are 0. */
export interface OperatorBatch extends BatchStatements {
  readonly id: number;
  readonly time: number;
  /** The watermark of the batch before. An input row that it has reached is late. */
  readonly lateWatermark: number;
  /** State that it has reached is final, and is let go. */
  readonly watermark: number;
}

/** A part of a streaming query that remembers rows from batch to batch. */
export interface StatefulOperator {
  /** Spark's name for it in progress reports. */
  readonly name: string;
  readonly tables: readonly StateTable[];
  /** What the state means. A checkpoint resumes only under the same description. */
  readonly description: readonly string[];
  /** A FROM item with the batch's output. Except in complete mode, it must not read a state table itself. */
  readonly result: string;
  /** Whether a move of the watermark is worth a batch with no data. */
  readonly followsWatermark: boolean;
  readonly openings?: readonly Opening[];
  /** Stages each table's changes. It is called again if the batch's files change meanwhile, so it changes no state. */
  stage(batch: OperatorBatch): Promise<void>;
  /** Throws if it cannot go on from tables with these columns, for one whose description leaves them open. */
  checkStored?(stored: readonly StoredTable[], location: string): void;
  /** The watermark that would release all the output that it holds back. Undefined if it holds none. */
  closingWatermark?(connection: Connection): Promise<number | undefined>;
  /** The time at which it needs a batch, with data or not. Asked at the start, and after each batch is applied. */
  nextTimer?(connection: Connection): Promise<number | undefined>;
}

/** A window's event time is its end. */
export function instantSql(sql: string, type: DataType): string {
  return type.kind === "struct" ? fieldSql(sql, 1) : sql;
}

function millisSql(time: number): string {
  return literalSql(BigInt(time) * 1000n, T.timestamp);
}

/** Whether the watermark has reached an instant. It is null for a null one, which is thus never late and never let go. */
export function reachedSql(instant: string | undefined, watermark: number): string {
  return instant === undefined ? "false" : `(${instant} <= ${millisSql(watermark)})`;
}

/** The least watermark that reaches the instant of every row. */
export async function latestInstant(
  connection: Connection,
  instant: string,
  from: string,
): Promise<number | undefined> {
  const [[micros]] = await connection.rows(`SELECT epoch_us(max(${instant})) FROM ${from}`, [T.bigint]);
  return micros === null ? undefined : Number(((micros as bigint) + 999n) / 1000n);
}
