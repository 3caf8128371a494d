/** Percentiles of a tally. DuckDB has no running sum over a list, so the counts are added up in JavaScript. */
import { stored } from "../../dialect/numbers.js";
import { fieldSql, structSql } from "../../dialect/storage.js";
import { MillraceError } from "../../errors/millrace-error.js";
import { field, T } from "../../plan/data-type.js";
import { mapList, noneNull, once } from "../collections/lists.js";
import type { AggregateSqlCall, Script, StatePart } from "../definition.js";
import { tallyPart, tallyType } from "./tallies.js";

type Entry = [value: number, count: bigint];

/** Sorted values with their frequencies, as a tally. */
const SUM_FREQUENCIES: Script = {
  parameters: [tallyType(T.double)],
  returns: tallyType(T.double),
  run: ([rows]) => {
    const tally: Entry[] = [];
    for (const [value, frequency] of (rows ?? []) as Entry[]) {
      if (frequency < 0n)
        throw new MillraceError(
          "NEGATIVE_VALUES_IN_FREQUENCY_EXPRESSION",
          "A frequency in `percentile` cannot be negative.",
        );
      const last = tally.at(-1);
      if (last && (last[0] === value || Object.is(last[0], value))) last[1] += frequency;
      else if (frequency > 0n) tally.push([value, frequency]);
    }
    return tally.length > 0 ? tally : null;
  },
};

export function weightedTally(value: string, frequency: string, call: AggregateSqlCall): StatePart {
  const rows = call.fold("list", [structSql([value, stored(frequency, T.bigint)])], {
    where: noneNull([value, frequency]),
  });
  return tallyPart(call.script(SUM_FREQUENCIES, `list_sort(${rows})`), T.double, call);
}

/** For each fraction, the entries that hold the rows on either side of its place, and how far it lies toward the second. */
function placesScript(placeOf: (fraction: number, total: number) => number): Script {
  const members = [field("below", T.int), field("above", T.int), field("share", T.double)];
  return {
    parameters: [T.array(T.bigint), T.array(T.double)],
    returns: T.array(T.struct(members)),
    run: ([counts, fractions]) => {
      if (counts === null) return null;
      let total = 0;
      const ends = (counts as bigint[]).map((count) => (total += Number(count)));
      const entryOf = (row: number): number => ends.findIndex((end) => end > row) + 1;
      return (fractions as number[]).map((fraction) => {
        const place = placeOf(fraction, total);
        const [below, above] = [Math.floor(place), Math.ceil(place)];
        return [entryOf(below), entryOf(above), place - below];
      });
    },
  };
}

function inTally(
  placeOf: (fraction: number, total: number) => number,
  result: (values: readonly [below: string, above: string], place: string) => string,
): (tally: string, fractions: string, call: AggregateSqlCall) => string {
  const script = placesScript(placeOf);
  return (tally, fractions, call) =>
    once(tally, call, (entries) => {
      const counts = mapList(entries, call, (entry) => fieldSql(entry, 1));
      return mapList(call.script(script, counts, fractions), call, (place) => {
        const valueAt = (side: number): string => fieldSql(`${entries}[${fieldSql(place, side)}]`, 0);
        return result([valueAt(0), valueAt(1)], place);
      });
    });
}

export const interpolatedInTally = inTally(
  (fraction, total) => (total - 1) * fraction,
  ([below, above], place) => {
    const [gap, share] = [`(${above} - ${below})`, fieldSql(place, 2)];
    const weighed = `(1 - ${share}) * ${below} + ${share} * ${above}`;
    return `CASE WHEN ${below} = ${above} THEN ${below} WHEN isfinite(${gap}) THEN ${below} + ${share} * ${gap} ELSE ${weighed} END`;
  },
);

/** The value of rank `ceil(count * fraction)`. */
export const rankedInTally = inTally(
  (fraction, total) => Math.max(Math.ceil(total * fraction) - 1, 0),
  ([value]) => value,
);
