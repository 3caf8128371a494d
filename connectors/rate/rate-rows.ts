/** What the two rate sources share: their columns, and rows that are counted out in the engine. */
import { jsonChange } from "../../src/contracts/checkpoint.js";
import { option } from "../../src/contracts/options.js";
import type { Slice } from "../../src/contracts/source.js";
import { unsupported } from "../../src/errors/millrace-error.js";
import { type Field, field, T } from "../../src/plan/data-type.js";
import type { ReadRequest } from "../../src/plan/relation.js";

export const POSITION_KEY = "position";

export const PARTITION_OPTIONS = {
  numPartitions: option.integer("Accepted for Spark's sake. The rows do not depend on it.", 1),
};

export function rateSchema({ format, schema, paths }: ReadRequest): Field[] {
  if (schema || paths.length > 0)
    throw unsupported(`a schema or a path on the ${format} source`, "Its columns are `timestamp` and `value`.");
  return [field("timestamp", T.timestamp), field("value", T.bigint)];
}

/** The values from `first` up to `end`, with times in milliseconds that start at `time` and lie `step` apart. */
export interface RateRows {
  readonly first: number;
  readonly end: number;
  readonly time: number;
  readonly step: number;
}

export function rateSlice(
  { first, end, time, step }: RateRows,
  position: object,
  rest: Pick<Slice, "endOffset" | "committed">,
): Slice {
  const millis = `${time} + CAST(round((range - ${first}) * CAST('${step}' AS DOUBLE)) AS BIGINT)`;
  return {
    data: {
      kind: "generated",
      sql: `SELECT epoch_ms(${millis}), range FROM range(${first}, ${end})`,
      count: end - first,
    },
    lost: [],
    malformedRows: 0,
    progress: [jsonChange(POSITION_KEY, position)],
    unchanged: async () => true,
    ...rest,
  };
}
