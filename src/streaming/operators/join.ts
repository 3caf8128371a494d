import { columnSql, storageType } from "../../dialect/storage.js";
import type { Connection } from "../../engine/duckdb/connection.js";
import { simpleString, T } from "../../plan/data-type.js";
import type { JoinType } from "../../plan/relation.js";
import type { Attribute, Resolved } from "../../plan/resolved-expression.js";
import type { ResolvedRelation } from "../../plan/resolved-relation.js";
import { together } from "../lanes.js";
import { StateTable, stateColumn } from "../state/state-table.js";
import {
  instantSql,
  latestInstant,
  type Opening,
  type OperatorBatch,
  type OperatorContext,
  open,
  reachedSql,
  type StatefulOperator,
} from "./operator.js";

/** A row can match no later row once `time` is `offsetMs` past the watermark, or less. */
export interface Expiry {
  readonly time: Resolved;
  readonly offsetMs: number;
}

export interface JoinSide {
  readonly input: ResolvedRelation;
  /** The columns that are stored. */
  readonly columns: readonly Attribute[];
  /** The parts of the condition that use this side alone. A row that fails one is never stored. */
  readonly tests: readonly Resolved[];
  /** The event time by which late rows are dropped. */
  readonly time?: Resolved;
  readonly expiry?: Expiry;
}

export interface TwoStreams {
  readonly type: JoinType;
  readonly left: JoinSide;
  readonly right: JoinSide;
  readonly conditions: readonly Resolved[];
  /** The columns of the result. */
  readonly columns: readonly Attribute[];
}

/** One side's rows, new and stored. Each has a number in the column `row`: a stored one's `rowid`, or below zero. */
class Side {
  readonly state: StateTable;
  readonly columns: readonly Attribute[];
  readonly row: string;
  readonly stored: string;
  /** The batch's rows. */
  readonly opening: Opening;
  /** What a row's first match means: nothing, that it needs no row of nulls, or that it is shown and forgotten. */
  readonly #role: "plain" | "outer" | "semi";
  readonly #isLeft: boolean;
  readonly #eligible: string;
  readonly #time: string | undefined;
  readonly #expiry: { readonly instant: string; readonly offsetMs: number } | undefined;

  constructor(name: "left" | "right", side: JoinSide, role: "plain" | "outer" | "semi", context: OperatorContext) {
    const { input, columns, tests, time, expiry } = side;
    const { compiler } = context.execution;
    const instant = (of: Resolved): string => instantSql(compiler.expressions.sql(of), of.type);
    this.state = new StateTable(
      context.newTable,
      [stateColumn("arrived", "batch", T.bigint), stateColumn("place", "row in batch", T.bigint)],
      [
        ...columns.map((column, index) => stateColumn(`v${index}`, column.name, column.type)),
        stateColumn("matched", "matched", T.boolean),
      ],
    );
    this.columns = columns;
    this.row = `${name}_row`;
    this.stored = `(SELECT rowid AS ${this.row}, ${this.#named("v")}, arrived, place, matched FROM ${this.state.name})`;
    this.#role = role;
    this.#isLeft = name === "left";
    const sql = compiler.query({ kind: "project", input, computed: [], output: columns });
    this.opening = { table: context.newTable(`join_${name}`), sql };
    this.#eligible = `(${tests.map((test) => compiler.expressions.sql(test)).join(" AND ") || "true"}) IS TRUE`;
    this.#time = time && instant(time);
    this.#expiry = expiry && { instant: instant(expiry.time), offsetMs: expiry.offsetMs };
  }

  /** The batch's rows that may match. */
  live(batch: OperatorBatch): string {
    return `(SELECT * EXCLUDE (is_late, eligible) FROM ${this.#arrivals(batch)} WHERE eligible AND NOT is_late)`;
  }

