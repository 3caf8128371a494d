import { raise } from "../../dialect/raise.js";
import { fieldSql, structSql } from "../../dialect/storage.js";
import { isFloating, T } from "../../plan/data-type.js";
import type { SqlCall, SqlContext } from "../definition.js";
import { filterList, firstOccurrences, hasNull, mapList, mapType, once, withoutNegativeZero } from "./lists.js";

const POLICY = "spark.sql.mapKeyDedupPolicy";

/** A map from two lists of one length, under Spark's rules for null and repeated keys. */
export function buildMap(keyList: string, valueList: string, call: SqlCall): string {
  const type = mapType(call.type);
  const repeated = call.settings.get(POLICY) === "LAST_WIN" ? lastWins : refuseRepeats;
  const nullKey = raise(type, "NULL_MAP_KEY", "A map's key cannot be null. Filter such keys out, or replace them.");
  const normal = isFloating(type.key) ? withoutNegativeZero(keyList, T.array(type.key), call) : keyList;
  return once(structSql([normal, valueList]), call, (sides) => {
    const [keys, values] = [fieldSql(sides, 0), fieldSql(sides, 1)];
    // DuckDB counts each bare NaN as a new value, but not one in a list.
    const counted = isFloating(type.key) ? mapList(keys, call, (key) => `[${key}]`) : keys;
    const checks = `WHEN ${hasNull(keys)} THEN ${nullKey} WHEN list_unique(${counted}) < len(${keys}) THEN ${repeated(keys, values, call)}`;
    return `CASE ${checks} ELSE map(${keys}, ${values}) END`;
  });
}

/** A map from a list of structs, each with a key and a value. */
export function buildMapOfPairs(pairList: string, call: SqlCall): string {
  return once(pairList, call, (pairs) => {
    const [keys, values] = [0, 1].map((side) => mapList(pairs, call, (pair) => fieldSql(pair, side)));
    return `CASE WHEN NOT ${hasNull(pairs)} THEN ${buildMap(keys, values, call)} END`;
  });
}

/** A list with an element for each entry of a map. */
export function mapEntries(map: string, context: SqlContext, body: (key: string, value: string) => string): string {
  return mapList(`map_entries(${map})`, context, (entry) => body(...sidesOf(entry)));
}

/** The key and the value of an element of DuckDB's `map_entries`. */
export function sidesOf(entry: string): [key: string, value: string] {
  return [`struct_extract(${entry}, 'key')`, `struct_extract(${entry}, 'value')`];
}

function lastWins(keys: string, values: string, call: SqlCall): string {
  return once(firstOccurrences(keys, call), call, (kept) => {
    const last = mapList(kept, call, (key) => `${values}[-list_position(list_reverse(${keys}), ${key})]`);
    return `map(${kept}, ${last})`;
  });
}

function refuseRepeats(keys: string, _values: string, call: SqlCall): string {
  const repeats = filterList(keys, call, (key, position) => `list_position(${keys}, ${key}) < ${position}`);
  const shown = { sql: call.cast(`${repeats}[1]`, mapType(call.type).key, T.string) };
  const advice = ` occurs twice in a map. To keep the last value, set ${POLICY} to LAST_WIN.`;
  return raise(call.type, "DUPLICATED_MAP_KEY", "The key ", shown, advice);
}
