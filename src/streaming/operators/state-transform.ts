import type { Connection } from "../../engine/duckdb/connection.js";
import type { Execution } from "../../engine/duckdb/execution.js";
import { byKeySql, type Transform, transformKeys } from "../../engine/duckdb/stages/transform-keys.js";
import { MillraceError } from "../../errors/millrace-error.js";
import { simpleString, T } from "../../plan/data-type.js";
import type { Attribute } from "../../plan/resolved-expression.js";
import type { Declarations } from "../../plan/state-transform.js";
import type { StoredTable } from "../journal.js";
import type { StateTable } from "../state/state-table.js";
import { inArrivalOrder } from "./arrival.js";
import { instantSql, type OperatorBatch, type OperatorContext, reachedSql, type StatefulOperator } from "./operator.js";
import { PROCESSOR_STATE_FORMAT, ProcessorState, VARIABLE_PREFIX } from "./processor-state.js";

/** `transformWithState` on a stream. Only the keys that have rows or due timers reach the processor. */
export class StreamTransform implements StatefulOperator {
  readonly name = "transformWithStateExec";
  readonly tables: readonly [StateTable];
  readonly description: readonly string[];
  readonly result: string;
  readonly followsWatermark: boolean;
  readonly #hasEventTimers: boolean;
  readonly #node: Transform;
  readonly #declared: Declarations;
  readonly #state: ProcessorState;
  readonly #execution: Execution;
  readonly #inputs: readonly { readonly table: string; readonly query: string }[];
  readonly #keysTable: string;
  readonly #inputTime: string | undefined;
  /** Whether a quiet spell has fired the timers since the last row. */
  #flushed = false;

  /** `time` is the input's column by which late rows are dropped. */
  constructor(node: Transform, declared: Declarations, time: Attribute | undefined, context: OperatorContext) {
    const { timeMode } = node.function;
    const { output } = node.inputs[0];
    const keys = output.slice(0, node.keyCount);
    this.#node = node;
    this.#declared = declared;
    this.#execution = context.execution;
    this.#state = new ProcessorState(keys, declared.variables, context);
    this.#inputs = node.inputs.map((input) => ({
      table: context.newTable("transform_rows"),
      query: context.execution.compiler.query(inArrivalOrder(input, context)),
    }));
    this.#keysTable = context.newTable("transform_keys");
    this.#inputTime = time && instantSql(`o${output.findLastIndex(({ id }) => id === time.id)}`, time.type);
    this.tables = [this.#state.table];
    this.result = context.newTable("transform");
    this.followsWatermark = timeMode !== "ProcessingTime";
    this.#hasEventTimers = timeMode === "EventTime";
    this.description = [
      `transform with state, format ${PROCESSOR_STATE_FORMAT}, time mode ${timeMode}`,
      ...keys.map(({ name, type }) => `by ${name}: ${simpleString(type)}`),
    ];
  }

  /** A variable may be added, or deleted by name. Any other change would lose or misread its values. */
  checkStored([{ values }]: readonly StoredTable[], location: string): void {
    const current = this.#state.table.values;
    const lost = values.find(
      ({ name, label }) =>
        name.startsWith(VARIABLE_PREFIX) &&
        !current.some((column) => column.name === name) &&
        !this.#declared.deleted.includes(label),
    );
    if (!lost) return;
    const retyped = this.#declared.variables.some(({ name }) => name === lost.label);
    const fault = retyped
      ? "declares with another kind or schema. Give the new one another name"
      : "no longer declares";
    const advice = `To give up its values, call handle.deleteIfExists(${JSON.stringify(lost.label)}) in init().`;
    throw new MillraceError(
      "STATE_STORE_VALUE_SCHEMA_NOT_COMPATIBLE",
      `The checkpoint at ${location} holds the state \`${lost.label}\`, which the processor ${fault}. ${advice}`,
    );
  }

  async stage(batch: OperatorBatch): Promise<void> {
    const [node, execution, state] = [this.#node, this.#execution, this.#state];
    const { timeMode } = node.function;
    const inputs = this.#inputs.slice(0, batch.id === 0 ? 2 : 1);
    for (const [side, { table, query }] of inputs.entries()) {
      const late = reachedSql(side === 0 ? this.#inputTime : undefined, batch.lateWatermark);
      if ((await batch.fill(table, byKeySql(node, side, query, execution, late))) > 0) this.#flushed = false;
    }
    const timersDueBy = { None: undefined, ProcessingTime: batch.time, EventTime: batch.watermark }[timeMode];
    const run = {
      variables: this.#declared.variables,
      inputs: inputs.map(({ table }) => table),
      keys: this.#keysTable,
      output: this.result,
      watermark: batch.watermark,
      timersDueBy,
      store: await state.open(execution.connection, timersDueBy),
    };
    await transformKeys(node, run, execution);
    await this.#checkOutputTimes(batch);
    const flags = "false AS touched, false AS deleted, count(*) AS late";
    const late = `SELECT ${flags} FROM ${inputs[0].table} WHERE is_late HAVING count(*) > 0`;
    const changes = state.changesSql(timeMode === "ProcessingTime" ? batch.time : undefined);
    await state.table.stage(batch, `${changes} UNION ALL BY NAME ${late}`);
  }

  async nextTimer(connection: Connection): Promise<number | undefined> {
    return this.#node.function.timeMode === "ProcessingTime" ? this.#timeOf("min(next_timer)", connection) : undefined;
  }

  /** With `idleTimeout`, a quiet input fires the timers that wait. Those that they set must not move the watermark on for ever. */
  async closingWatermark(connection: Connection): Promise<number | undefined> {
    if (!this.#hasEventTimers || this.#flushed) return undefined;
    this.#flushed = true;
    return this.#timeOf("max(timers[-1])", connection);
  }

  async #timeOf(aggregate: string, connection: Connection): Promise<number | undefined> {
    const [[time]] = await connection.rows(`SELECT ${aggregate} FROM ${this.#state.table.name}`, [T.bigint]);
    return time === null ? undefined : Number(time);
  }

  /** The operators after this one would drop such a row as late, and unseen. */
  async #checkOutputTimes(batch: OperatorBatch): Promise<void> {
    const { eventTime, output } = this.#node;
    if (!eventTime) return;
    const column = `o${output.indexOf(eventTime)}`;
    const sql = `SELECT epoch_ms(min(${column})) FROM ${this.result} WHERE ${reachedSql(column, batch.lateWatermark)}`;
    const [[earliest]] = await batch.rows(sql, [T.bigint]);
    if (earliest === null) return;
    const fault = `The processor emitted a row whose \`${eventTime.name}\` is ${earliest} ms, but the watermark has reached ${batch.lateWatermark} ms.`;
    const advice = "Give rows a later time, such as that of an input row or the current watermark.";
    throw new MillraceError("EMITTING_ROWS_OLDER_THAN_WATERMARK_NOT_ALLOWED", `${fault} ${advice}`);
  }
}
