import type { Connection } from "../../engine/duckdb/connection.js";
import { StateTable } from "../state/state-table.js";
import { type Aggregate, AggregateParts, sameKeysSql } from "./aggregate-parts.js";
import {
  instantSql,
  latestInstant,
  type Opening,
  type OperatorBatch,
  type OperatorContext,
  reachedSql,
  type StatefulOperator,
} from "./operator.js";
import { groupsByPanesSql } from "./panes.js";

const SHOWN = { append: "deleted", update: "touched" };

/**
 * A running GROUP BY. Each batch aggregates its own rows, joins the result to the state once, and so finds the new
 * value of every group that it touches.
 */
export class StreamingAggregation implements StatefulOperator {
  readonly name = "stateStoreSave";
  readonly tables: readonly [StateTable];
  readonly description: readonly string[];
  readonly result: string;
  readonly followsWatermark: boolean;
  /** The batch's own groups. */
  readonly openings: readonly [Opening];
  readonly #holdsOutput: boolean;
  /** A row's event time, in the state and in its changes. */
  readonly #instant: string | undefined;
  /** The groups that the batch touches, with their new values and `stored_row`, from a FROM item with the opening's rows. */
  readonly #merged: (fresh: string) => string;

  /** `timeKey` is the position of the key by which the watermark closes groups, or -1. */
  constructor(node: Aggregate, timeKey: number, context: OperatorContext) {
    const { mode } = context;
    const parts = new AggregateParts(node, context);
    const state = new StateTable(context.newTable, parts.keys, parts.values);
    const keys = parts.keys.map(({ name }) => name);
    state.view = { schema: node.output, columns: [...keys, ...parts.results] };
    this.tables = [state];
    this.description = parts.description;
    this.followsWatermark = mode !== "complete";
    this.#holdsOutput = mode === "append";
    this.#instant = timeKey < 0 ? undefined : instantSql(keys[timeKey], node.groups[timeKey].attribute.type);
    const rows = mode === "complete" ? state.name : `${state.changesName} WHERE ${SHOWN[mode]}`;
    this.result = `(SELECT ${state.view.columns.join(", ") || "NULL"} FROM ${rows})`;

    const partials = [...parts.keySql.map((sql, index) => `${sql} AS ${keys[index]}`), ...parts.partials];
    const groupBy = keys.map((_, index) => index + 1).join(", ") || "()";
    const sql =
      groupsByPanesSql(node, parts, context.execution.compiler) ??
      `SELECT ${partials.join(", ") || "count(*)"} FROM ${parts.input} GROUP BY ${groupBy}`;
    this.openings = [{ table: context.newTable("groups"), sql }];
    const merged = parts.merged(
      (name) => `kept.${name}`,
      (name) => `fresh.${name}`,
    );
    const values = parts.values.map(
      ({ name }, index) => `CASE WHEN kept.rowid IS NULL THEN fresh.${name} ELSE ${merged[index]} END AS ${name}`,
    );
    const list = [...keys.map((name) => `fresh.${name}`), ...values, "kept.rowid AS stored_row"];
    const nullable = node.groups.map(({ attribute }) => attribute.nullable);
    this.#merged = (fresh) =>
      `SELECT ${list.join(", ")} FROM ${fresh} AS fresh LEFT JOIN ${state.name} AS kept ON ${sameKeysSql(nullable, "fresh", "kept")}`;
  }

  stage(batch: OperatorBatch): Promise<void> {
    const [state] = this.tables;
    const [opening] = this.openings;
    const merged = this.#merged(batch.filledAhead(opening) === undefined ? `(${opening.sql})` : opening.table);
    if (!this.#instant)
      return state.stage(batch, `SELECT *, true AS touched, false AS deleted, 0 AS late FROM (${merged})`);
    const [late, closed] = [batch.lateWatermark, batch.watermark].map((time) => reachedSql(this.#instant, time));
    const flags = `${late} IS NOT TRUE AS touched, (${closed} AND NOT ${late}) IS TRUE AS deleted, CAST(${late} IS TRUE AS INTEGER) AS late`;
    const own = `SELECT * REPLACE (CASE WHEN ${late} THEN NULL ELSE stored_row END AS stored_row), ${flags} FROM (${merged})`;
    const untouched = "rowid NOT IN (SELECT stored_row FROM own WHERE stored_row IS NOT NULL)";
    return state.stage(
      batch,
      `WITH own AS MATERIALIZED (${own}) FROM own UNION ALL BY NAME ${state.deletingSql(`${closed} AND ${untouched}`)}`,
    );
  }

  async closingWatermark(connection: Connection): Promise<number | undefined> {
    return this.#holdsOutput && this.#instant
      ? latestInstant(connection, this.#instant, this.tables[0].name)
      : undefined;
  }
}
