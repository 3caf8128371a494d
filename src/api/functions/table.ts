/** The functions that are plain calls of the SQL function with the same name, with their signatures. */
export const SIGNATURES = {
  avg: "c",
  coalesce: "c*",
  count: "c",
  explode: "c",
  length: "c",
  lower: "c",
  max: "c",
  min: "c",
  split: "c v limit:v=-1",
  sum: "c",
  upper: "c",
} as const;
