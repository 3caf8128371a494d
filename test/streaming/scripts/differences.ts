const FILTER_TAKEN_FOR_A_BOUND = {
  in: "everything",
  why: "Spark takes `a.v > 1` for a bound on time, never evicts, and so never writes the rows that have no match.",
};

const COUNTS_KEYS = {
  in: "state",
  why: "A row of a processor's state is a key, with its timers. Spark counts variables, entries and writes, and no timers.",
};

/** Where a script's run is known to differ from Spark's, and why. `in` is "state", "eventTime" or "everything". */
export const DIFFERENCES = {
  "joins, append: full, on equal windows": {
    in: "everything",
    why: "Spark's full join of streams matches null keys with each other, against its own batch answer.",
  },
  "joins, append: left, with a filter on each side in the condition": FILTER_TAKEN_FOR_A_BOUND,
  "joins, append: full, with a filter on each side in the condition": FILTER_TAKEN_FOR_A_BOUND,
  "processors, update: value state": COUNTS_KEYS,
  "processors, append: list and map state": COUNTS_KEYS,
  "processors, update: initial state": COUNTS_KEYS,
  "processors, append: a timer fires when the watermark reaches it": COUNTS_KEYS,
  "processors, append: late rows, and timers with batches back to back": COUNTS_KEYS,
  "processors, append: event time with no watermark": COUNTS_KEYS,
};
