import { fieldSql, structSql } from "../../dialect/storage.js";
import { partitionBy, withSessionStart } from "../../engine/duckdb/compile/sessions.js";
import type { Connection } from "../../engine/duckdb/connection.js";
import { floorDivideSql } from "../../functions/datetime/time-sql.js";
import type { TypeOf } from "../../plan/data-type.js";
import { StateTable, stateColumn } from "../state/state-table.js";
import { type Aggregate, AggregateParts } from "./aggregate-parts.js";
import {
  latestInstant,
  type OperatorBatch,
  type OperatorContext,
  reachedSql,
  type StatefulOperator,
} from "./operator.js";

const SESSION = structSql(["session_start", "session_end"]);

/**
 * A GROUP BY whose sessions merge. A batch cuts time into slots as long as its shortest gap, so that a key's rows in one
 * slot are in one session, and only slots need sorting. It lines them up with the stored sessions of their keys,
 * aggregates the rows of each merged session, and folds in the stored ones. For aggregates that depend on order, each run
 * of rows between two stored sessions is aggregated by itself, and all are folded in time order.
 */
export class SessionAggregation implements StatefulOperator {
  readonly name = "sessionWindowStateStoreSaveExec";
  readonly tables: readonly [StateTable];
  readonly description: readonly string[];
  readonly result: string;
  readonly followsWatermark: boolean;
  readonly #parts: AggregateParts;
  readonly #sessionKey: number;
  readonly #dropsLate: boolean;
  /** The names of the other keys. */
  readonly #keys: readonly string[];

  constructor(node: Aggregate, sessionKey: number, hasWatermark: boolean, context: OperatorContext) {
    const parts = new AggregateParts(node, context);
    const others = parts.keys.toSpliced(sessionKey, 1);
    const [{ type }] = (node.groups[sessionKey].attribute.type as TypeOf<"struct">).fields;
    const state = new StateTable(
      context.newTable,
      [...others, stateColumn("session_start", "session start", type)],
      [stateColumn("session_end", "session end", type), ...parts.values],
    );
    const keys = parts.keys.map(({ name }) => name);
    state.view = { schema: node.output, columns: [...keys.with(sessionKey, SESSION), ...parts.results] };
    this.tables = [state];
    this.description = ["sessions", ...parts.description];
    this.followsWatermark = context.mode !== "complete";
    const rows = this.followsWatermark ? `${state.changesName} WHERE deleted AND absorbed IS NULL` : state.name;
    this.result = `(SELECT ${state.view.columns.join(", ")} FROM ${rows})`;
    this.#parts = parts;
    this.#sessionKey = sessionKey;
    this.#dropsLate = hasWatermark;
    this.#keys = keys.toSpliced(sessionKey, 1);
  }

  stage(batch: OperatorBatch): Promise<void> {
    const [state] = this.tables;
    const closed = reachedSql(this.followsWatermark ? "session_end" : undefined, batch.watermark);
    const absorbed = "FROM kept WHERE stored_row NOT IN (SELECT stored_row FROM merged WHERE stored_row IS NOT NULL)";
    const changes = [
      `SELECT *, true AS touched, ${closed} AS deleted, 0 AS late FROM merged`,
      `SELECT *, false AS touched, true AS deleted, 0 AS late, true AS absorbed ${absorbed}`,
      state.deletingSql(`${closed} AND rowid NOT IN (SELECT stored_row FROM kept)`),
      `SELECT false AS touched, false AS deleted, count(*) AS late FROM (SELECT DISTINCT ${this.#keys.join(", ")}, span FROM given WHERE is_late)`,
    ];
    return state.stage(batch, `WITH ${this.#steps(batch).join(", ")} ${changes.join(" UNION ALL BY NAME ")}`);
  }

  async closingWatermark(connection: Connection): Promise<number | undefined> {
    return this.followsWatermark ? latestInstant(connection, "session_end", this.tables[0].name) : undefined;
  }

