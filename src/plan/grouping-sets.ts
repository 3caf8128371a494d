/** Each set lists positions among a query's grouping keys. */
export type GroupingSets = readonly (readonly number[])[];

/** Spark's limit. */
export const MAX_GROUPING_SETS = 4096;

export function rollup(sets: GroupingSets): GroupingSets {
  return Array.from({ length: sets.length + 1 }, (_, dropped) => sets.slice(0, sets.length - dropped).flat());
}

export function product(left: GroupingSets, right: GroupingSets): GroupingSets {
  return left.flatMap((a) => right.map((b) => [...a, ...b]));
}