  stage(batch: OperatorBatch, pairs: string): Promise<void> {
    const { row } = this;
    const matches = this.#role === "plain" ? "false" : `${row} IN (SELECT ${row} FROM ${pairs})`;
    const expired = reachedSql(this.#expiry?.instant, batch.watermark + (this.#expiry?.offsetMs ?? 0));
    const gone = `(${expired}${this.#role === "semi" ? " OR has_match" : ""}) IS TRUE`;
    // Spark's reports do not count the new rows that it has no need to store.
    const spent = this.#role === "outer" ? `(${expired} AND has_match)` : expired;
    const passing = this.#role === "semi" ? "has_match" : this.#isLeft ? "false" : spent;
    const values = this.columns.map((column, index) => `${columnSql(column)} AS v${index}`).join(", ");
    const fresh = [
      `CAST(${batch.id} AS BIGINT) AS arrived, -1 - ${row} AS place, ${values}, has_match AS matched, CAST(NULL AS BIGINT) AS stored_row`,
      `eligible AND NOT is_late AND ${passing} IS NOT TRUE AS touched, NOT is_late AND (NOT eligible OR ${gone}) AS deleted, CAST(is_late AS INTEGER) AS late`,
    ];
    // A plain side's stored rows change only by going, which needs none of their values.
    const kept = this.#role === "plain" ? this.columns.map(() => "NULL").join(", ") : values;
    const stored = `arrived, place, ${kept}, matched OR has_match, ${row}, false, ${gone}, 0`;
    const withMatches = (rows: string): string => `(SELECT *, ${matches} AS has_match FROM ${rows})`;
    return this.state.stage(
      batch,
      `SELECT ${fresh.join(", ")} FROM ${withMatches(this.#arrivals(batch))} UNION ALL SELECT ${stored} FROM ${withMatches(this.stored)} WHERE ${expired} OR (has_match AND NOT matched)`,
    );
  }

  /** The rows that this side shows by itself, as the columns of the result. */
  alone(shown: readonly Attribute[]): string[] {
    if (this.#role === "plain") return [];
    const list = shown.map(({ id, type }) => {
      const index = this.columns.findIndex((column) => column.id === id);
      return index < 0 ? `CAST(NULL AS ${storageType(type)})` : `v${index}`;
    });
    const test = this.#role === "semi" ? "matched" : "deleted AND NOT matched";
    return [`SELECT ${list.join(", ") || "NULL"} FROM ${this.state.changesName} WHERE ${test}`];
  }

  async closingWatermark(connection: Connection): Promise<number | undefined> {
    if (this.#role !== "outer" || !this.#expiry) return undefined;
    const latest = await latestInstant(connection, this.#expiry.instant, `${this.stored} WHERE NOT matched`);
    return latest === undefined ? undefined : latest - this.#expiry.offsetMs;
  }

  #arrivals({ lateWatermark }: OperatorBatch): string {
    const rows = `(SELECT -1 - rowid AS ${this.row}, ${this.#named("o")} FROM ${this.opening.table})`;
    return `(SELECT *, ${reachedSql(this.#time, lateWatermark)} IS TRUE AS is_late, ${this.#eligible} AS eligible FROM ${rows})`;
  }

  #named(prefix: string): string {
    return this.columns.map((column, index) => `${prefix}${index} AS ${columnSql(column)}`).join(", ");
  }
}

/** A join of two streams. Each side's new rows meet the other's stored and new rows, and are stored until they expire. */
export class StreamJoin implements StatefulOperator {
  readonly name = "symmetricHashJoin";
  readonly tables: readonly StateTable[];
  readonly description: readonly string[];
  readonly result: string;
  readonly followsWatermark: boolean;
  readonly openings: readonly Opening[];
  readonly #sides: readonly [Side, Side];
  readonly #pairs: string;
  readonly #pairColumns: string;
  readonly #condition: string;

  constructor({ type, left, right, conditions, columns }: TwoStreams, context: OperatorContext) {
    const { expressions } = context.execution.compiler;
    const leftRole = type === "semi" ? "semi" : type === "left" || type === "full" ? "outer" : "plain";
    this.#sides = [
      new Side("left", left, leftRole, context),
      new Side("right", right, type === "right" || type === "full" ? "outer" : "plain", context),
    ];
    this.tables = this.#sides.map(({ state }) => state);
    this.openings = this.#sides.map(({ opening }) => opening);
    const listed = (side: JoinSide): string =>
      side.columns.map((column) => `${column.name}: ${simpleString(column.type)}`).join(", ");
    this.description = [`${type} join of (${listed(left)}) and (${listed(right)})`];
    this.followsWatermark = left.expiry !== undefined || right.expiry !== undefined;
    this.#pairs = context.newTable("join_pairs");
    this.#condition = conditions.map((condition) => expressions.sql(condition)).join(" AND ");
    const paired = type === "semi" ? [] : columns.map(columnSql);
    this.#pairColumns = [...this.#sides.map(({ row }) => row), ...paired].join(", ");
    const parts = [
      ...(type === "semi" ? [] : [`SELECT ${paired.join(", ") || "NULL"} FROM ${this.#pairs}`]),
      ...this.#sides.flatMap((side) => side.alone(columns)),
    ];
    this.result = `(${parts.join(" UNION ALL ")})`;
  }

  async stage(batch: OperatorBatch): Promise<void> {
    const [left, right] = this.#sides;
    const [leftRows, rightRows] = await together(this.openings.map((opening) => open(batch, opening)));
    const meeting = (first: string, second: string): string =>
      `SELECT ${this.#pairColumns} FROM ${first} JOIN ${second} ON ${this.#condition}`;
    const meetings = [
      meeting(left.live(batch), right.live(batch)),
      ...(leftRows > 0 ? [meeting(left.live(batch), right.stored)] : []),
      ...(rightRows > 0 ? [meeting(left.stored, right.live(batch))] : []),
    ];
    await batch.fill(this.#pairs, meetings.join(" UNION ALL "));
    await together(this.#sides.map((side) => side.stage(batch, this.#pairs)));
  }

  async closingWatermark(connection: Connection): Promise<number | undefined> {
    const [left, right] = [
      await this.#sides[0].closingWatermark(connection),
      await this.#sides[1].closingWatermark(connection),
    ];
    return left === undefined || right === undefined ? (left ?? right) : Math.max(left, right);
  }
}
