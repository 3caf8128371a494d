import type { Field } from "../../plan/data-type.js";
import { placementOf, withPartitionNumber } from "../../plan/placement.js";
import type { HeldTable } from "../../plan/relation.js";
import type { ResolvedRelation } from "../../plan/resolved-relation.js";
import type { ValueRow } from "../../plan/value.js";
import type { Execution } from "./execution.js";

/** A query's rows in a table, which spills like any other. Its columns are `o0`, `o1` and so on. */
export interface HeldRows extends HeldTable {
  readonly count: number;
}

export async function holdRows(plan: ResolvedRelation, purpose: string, execution: Execution): Promise<HeldRows> {
  const name = execution.runtime.database.newTableName(purpose);
  const create = (sql: string): Promise<{ getRows(): Promise<unknown[][]> }> =>
    execution.connection.run(`CREATE TABLE ${name} AS ${sql}`);
  const [[count]] = await (await execution.runPlan(plan, create)).getRows();
  return heldRows(name, Number(count));
}

/** A closure made in `holdRows` would keep its execution alive, and with it every checkpoint that the query read. */
export function heldRows(name: string, count: number): HeldRows {
  return { name: () => name, count };
}

export const PAGE_ROWS = 16_384;

export function pageOf(
  rows: HeldRows,
  schema: readonly Field[],
  start: number,
  { connection }: Execution,
): Promise<ValueRow[]> {
  const sql = `FROM ${rows.name()} WHERE rowid >= ${start} AND rowid < ${start + PAGE_ROWS}`;
  return connection.rows(
    sql,
    schema.map(({ type }) => type),
  );
}

export async function releaseRows(rows: HeldRows, { connection }: Execution): Promise<void> {
  await connection.run(`DROP TABLE ${rows.name()}`);
}

/** A plan that reads a table which holds the rows of `withPartitionNumber(part) ?? part`. */
export function storedRows(part: ResolvedRelation, table: HeldTable): ResolvedRelation {
  const numbered = withPartitionNumber(part);
  // A column that is shown twice is stored twice, but a leaf must not give one id twice.
  const output = (numbered ?? part).output.map((attribute, index, all) =>
    all.findIndex(({ id }) => id === attribute.id) === index
      ? attribute
      : { ...attribute, id: Number.MAX_SAFE_INTEGER - index },
  );
  const placement = numbered && placementOf(part);
  return { kind: "project", input: { kind: "held", table, output }, computed: [], output: part.output, placement };
}
