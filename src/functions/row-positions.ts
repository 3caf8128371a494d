import { T } from "../plan/data-type.js";
import { type FunctionDefinition, macro, scalar } from "./definition.js";
import { position } from "./random/position.js";

export const rowPositionFunctions: readonly FunctionDefinition[] = [
  macro({ name: "distributed_sequence_id", internal: true, parameters: [], expand: (_, build) => position(build) }),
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
