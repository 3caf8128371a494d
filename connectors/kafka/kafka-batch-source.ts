import { createHash } from "node:crypto";
import type { BatchSource } from "../../src/contracts/batch-connector.js";
import { readOptions } from "../../src/contracts/options.js";
import { MillraceError } from "../../src/errors/millrace-error.js";
import type { ValueRow } from "../../src/plan/value.js";
import { Cluster } from "./cluster.js";
import {
  atMark,
  dataLossHandler,
  EARLIEST,
  LATEST,
  listOffsets,
  nameOf,
  type OffsetRange,
  type OnDataLoss,
  offsetAt,
  positionsIn,
} from "./offsets.js";
import { SOURCE_OPTIONS } from "./options.js";
import { type Reading, readPages } from "./records.js";
import {
  type Bound,
  boundOf,
  describeRead,
  kafkaSchema,
  requirePartitions,
  resolveBound,
  type SourceValues,
  subscriptionOf,
} from "./subscription.js";

/** It is checked only when rows are read, since a view of the same options may be for a stream. */
function checkBound({ option, byTime, at }: Bound, barred: number, word: string): void {
  const marks = typeof at === "number" ? [at] : positionsIn(at).map(({ offset }) => offset);
  if (!byTime && marks.includes(barred))
    throw new MillraceError("INVALID_OPTION_VALUE", `In a batch read, \`${option}\` cannot be ${word} (${barred}).`);
}

async function rangesOf(values: SourceValues, cluster: Cluster, onDataLoss: OnDataLoss): Promise<OffsetRange[]> {
  const [starting, ending] = [boundOf("starting", values, EARLIEST), boundOf("ending", values, LATEST)];
  checkBound(starting, LATEST, "latest");
  checkBound(ending, EARLIEST, "earliest");
  const partitions = await requirePartitions(cluster, subscriptionOf(values));
  const starts = await resolveBound(
    starting,
    partitions,
    cluster,
    values.startingOffsetsByTimestampStrategy === "latest",
  );
  const ends = await resolveBound(ending, partitions, cluster, true);
  const latest = await listOffsets(cluster, atMark(partitions, LATEST));
  return partitions.map((partition) => {
    const [offset, end, last] = [starts, ends, latest].map((offsets) => offsetAt(offsets, partition) as number);
    if (offset > end)
      throw new MillraceError(
        "INVALID_OPTION_VALUE",
        `The read of ${nameOf(partition)} starts at offset ${offset}, after its end at ${end}.`,
      );
    if (end > last)
      onDataLoss(
        "COULD_NOT_READ_OFFSET_RANGE",
        `${nameOf(partition)} ends at offset ${last}, before the read does at ${end}.`,
      );
    return { ...partition, offset, end: Math.min(end, last) };
  });
}

async function* rowsOf(
  ranges: readonly OffsetRange[],
  reading: Reading,
  limit: number,
): AsyncIterable<readonly ValueRow[]> {
  let count = 0;
  for (const range of ranges) {
    for await (const { rows } of readPages(range, reading)) {
      yield rows;
      count += rows.length;
      if (count >= limit) return;
    }
  }
}

export const kafkaBatchSource: BatchSource = {
  options: SOURCE_OPTIONS,
  describe: describeRead,
  schema: async (read) => kafkaSchema(read),
  async scan({ options, limit = Number.POSITIVE_INFINITY }, { log, signal, hold }) {
    const values = readOptions(SOURCE_OPTIONS, options);
    const onDataLoss = dataLossHandler(values.failOnDataLoss, log.warn);
    const cluster = await Cluster.open(options, log);
    try {
      const ranges = await cluster.retrying(
        "list Kafka's offsets",
        () => rangesOf(values, cluster, onDataLoss),
        signal,
      );
      const sql = await hold(
        rowsOf(ranges, { cluster, includeHeaders: values.includeHeaders, onDataLoss, signal }, limit),
      );
      return { sql, version: createHash("sha1").update(JSON.stringify(ranges)).digest("hex") };
    } finally {
      await cluster.close();
    }
  },
};
