import { columnSql, fieldSql, structSql } from "../../dialect/storage.js";
import { groupKeySql } from "../../engine/duckdb/compile/grouping.js";
import { wantedFor } from "../../engine/duckdb/compile/select.js";
import { simpleString, T } from "../../plan/data-type.js";
import { type Attribute, type Resolved, reference } from "../../plan/resolved-expression.js";
import type { ResolvedRelation } from "../../plan/resolved-relation.js";
import { StateTable, stateColumn } from "../state/state-table.js";
import { sameKeysSql } from "./aggregate-parts.js";
import { withArrival } from "./arrival.js";
import { instantSql, type OperatorBatch, type OperatorContext, reachedSql, type StatefulOperator } from "./operator.js";

export interface Duplicates {
  readonly input: ResolvedRelation;
  readonly keys: readonly Resolved[];
  /** The columns of the result. */
  readonly columns: readonly Attribute[];
  /** The event time by which late rows are dropped. If it is also a key, keys are forgotten by it. */
  readonly time?: Resolved;
  /** Forgets a key this long after the event time of its first row. */
  readonly withinMs?: number;
  /** Set if any row of a key will do, in any order. */
  readonly unordered?: boolean;
}

/** Lets through the first row of each key, and remembers the keys. */
export class Deduplication implements StatefulOperator {
  readonly name: string;
  readonly tables: readonly [StateTable];
  readonly description: readonly string[];
  readonly result: string;
  readonly followsWatermark = true;
  /** The instant at which a stored key is forgotten, if ever. */
  readonly expiry: string | undefined;
  readonly #changes: (late: string, expired: string) => string;
  readonly #inputTime: string | undefined;

  constructor({ input, keys, columns, time, withinMs, unordered }: Duplicates, context: OperatorContext) {
    const { compiler } = context.execution;
    const { expressions } = compiler;
    const within = withinMs !== undefined;
    const stored = keys.map(({ label, type }, index) => stateColumn(`key${index}`, label, type));
    const state = new StateTable(
      context.newTable,
      stored,
      within ? [stateColumn("expires", "expires", T.timestamp)] : [],
    );
    const timeKey = time ? keys.indexOf(time) : -1;
    this.name = within ? "dedupeWithinWatermark" : "dedupe";
    this.tables = [state];
    this.description = [
      within ? "drop duplicates within the watermark" : "drop duplicates",
      ...keys.map(({ label, type }) => `by ${label}: ${simpleString(type)}`),
    ];
    this.expiry = within ? "expires" : timeKey < 0 ? undefined : instantSql(`key${timeKey}`, keys[timeKey].type);
    this.#inputTime = time && instantSql(expressions.sql(time), time.type);

    const keyOf = ({ id }: Attribute): number => keys.findIndex((key) => key.kind === "column" && key.id === id);
    const others = columns.filter((column) => keyOf(column) < 0);
    const shown = columns.map((column) =>
      keyOf(column) < 0 ? fieldSql("first_row", others.indexOf(column)) : `key${keyOf(column)}`,
    );
    this.result = `(SELECT ${shown.join(", ") || "NULL"} FROM ${state.changesName} WHERE touched${unordered ? "" : " ORDER BY first_arrival"})`;

    const wanted = wantedFor([...keys, ...columns.map(reference), ...(time ? [time] : [])]);
    const rows = unordered ? compiler.from(input, wanted) : withArrival(input, wanted, context);
    const first = (value: string): string => (unordered ? `any_value(${value})` : `arg_min(${value}, arrival)`);
    // Spark reads a null event time as 1970.
    const expires = `coalesce(${this.#inputTime}, TIMESTAMP '1970-01-01') + to_milliseconds(${withinMs})`;
    const keySql = keys.map(
      (key, index) => `${groupKeySql(expressions.sql(key), key.type, expressions.context)} AS key${index}`,
    );
    const firsts = [
      "count(*) AS row_count",
      ...(others.length > 0 ? [`${first(structSql(others.map(columnSql)))} AS first_row`] : []),
      ...(unordered ? [] : ["min(arrival) AS first_arrival"]),
      ...(within ? [`${first(expires)} AS expires`] : []),
    ];
    const groupBy = ["is_late", ...stored.map(({ name }) => name)].join(", ");
    const known = sameKeysSql(
      keys.map(({ nullable }) => nullable),
      "fresh",
      "kept",
    );
    this.#changes = (late, expired) => {
      const fresh = `SELECT ${[`${late} IS TRUE AS is_late`, ...keySql, ...firsts].join(", ")} FROM ${rows} GROUP BY ${groupBy}`;
      const flags = `NOT is_late AS touched, NOT is_late AND ${expired} IS TRUE AS deleted, CASE WHEN is_late THEN row_count ELSE 0 END AS late`;
      const unseen = `SELECT fresh.* FROM (${fresh}) AS fresh LEFT JOIN ${state.name} AS kept ON ${known} WHERE is_late OR kept.rowid IS NULL`;
      return `SELECT *, CAST(NULL AS BIGINT) AS stored_row, ${flags} FROM (${unseen})`;
    };
  }

  stage(batch: OperatorBatch): Promise<void> {
    const [state] = this.tables;
    const expired = reachedSql(this.expiry, batch.watermark);
    const own = this.#changes(reachedSql(this.#inputTime, batch.lateWatermark), expired);
    return state.stage(batch, this.expiry ? `${own} UNION ALL BY NAME ${state.deletingSql(expired)}` : own);
  }
}
