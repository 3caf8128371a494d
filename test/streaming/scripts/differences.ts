/** Where a script's run is known to differ from Spark's, and why. `in` is "state", "eventTime" or "everything". */
export const DIFFERENCES = {};
