import { mapList, noneNull, once } from "../collections/lists.js";
import type { AggregateSqlCall, StatePart } from "../definition.js";
import { countSql } from "./counts.js";
import { countPart } from "./state.js";

// The merges are the pairwise updates of Chan, Golub and LeVeque, and of Pébay for the higher moments.
// They never subtract large sums, so they keep their digits when the mean is far from zero.

/** Two sets of rows about to become one. */
interface Union {
  readonly stored: readonly string[];
  readonly fresh: readonly string[];
  /** The row counts, as doubles. */
  readonly a: string;
  readonly b: string;
  readonly n: string;
  /** How far the fresh mean at a position lies from the stored one. */
  shift(mean: number): string;
}

/** `merged` meets only two sets that both have rows. The count is always the first part. */
function momentPart(position: number, name: string, partial: string, merged: (union: Union) => string): StatePart {
  const merge: StatePart["merge"] = (stored, fresh) => {
    const [a, b] = [stored, fresh].map(([count]) => `CAST(${count} AS DOUBLE)`);
    const both = merged({
      stored,
      fresh,
      a,
      b,
      n: `(${a} + ${b})`,
      shift: (mean) => `(${fresh[mean]} - ${stored[mean]})`,
    });
    return `CASE WHEN ${stored[0]} = 0 THEN ${fresh[position]} WHEN ${fresh[0]} = 0 THEN ${stored[position]} ELSE ${both} END`;
  };
  return { name, storage: "DOUBLE", partial, merge };
}

/** A sum divided by a count can miss a constant by a digit, which would make the constant seem to vary. */
function meanPart(position: number, name: string, average: string, spread: string, sample: string): StatePart {
  const partial = `CASE WHEN ${spread} = 0 THEN ${sample} ELSE ${average} END`;
  return momentPart(
    position,
    name,
    partial,
    ({ stored, b, n, shift }) => `${stored[position]} + ${shift(position)} * ${b} / ${n}`,
  );
}

/** The sum of the products of two variables' distances from their means, which are the parts at `means`. */
function productPart(position: number, name: string, partial: string, means: readonly [number, number]): StatePart {
  return momentPart(
    position,
    name,
    partial,
    ({ stored, fresh, a, b, n, shift }) =>
      `${stored[position]} + ${fresh[position]} + ${means.map(shift).join(" * ")} * ${a} * ${b} / ${n}`,
  );
}

/** DuckDB's variances fail on NaN and infinity, where its covariances give NaN as Spark does. */
function squaresSql(value: string, call: AggregateSqlCall, where?: string): string {
  return call.fold("regr_sxy", [value, value], { where });
}

/** The parts `count`, `mean` and `m2`. */
export function spreadParts([value]: readonly string[], call: AggregateSqlCall): StatePart[] {
  const squares = squaresSql(value, call);
  return [
    countPart(0, call.fold("count", [value])),
    meanPart(1, "mean", call.fold("avg", [value]), squares, call.fold("min", [value])),
    productPart(2, "m2", squares, [1, 1]),
  ];
}

/** DuckDB's own higher moments subtract sums of powers and so lose their digits. This takes two passes over a list. */
function powerSumSql(value: string, power: number, call: AggregateSqlCall): string {
  const [, mean] = spreadParts([value], call);
  return once(mean.partial, call, (centre) => {
    const values = call.fold("list", [value], { where: noneNull([value]) });
    return `list_sum(${mapList(values, call, (item) => `pow(${item} - ${centre}, ${power})`)})`;
  });
}

/** The parts `count`, `mean`, `m2`, `m3` and `m4`. */
export function shapeParts([value]: readonly string[], call: AggregateSqlCall): StatePart[] {
  const third = ({ stored, fresh, a, b, n, shift }: Union): string =>
    [
      `${stored[3]} + ${fresh[3]}`,
      `pow(${shift(1)}, 3) * ${a} * ${b} * (${a} - ${b}) / pow(${n}, 2)`,
      `3 * ${shift(1)} * (${a} * ${fresh[2]} - ${b} * ${stored[2]}) / ${n}`,
    ].join(" + ");
  const fourth = ({ stored, fresh, a, b, n, shift }: Union): string =>
    [
      `${stored[4]} + ${fresh[4]}`,
      `pow(${shift(1)}, 4) * ${a} * ${b} * (${a} * ${a} - ${a} * ${b} + ${b} * ${b}) / pow(${n}, 3)`,
      `6 * pow(${shift(1)} / ${n}, 2) * (${a} * ${a} * ${fresh[2]} + ${b} * ${b} * ${stored[2]})`,
      `4 * ${shift(1)} * (${a} * ${fresh[3]} - ${b} * ${stored[3]}) / ${n}`,
    ].join(" + ");
  return [
    ...spreadParts([value], call),
    momentPart(3, "m3", powerSumSql(value, 3, call), third),
    momentPart(4, "m4", powerSumSql(value, 4, call), fourth),
  ];
}

/** The parts `count`, `mean_y`, `mean_x`, `m2_y`, `m2_x` and `co_moment`, over the rows that have both values. */
export function pairParts([y, x]: readonly string[], call: AggregateSqlCall): StatePart[] {
  const where = noneNull([y, x]);
  // DISTINCT is about pairs, so there the aggregate must see both values.
  const squares = (value: string, other: string): string =>
    call.distinct
      ? call.fold("regr_syy", [value, other], { where: `isfinite(${value})` })
      : squaresSql(value, call, where);
  const mean = (position: number, name: string, value: string, other: string): StatePart =>
    meanPart(
      position,
      name,
      call.fold("regr_avgy", [value, other]),
      squares(value, other),
      call.fold("min", [value], { where }),
    );
  return [
    countPart(0, countSql([y, x], call)),
    mean(1, "mean_y", y, x),
    mean(2, "mean_x", x, y),
    productPart(3, "m2_y", squares(y, x), [1, 1]),
    productPart(4, "m2_x", squares(x, y), [2, 2]),
    productPart(5, "co_moment", call.fold("regr_sxy", [y, x]), [1, 2]),
  ];
}
