/** A tally is how often each value has occurred: a list of `(value, count)`, sorted by value, with no value twice. */
import { fieldSql, storageType, structSql } from "../../dialect/storage.js";
import { type DataType, field, isFloating, T } from "../../plan/data-type.js";
import { filterList, mapList, noneNull, once } from "../collections/lists.js";
import { mapEntries } from "../collections/map-building.js";
import type { AggregateSqlCall, StatePart } from "../definition.js";
import { independentPart } from "./state.js";

export function tallyType(value: DataType): DataType {
  return T.array(T.struct([field("value", value), field("count", T.bigint)]));
}

/** The entries of a tally in no order, or null if there is no value to count. */
export function countedValues(value: string, type: DataType, call: AggregateSqlCall): string {
  // DuckDB's histogram misplaces a bare NaN, but not one in a list.
  const boxed = isFloating(type);
  const counts = call.fold("histogram", [boxed ? `[${value}]` : value], { where: noneNull([value]) });
  return mapEntries(counts, call, (found, count) =>
    structSql([boxed ? `${found}[1]` : found, `CAST(${count} AS BIGINT)`]),
  );
}

/** Sorted together, the two entries of a value stand side by side. The second takes the count of both. */
function mergedTally(stored: string, fresh: string, call: AggregateSqlCall): string {
  return once(`list_sort(${stored} || ${fresh})`, call, (entries) => {
    const same = (entry: string, at: string): string =>
      `${fieldSql(entry, 0)} IS NOT DISTINCT FROM ${fieldSql(`${entries}[${at}]`, 0)}`;
    const summed = mapList(entries, call, (entry, at) => {
      const count = `${fieldSql(entry, 1)} + ${fieldSql(`${entries}[${at} - 1]`, 1)}`;
      const both = structSql([fieldSql(entry, 0), count]);
      return `CASE WHEN ${same(entry, `${at} - 1`)} THEN ${both} ELSE ${entry} END`;
    });
    return filterList(summed, call, (entry, at) => `NOT (${same(entry, `${at} + 1`)})`);
  });
}

/** `partial` is one batch's tally. */
export function tallyPart(partial: string, type: DataType, call: AggregateSqlCall): StatePart {
  return independentPart(0, { name: "tally", storage: storageType(tallyType(type)), partial }, (stored, fresh) =>
    mergedTally(stored, fresh, call),
  );
}

export function tallyOf(value: string, type: DataType, call: AggregateSqlCall): StatePart {
  return tallyPart(`list_sort(${countedValues(value, type, call)})`, type, call);
}
