import { literalSql } from "../../dialect/literal.js";
import { raise } from "../../dialect/raise.js";
import { structSql } from "../../dialect/storage.js";
import { type DataType, field, isIntegral, T } from "../../plan/data-type.js";
import type { Resolved } from "../../plan/resolved-expression.js";
import { toWiderType, widen, widerType, widerTypeWithoutText } from "../coercion/wider-type.js";
import { type Builder, type FunctionDefinition, type SqlCall, scalar } from "../definition.js";
import { ANY, MAP, optional, rest, typeClass } from "../parameters.js";
import {
  ARRAY_OR_NULL,
  alternate,
  castKeys,
  MAP_OR_NULL,
  mapKey,
  mismatch,
  orderable,
  sharedElementType,
  typesOf,
  uncast,
} from "./checks.js";
import { arrayType, mapList, mapType, once, sharing, structType, unlessNull } from "./lists.js";
import { buildMap, buildMapOfPairs, mapEntries } from "./map-building.js";

const PAIRS = typeClass(
  "an ARRAY of structs with two fields",
  (type) => type.kind === "array" && type.element.kind === "struct" && type.element.fields.length === 2,
);

function widenSide(args: readonly Resolved[], side: "KEY" | "VALUE", build: Builder): Resolved[] {
  const type = widerType(
    args.map((arg) => arg.type),
    build.settings,
  );
  if (type) return args.map((arg) => widen(arg, type, build));
  const message = `Every ${side.toLowerCase()} of a map must have one type, but these are ${typesOf(args)}. Add a cast.`;
  throw mismatch(`CREATE_MAP_${side}_DIFF_TYPES`, message);
}

/** Whether the keys of `map` are distinct strings or whole numbers that are written out, and so need no check for each row. */
function hasPlainKeys({ name, args }: SqlCall): boolean {
  const [keys] = alternate(name, args);
  const written = keys.flatMap((key) =>
    key.kind === "literal" && key.value !== null && (key.type.kind === "string" || isIntegral(key.type))
      ? [key.value]
      : [],
  );
  return new Set(written).size === keys.length;
}

function parseMapSql(args: readonly string[], call: SqlCall): string {
  const split = (text: string, delimiter: number, limit: number): string => {
    const value = call.constant(delimiter);
    const pattern = value === undefined ? ([args[delimiter], T.string] as const) : { value, type: T.string };
    return call.apply("split", [text, T.string], pattern, { value: limit, type: T.int });
  };
  const pairs = mapList(split(args[0], 1, -1), call, (entry) =>
    once(split(entry, 2, 2), call, (sides) => structSql([`${sides}[1]`, `${sides}[2]`])),
  );
  return unlessNull(args, buildMapOfPairs(pairs, call));
}

function entryType(map: DataType): DataType {
  const { key, value, valueContainsNull } = mapType(map);
  return T.struct([field("key", key, false), field("value", value, valueContainsNull)]);
}

export const mapFunctions: readonly FunctionDefinition[] = [
  scalar({
    name: "map",
    parameters: [rest(ANY)],
    coerce: (args, build, name) => {
      const [keys, values] = alternate(name, args);
      const widened = [widenSide(keys, "KEY", build), widenSide(values, "VALUE", build)];
      return args.map((_, index) => widened[index % 2][Math.floor(index / 2)]);
    },
    returns: ({ name, args, types: [key = T.void, value = T.void] }) =>
      T.map(
        mapKey(key),
        value,
        alternate(name, args)[1].some((arg) => arg.nullable),
      ),
    nullable: false,
    sql: (args, call) => {
      if (args.length === 0) return literalSql([], call.type);
      const [keys, values] = alternate(call.name, args).map((side) => `[${side.join(", ")}]`);
      return hasPlainKeys(call) ? `map(${keys}, ${values})` : buildMap(keys, values, call);
    },
  }),
  scalar({
    name: "map_from_arrays",
    parameters: [ARRAY_OR_NULL, ARRAY_OR_NULL],
    returns: ({ types }) => {
      const [keys, values] = types.map(arrayType);
      return T.map(mapKey(keys.element), values.element, values.containsNull);
    },
    sql: ([keys, values], call) => {
      const uneven = raise(call.type, "_LEGACY_ERROR_TEMP_2128", "`map_from_arrays` needs as many values as keys.");
      return `CASE len(${keys}) = len(${values}) WHEN true THEN ${buildMap(keys, values, call)} WHEN false THEN ${uneven} END`;
    },
  }),
  scalar({
    name: "map_from_entries",
    parameters: [PAIRS],
    returns: ({ types }) => {
      const [key, value] = structType(arrayType(types[0]).element).fields;
      return T.map(mapKey(key.type), value.type, value.nullable);
    },
    nullable: ({ args, types }) => args[0].nullable || arrayType(types[0]).containsNull,
    sql: ([pairs], call) => buildMapOfPairs(pairs, call),
  }),
  scalar({
    name: "map_concat",
    parameters: [rest(MAP)],
    coerce: toWiderType,
    returns: ({ types }) => types[0] ?? T.map(T.string, T.string, false),
    sql: (maps, call) => {
      if (maps.length === 0) return literalSql([], call.type);
      const all = (side: string): string => `list_concat(${maps.map((map) => `${side}(${map})`).join(", ")})`;
      return unlessNull(maps, buildMap(all("map_keys"), all("map_values"), call));
    },
  }),
  scalar({
    name: "str_to_map",
    parameters: [uncast(T.string), optional(uncast(T.string)), optional(uncast(T.string))],
    coerce: ([text, pairs, sides], build) =>
      [text, pairs ?? build.literal(",", T.string), sides ?? build.literal(":", T.string)].map((arg) =>
        build.cast(arg, T.string),
      ),
    returns: T.map(T.string, T.string),
    sql: sharing(parseMapSql),
  }),
  scalar({
    name: "map_keys",
    parameters: [MAP_OR_NULL],
    returns: ({ types }) => T.array(mapType(types[0]).key),
    sql: ([map]) => `map_keys(${map})`,
  }),
  scalar({
    name: "map_values",
    parameters: [MAP_OR_NULL],
    returns: ({ types }) => T.array(mapType(types[0]).value),
    sql: ([map]) => `map_values(${map})`,
  }),
  scalar({
    name: "map_entries",
    parameters: [MAP_OR_NULL],
    returns: ({ types }) => T.array(entryType(types[0]), false),
    sql: ([map], call) => mapEntries(map, call, (key, value) => structSql([key, value])),
  }),
  scalar({
    name: "map_contains_key",
    parameters: [MAP, ANY],
    coerce: ([map, key], build, name) => {
      if (key.type.kind === "void")
        throw mismatch("NULL_TYPE", `\`${name}\` cannot look for a NULL with no type. Add a cast.`);
      const type = sharedElementType(name, mapType(map.type).key, key.type, build.settings, widerTypeWithoutText);
      return [castKeys(map, orderable(name, type), build), build.cast(key, type)];
    },
    returns: T.boolean,
    sql: ([map, key]) => `list_contains(map_keys(${map}), ${key})`,
  }),
];
