/** The state table of `transformWithState`. Its columns are a stored format: see docs/transform-with-state.md. */
import { createHash } from "node:crypto";
import { fieldSql } from "../../dialect/storage.js";
import type { Connection } from "../../engine/duckdb/connection.js";
import { TableWriter } from "../../engine/duckdb/stages/table-pages.js";
import type { KeyStore } from "../../engine/duckdb/stages/transform-keys.js";
import { type DataType, simpleString, T } from "../../plan/data-type.js";
import type { Attribute } from "../../plan/resolved-expression.js";
import { type StateVariable, storedTypeOf } from "../../plan/state-transform.js";
import { type StateColumn, StateTable, stateColumn } from "../state/state-table.js";
import { sameKeysSql } from "./aggregate-parts.js";
import type { OperatorContext } from "./operator.js";

export const PROCESSOR_STATE_FORMAT = 1;
export const VARIABLE_PREFIX = "state_";

const TIMERS = T.array(T.bigint);

/** The name stands for the variable's type too, so one that is deleted and declared anew never meets its old values. */
function variableColumn(variable: StateVariable): StateColumn {
  const type = storedTypeOf(variable);
  const digest = createHash("sha256")
    .update(`${variable.name} ${simpleString(type)}`)
    .digest("hex");
  return stateColumn(`${VARIABLE_PREFIX}${digest.slice(0, 16)}`, variable.name, type);
}

/** A row for each key that has any state or timer. */
export class ProcessorState {
  readonly table: StateTable;
  readonly #keys: readonly Attribute[];
  readonly #variables: readonly StateVariable[];
  readonly #names: readonly string[];
  /** A table of the keys that the processor has changed in this batch. */
  readonly #saved: string;

  constructor(keys: readonly Attribute[], variables: readonly StateVariable[], { newTable }: OperatorContext) {
    const columns = variables.map(variableColumn);
    this.table = new StateTable(
      newTable,
      keys.map(({ name, type }, index) => stateColumn(`key${index}`, name, type)),
      [
        ...columns,
        stateColumn("timers", "timers", TIMERS),
        stateColumn("next_timer", "next timer", T.bigint),
        stateColumn("next_expiry", "next expiry", T.bigint),
      ],
    );
    this.#keys = keys;
    this.#variables = variables;
    this.#names = columns.map(({ name }) => name);
    this.#saved = newTable("saved");
  }

  /** Begins a batch. */
  async open(connection: Connection, timersDueBy: number | undefined): Promise<KeyStore> {
    const { name } = this.table;
    const { length } = this.#variables;
    const variableTypes = this.#variables.map(storedTypeOf);
    const savedTypes: DataType[] = [
      ...this.#keys.map(({ type }) => type),
      ...variableTypes,
      TIMERS,
      T.bigint,
      T.bigint,
      T.bigint,
    ];
    await connection.run(`DROP TABLE IF EXISTS ${this.#saved}`);
    await connection.createTable(this.#saved, savedTypes, []);
    const saved = new TableWriter(connection, this.#saved, savedTypes);
    const sameKeys = sameKeysSql(
      this.#keys.map(() => true),
      "touched",
      "kept",
    );
    const long = (time: number | undefined): bigint | null => (time === undefined ? null : BigInt(time));
    return {
      dueKeys: timersDueBy === undefined ? undefined : `${name} WHERE next_timer <= ${timersDueBy}`,
      types: [...variableTypes, TIMERS, T.bigint],
      columns: [...this.#names, "timers", "rowid AS stored_row"].map((column) => `kept.${column}`).join(", "),
      join: `LEFT JOIN ${name} AS kept ON ${sameKeys}`,
      stateOf: (stored) => ({
        variables: stored.slice(0, length),
        timers: ((stored[length] ?? []) as bigint[]).map(Number),
      }),
      save(key, { variables, timers, nextExpiry }, stored) {
        const times = [timers.length > 0 ? timers.map(BigInt) : null, long(timers[0]), long(nextExpiry)];
        saved.add([...key, ...variables, ...times, stored[length + 1]]);
      },
      flush: () => saved.flush(),
    };
  }

  /** The batch's changes: what the processor saved, and other keys' entries that have expired by `time`, if it is given. */
  changesSql(time: number | undefined): string {
    const saved = `${this.#saved} AS saved(${[...this.table.columnNames, "stored_row"].join(", ")})`;
    const rows = [`SELECT *, true AS touched FROM ${saved}`];
    if (time !== undefined)
      rows.push(this.#expiringSql(time, `rowid NOT IN (SELECT stored_row FROM ${saved} WHERE stored_row IS NOT NULL)`));
    const isEmpty = [...this.#names, "timers"].map((name) => `${name} IS NULL`).join(" AND ");
    return `SELECT *, ${isEmpty} AS deleted, 0 AS late FROM (${rows.join(" UNION ALL BY NAME ")})`;
  }

  /** It is done in SQL, so that a key with nothing else to do never becomes a JavaScript object. */
  #expiringSql(time: number, condition: string): string {
    const lives = (entry: string): string => `(${fieldSql(entry, 1)} <= ${time}) IS NOT TRUE`;
    const parts = this.#variables.map(({ kind }, index) => {
      const name = this.#names[index];
      if (kind === "value")
        return { kept: `CASE WHEN ${lives(name)} THEN ${name} END AS ${name}`, expiry: fieldSql(name, 1) };
      const live = `list_filter(${name}, lambda entry: ${lives("entry")})`;
      return {
        kept: `CASE WHEN len(${live}) > 0 THEN ${live} END AS ${name}`,
        expiry: `list_min(list_transform(${name}, lambda entry: ${fieldSql("entry", 1)}))`,
      };
    });
    const keys = this.table.keys.map(({ name }) => name);
    const list = [...keys, ...parts.map(({ kept }) => kept), "timers", "next_timer", "rowid AS stored_row"];
    const expiries = [...parts.map(({ expiry }) => expiry), "CAST(NULL AS BIGINT)"];
    const rows = `SELECT ${list.join(", ")} FROM ${this.table.name} WHERE next_expiry <= ${time} AND ${condition}`;
    return `SELECT *, least(${expiries.join(", ")}) AS next_expiry, false AS touched FROM (${rows})`;
  }
}
