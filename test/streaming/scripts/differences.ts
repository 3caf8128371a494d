const FILTER_TAKEN_FOR_A_BOUND = {
  in: "everything",
  why: "Spark takes `a.v > 1` for a bound on time, never evicts, and so never writes the rows that have no match.",
};

/** Where a script's run is known to differ from Spark's, and why. `in` is "state", "eventTime" or "everything". */
export const DIFFERENCES = {
  "joins, append: full, on equal windows": {
    in: "everything",
    why: "Spark's full join of streams matches null keys with each other, against its own batch answer.",
  },
  "joins, append: left, with a filter on each side in the condition": FILTER_TAKEN_FOR_A_BOUND,
  "joins, append: full, with a filter on each side in the condition": FILTER_TAKEN_FOR_A_BOUND,
};
