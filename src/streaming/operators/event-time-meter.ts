import { T } from "../../plan/data-type.js";
import type { Attribute } from "../../plan/resolved-expression.js";
import type { ResolvedRelationOf } from "../../plan/resolved-relation.js";
import { type BatchStatements, instantSql, type Opening, type OperatorContext, open } from "./operator.js";

/** A batch's event times, in milliseconds. */
export interface EventTimes {
  readonly min: number;
  readonly max: number;
  readonly avg: number;
  /** The two latest that are not past the horizon, the latest first. */
  readonly latest: readonly number[];
}

/** Where a watermark is defined. It keeps the batch's rows in a table, so that their source is read only once. */
export class EventTimeMeter {
  readonly delayMs: number;
  /** A FROM item with the batch's rows. */
  readonly result: string;
  /** Undefined if the last batch had no rows. */
  times: EventTimes | undefined;
  readonly openings: readonly [Opening];
  readonly #millis: string;

  /** `columns` has the event time. */
  constructor(node: ResolvedRelationOf<"watermark">, columns: readonly Attribute[], context: OperatorContext) {
    const position = columns.findIndex(({ id }) => id === node.eventTime.id);
    this.delayMs = node.delayMs;
    this.result = context.newTable("watermark");
    const sql = context.execution.compiler.query({ kind: "project", input: node.input, computed: [], output: columns });
    this.openings = [{ table: this.result, sql }];
    // Spark reads a null event time as 1970.
    this.#millis = `coalesce(epoch_ms(${instantSql(`o${position}`, node.eventTime.type)}), 0)`;
  }

  async stage(batch: BatchStatements, horizon: number | undefined): Promise<void> {
    this.times = undefined;
    if ((await open(batch, this.openings[0])) === 0) return;
    const latest = horizon === undefined ? "[max(millis)]" : `max(millis, 2) FILTER (millis <= ${horizon})`;
    const [[min, max, avg, lastTwo]] = await batch.rows(
      `SELECT min(millis), max(millis), trunc(avg(millis)), ${latest} FROM (SELECT ${this.#millis} AS millis FROM ${this.result})`,
      [T.bigint, T.bigint, T.double, T.array(T.bigint)],
    );
    this.times = {
      min: Number(min),
      max: Number(max),
      avg: Number(avg),
      latest: ((lastTwo ?? []) as bigint[]).map(Number),
    };
  }
}