  #steps({ lateWatermark }: OperatorBatch): string[] {
    const parts = this.#parts;
    const [state] = this.tables;
    const keys = this.#keys.join(", ");
    const named = parts.keySql.map((sql, index) => `${sql} AS ${index === this.#sessionKey ? "span" : `key${index}`}`);
    const [start, end] = [fieldSql("span", 0), fieldSql("span", 1)];
    const late = reachedSql(this.#dropsLate ? end : undefined, lateWatermark);
    const sameKeys = (other: string): string =>
      this.#keys.map((key) => `slots.${key} IS NOT DISTINCT FROM ${other}.${key}`).join(" AND ");
    const shortestGap = `(SELECT min(epoch_us(${end}) - epoch_us(${start})) AS gap FROM given)`;
    const slot = `${floorDivideSql(`epoch_us(${start})`, "gap")} AS slot`;
    const lined = `(FROM slots UNION ALL BY NAME SELECT ${keys}, ${SESSION} AS span, stored_row FROM kept)`;
    const members = [
      `SELECT live.*, session_start FROM live JOIN lined AS slots ON ${sameKeys("live")} AND slots.slot = live.slot`,
      "FROM lined WHERE stored_row IS NOT NULL",
    ];
    const run = parts.ordered ? `count(stored_row) OVER (${partitionBy(this.#keys)} ORDER BY ${start})` : "0";
    const inTimeOrder = parts.ordered ? ` REPLACE (row_number() OVER (ORDER BY ${start}, arrival) AS arrival)` : "";
    const values = parts.values.map(({ name }) => name);
    const fresh = [keys, "session_start", "2 * run + 1 AS place", `max(${end}) AS session_end`, ...parts.partials];
    const stored = [
      `placed.* EXCLUDE (start), CASE WHEN start = placed.session_start THEN stored_row END AS same_row, session_end`,
      ...values,
    ];
    const storedPlaces = `SELECT ${keys}, session_start, 2 * run AS place, ${start} AS start, stored_row FROM placed WHERE stored_row IS NOT NULL`;
    const pieces = [
      `SELECT ${fresh.join(", ")} FROM placed WHERE stored_row IS NULL GROUP BY ${keys}, session_start, run`,
      `SELECT ${stored.join(", ")} FROM (${storedPlaces}) AS placed JOIN kept USING (stored_row)`,
    ];
    const whole = [
      keys,
      "session_start",
      "max(session_end) AS session_end",
      "max(same_row) AS stored_row",
      this.#foldSql(),
    ];
    const unpacked = values.map((name) => `, struct_extract(folded, '${name}') AS ${name}`).join("");
    return [
      `given AS MATERIALIZED (SELECT *, ${late} AS is_late FROM (SELECT *, ${named.join(", ")} FROM ${parts.input}))`,
      `live AS NOT MATERIALIZED (SELECT given.*, ${slot} FROM given, ${shortestGap} WHERE NOT is_late)`,
      `slots AS MATERIALIZED (SELECT ${keys}, slot, ${structSql([`min(${start})`, `max(${end})`])} AS span FROM live GROUP BY ${keys}, slot)`,
      `kept AS MATERIALIZED (SELECT ${state.columnNames.map((name) => `state.${name}`).join(", ")}, state.rowid AS stored_row FROM ${state.name} AS state SEMI JOIN slots ON ${sameKeys("state")})`,
      `lined AS MATERIALIZED (FROM ${withSessionStart(lined, this.#keys, "span")})`,
      `placed AS ${parts.ordered ? "" : "NOT "}MATERIALIZED (SELECT *${inTimeOrder}, ${run} AS run FROM (${members.join(" UNION ALL BY NAME ")}))`,
      `pieces AS (${pieces.join(" UNION ALL BY NAME ")})`,
      `merged AS MATERIALIZED (SELECT * EXCLUDE (folded)${unpacked} FROM (SELECT ${whole.join(", ")} FROM pieces GROUP BY ${keys}, session_start))`,
    ];
  }

  /** A struct of the values of a session's pieces, merged. */
  #foldSql(): string {
    const names = this.#parts.values.map(({ name }) => name);
    if (names.length === 0) return "NULL AS folded";
    const packed = (values: readonly string[]): string =>
      `struct_pack(${names.map((name, index) => `${name} := ${values[index]}`).join(", ")})`;
    const merged = this.#parts.merged(
      (name) => `struct_extract(earlier, '${name}')`,
      (name) => `struct_extract(later, '${name}')`,
    );
    const order = this.#parts.ordered ? " ORDER BY place" : "";
    return `list_reduce(list(${packed(names)}${order}), lambda earlier, later: ${packed(merged)}) AS folded`;
  }
}
