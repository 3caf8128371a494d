import { readJson } from "../../src/contracts/checkpoint.js";
import { option, readOptions } from "../../src/contracts/options.js";
import type { Source, SourceContext, SourceProvider } from "../../src/contracts/source.js";
import { MillraceError } from "../../src/errors/millrace-error.js";
import { PARTITION_OPTIONS, POSITION_KEY, type RateRows, rateSchema, rateSlice } from "./rate-rows.js";

const OPTIONS = {
  rowsPerBatch: option.integer("How many rows each batch has. Required.", undefined),
  startTimestamp: option.integer("The time of the first batch's rows, in milliseconds since 1970.", 0, 0),
  advanceMillisPerBatch: option.integer("How much later each batch's rows are than the last's.", 1000, 0),
  ...PARTITION_OPTIONS,
};

/** The next batch's first value and its time. A type, since an interface would not count as JSON. */
type Position = { readonly offset: number; readonly timestamp: number };

interface Range extends RateRows {
  readonly next: Position;
}

async function open({ read, store }: SourceContext): Promise<Source<Range>> {
  const { rowsPerBatch = 0, startTimestamp, advanceMillisPerBatch } = readOptions(OPTIONS, read.options);
  let position = (await readJson<Position>(store, POSITION_KEY)) ?? { offset: 0, timestamp: startTimestamp };
  // There is always more, so once it is sealed, what counts as available is one batch, as in Spark.
  let lastOffset: number | undefined;
  const hasPending = (): boolean => position.offset <= (lastOffset ?? position.offset);
  return {
    description: `RatePerMicroBatchStream[rowsPerBatch=${rowsPerBatch}, startTimestamp=${startTimestamp}, advanceMsPerBatch=${advanceMillisPerBatch}]`,
    logsInput: false,
    hasPending,
    async plan() {
      if (!hasPending()) return undefined;
      const next = { offset: position.offset + rowsPerBatch, timestamp: position.timestamp + advanceMillisPerBatch };
      return { first: position.offset, end: next.offset, time: position.timestamp, step: 0, next };
    },
    async read({ next, ...rows }) {
      const committed = (): void => {
        position = next;
      };
      return rateSlice(rows, next, { endOffset: next, committed });
    },
    catchUp: async () => {},
    async seal() {
      lastOffset ??= position.offset;
    },
  };
}

export const rateMicroBatchSource: SourceProvider = {
  options: OPTIONS,
  async schema(read) {
    if (readOptions(OPTIONS, read.options).rowsPerBatch !== undefined) return rateSchema(read);
    throw new MillraceError(
      "MISSING_OPTION",
      'The rate-micro-batch source needs a size, as in option("rowsPerBatch", 100).',
    );
  },
  open,
};
