import { raise } from "../../dialect/raise.js";
import { storageType } from "../../dialect/storage.js";
import { isFloating, T, type TypeOf } from "../../plan/data-type.js";
import type { SqlContext } from "../definition.js";
import { filterList, hasNull, mapList } from "./lists.js";

const POLICY = "spark.sql.mapKeyDedupPolicy";

/** The first occurrence of each element, in order. Null counts as an element. */
export function firstOccurrences(list: string, context: SqlContext): string {
  return filterList(list, context, (element, position) => `list_position(${list}, ${element}) = ${position}`);
}

/** A map from two lists of one length, under Spark's rules for null and repeated keys. */
export function buildMap(keyList: string, valueList: string, type: TypeOf<"map">, context: SqlContext): string {
  // Adding zero turns -0.0 into 0.0, as Spark does with keys.
  const normal = isFloating(type.key)
    ? mapList(keyList, context, (key) => `${key} + 0::${storageType(type.key)}`)
    : keyList;
  return context.bind(normal, (keys) => {
    const repeated = context.settings.get(POLICY) === "LAST_WIN" ? lastWins : refuseRepeats;
    const nullKey = raise(type, "NULL_MAP_KEY", "A map's key cannot be null. Filter such keys out, or replace them.");
    return context.bind(
      valueList,
      (values) =>
        `CASE WHEN ${hasNull(keys)} THEN ${nullKey} WHEN list_unique(${keys}) < len(${keys}) ` +
        `THEN ${repeated(keys, values, type, context)} ELSE map(${keys}, ${values}) END`,
    );
  });
}

function lastWins(keys: string, values: string, _type: TypeOf<"map">, context: SqlContext): string {
  return context.bind(firstOccurrences(keys, context), (kept) => {
    const last = mapList(kept, context, (key) => `${values}[-list_position(list_reverse(${keys}), ${key})]`);
    return `map(${kept}, ${last})`;
  });
}

function refuseRepeats(keys: string, _values: string, type: TypeOf<"map">, context: SqlContext): string {
  const repeats = filterList(keys, context, (key, position) => `list_position(${keys}, ${key}) < ${position}`);
  const shown = { sql: context.cast(`${repeats}[1]`, type.key, T.string) };
  const advice = ` occurs twice in a map. To keep the last value, set ${POLICY} to LAST_WIN.`;
  return raise(type, "DUPLICATED_MAP_KEY", "The key ", shown, advice);
}
