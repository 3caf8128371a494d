import { T } from "../plan/data-type.js";
import type { Resolved, ResolvedOf, ResolvedOrder } from "../plan/resolved-expression.js";
import { aggregate, type Builder, type FunctionDefinition, macro, scalar } from "./definition.js";

/** A window function over all the rows. With no order, it takes them as they come. */
export function overAllRows(fn: Resolved, orderBy: readonly ResolvedOrder[] = []): ResolvedOf<"window"> {
  const { type, nullable, label } = fn;
  return {
    kind: "window",
    child: fn as ResolvedOf<"aggregate">,
    spec: { partitionBy: [], orderBy },
    type,
    nullable,
    label,
  };
}

function rowIndex(_: readonly Resolved[], build: Builder): Resolved {
  return overAllRows(build.call("row_index"));
}

export const rowPositionFunctions: readonly FunctionDefinition[] = [
  aggregate({
    name: "row_index",
    internal: true,
    window: "value",
    parameters: [],
    returns: T.bigint,
    nullable: false,
    sql: (_, call) => `${call.fold("row_number", [])} - 1`,
  }),
  macro({ name: "distributed_sequence_id", internal: true, parameters: [], expand: rowIndex }),
  // For rows that come from files, the analyzer puts in the name.
  scalar({ name: "input_file_name", parameters: [], returns: T.string, nullable: false, sql: () => "''" }),
  // Rows that nothing has repartitioned are all in one partition. For others, the analyzer puts in their number.
  scalar({
    name: "spark_partition_id",
    parameters: [],
    returns: T.int,
    nullable: false,
    label: () => "SPARK_PARTITION_ID()",
    sql: () => "CAST(0 AS INTEGER)",
  }),
];
