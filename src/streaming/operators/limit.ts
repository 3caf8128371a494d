import { columnSql } from "../../dialect/storage.js";
import { T } from "../../plan/data-type.js";
import type { Attribute } from "../../plan/resolved-expression.js";
import type { ResolvedRelation } from "../../plan/resolved-relation.js";
import { StateTable, stateColumn } from "../state/state-table.js";
import { withArrival } from "./arrival.js";
import type { OperatorBatch, OperatorContext, StatefulOperator } from "./operator.js";

/** Lets through a stream's first rows, and remembers how many those have been. */
export class StreamLimit implements StatefulOperator {
  readonly name = "globalLimit";
  readonly tables: readonly [StateTable];
  readonly description = ["limit"];
  readonly result: string;
  readonly followsWatermark = false;
  readonly #taking: string;

  constructor(input: ResolvedRelation, columns: readonly Attribute[], count: number, context: OperatorContext) {
    const state = new StateTable(context.newTable, [], [stateColumn("taken", "rows taken", T.bigint)]);
    const rows = withArrival(
      input,
      columns.map(({ id }) => id),
      context,
    );
    const room = `${count} - (SELECT coalesce(max(taken), 0) FROM ${state.name})`;
    this.tables = [state];
    this.result = context.newTable("limit");
    this.#taking = `SELECT ${columns.map(columnSql).join(", ") || "NULL"} FROM ${rows} WHERE arrival <= ${room} ORDER BY arrival`;
  }

  async stage(batch: OperatorBatch): Promise<void> {
    const [state] = this.tables;
    const taken = await batch.fill(this.result, this.#taking);
    const flags = "max(rowid) AS stored_row, true AS touched, false AS deleted, 0 AS late";
    await state.stage(
      batch,
      `SELECT coalesce(max(taken), 0) + ${taken} AS taken, ${flags} FROM ${state.name} HAVING ${taken} > 0`,
    );
  }
}
