/** Making arrays, and changing their shape. */
import { literalSql } from "../../dialect/literal.js";
import { raise } from "../../dialect/raise.js";
import { type DataType, T } from "../../plan/data-type.js";
import type { Resolved } from "../../plan/resolved-expression.js";
import { toWiderType } from "../coercion/wider-type.js";
import { type Builder, type Call, type FunctionDefinition, type SqlCall, scalar } from "../definition.js";
import { ANY, ARRAY, MAP, oneOf, optional, rest, typeClass } from "../parameters.js";
import { zeroIndex } from "./access.js";
import { ARRAY_OR_NULL, castElements, sharedElementType, uncast, wrongInput } from "./checks.js";
import {
  arrayType,
  hasNull,
  joinList,
  mapList,
  sharing,
  unlessNull,
  withinLengthLimit,
  withoutNulls,
} from "./lists.js";

const ARRAYS = typeClass("an ARRAY of arrays", (type) => type.kind === "array" && type.element.kind === "array");

/** Casts the array, which is the first argument, and the element, which is the last, to fit each other. */
function withElement(args: readonly Resolved[], build: Builder, name: string): Resolved[] {
  const [array, item] = [args[0], args[args.length - 1]];
  const type = sharedElementType(name, arrayType(array.type).element, item.type, build.settings);
  return [castElements(array, type, build), ...args.slice(1, -1), build.cast(item, type)];
}

function withNulls({ types }: Call): DataType {
  return T.array(arrayType(types[0]).element);
}

function insertSql([list, position, item]: readonly string[], call: SqlCall): string {
  const length = `len(${list})`;
  const index = `CAST(${position} AS BIGINT)`;
  const padding = (count: string): string => `repeat(${literalSql([null], call.type)}, ${count})`;
  const before = `greatest(CASE WHEN ${index} > 0 THEN ${index} - 1 ELSE ${length} + ${index} + 1 END, 0)`;
  const parts = [
    `list_slice(${list}, 1, ${before})`,
    padding(`${index} - 1 - ${length}`),
    `[${item}]`,
    padding(`-${index} - 1 - ${length}`),
    `list_slice(${list}, ${before} + 1, ${length})`,
  ];
  const inserted = withinLengthLimit(`abs(${index})`, `list_concat(${parts.join(", ")})`, call);
  return unlessNull([list, position], `CASE WHEN ${index} = 0 THEN ${zeroIndex(call.type)} ELSE ${inserted} END`);
}

function sliceSql([list, start, length]: readonly string[], { type }: SqlCall): string {
  const zero = raise(
    type,
    "INVALID_PARAMETER_VALUE.START",
    "`slice` cannot start at 0. The first element is 1, and the last is -1.",
  );
  const negative = raise(
    type,
    "INVALID_PARAMETER_VALUE.LENGTH",
    "The length of a `slice` cannot be negative, but is ",
    { sql: length },
    ".",
  );
  const first = `(CASE WHEN ${start} > 0 THEN ${start} ELSE len(${list}) + ${start} + 1 END)`;
  const taken = `WHEN ${first} > 0 THEN list_slice(${list}, ${first}, ${first} + ${length} - 1) ELSE ${literalSql([], type)}`;
  return unlessNull(
    [list, start, length],
    `CASE WHEN ${start} = 0 THEN ${zero} WHEN ${length} < 0 THEN ${negative} ${taken} END`,
  );
}

function joinSql(args: readonly string[], call: SqlCall): string {
  const [list, delimiter, replacement] = args;
  const items = replacement ? mapList(list, call, (item) => `coalesce(${item}, ${replacement})`) : list;
  const prefixed = (): string => joinList(mapList(items, call, (item) => `${delimiter} || ${item}`));
  const joined =
    typeof call.constant(1) === "string"
      ? joinList(items, delimiter)
      : `substr(${prefixed()}, length(${delimiter}) + 1)`;
  return unlessNull(args, `coalesce(${joined}, '')`);
}

function reverseSql([value]: readonly string[], { type }: SqlCall): string {
  if (type.kind === "array") return `list_reverse(${value})`;
  if (type.kind === "binary")
    return unlessNull(
      [value],
      `unhex(coalesce(${joinList(`list_reverse(regexp_extract_all(hex(${value}), '..'))`)}, ''))`,
    );
  // DuckDB keeps a letter and its accents together, where Spark reverses code points.
  const byCodePoint = joinList(`list_reverse(string_split(${value}, ''))`);
  return `CASE WHEN strlen(${value}) = length(${value}) THEN reverse(${value}) ELSE ${byCodePoint} END`;
}

function sizeSql([collection]: readonly string[], { types }: Call): string {
  return `CAST(${types[0].kind === "map" ? "cardinality" : "len"}(${collection}) AS INTEGER)`;
}

function size(name: string): FunctionDefinition {
  return scalar({
    name,
    parameters: [oneOf(ARRAY_OR_NULL, MAP)],
    returns: T.int,
    nullable: ({ args, settings }) => settings.ansi && args[0].nullable,
    sql: (args, call) => (call.settings.ansi ? sizeSql(args, call) : `coalesce(${sizeSql(args, call)}, -1)`),
  });
}

export const arrayFunctions: readonly FunctionDefinition[] = [
  scalar({
    name: "array",
    parameters: [rest(ANY)],
    coerce: toWiderType,
    returns: ({ args, types }) =>
      T.array(
        types[0] ?? T.void,
        args.some((arg) => arg.nullable),
      ),
    nullable: false,
    sql: (args, { type }) => (args.length === 0 ? literalSql([], type) : `[${args.join(", ")}]`),
  }),
  size("size"),
  size("cardinality"),
  scalar({ name: "array_size", parameters: [ARRAY_OR_NULL], returns: T.int, sql: sizeSql }),
  scalar({
    name: "array_repeat",
    parameters: [ANY, uncast(T.int)],
    returns: ({ args: [item] }) => T.array(item.type, item.nullable),
    nullable: ({ args }) => args[1].nullable,
    sql: ([item, count], call) => withinLengthLimit(count, `repeat([${item}], ${count})`, call),
  }),
  scalar({
    name: "array_append",
    parameters: [ARRAY, ANY],
    coerce: withElement,
    returns: withNulls,
    nullable: ({ args }) => args[0].nullable,
    sql: ([list, item]) => `${list} || [${item}]`,
  }),
  scalar({
    name: "array_prepend",
    parameters: [ARRAY, ANY],
    coerce: withElement,
    returns: withNulls,
    nullable: ({ args }) => args[0].nullable,
    sql: ([list, item]) => `[${item}] || ${list}`,
  }),
  scalar({
    name: "array_insert",
    parameters: [ARRAY, ANY, ANY],
    coerce: ([array, position, item], build, name) => {
      if (!["tinyint", "smallint", "int"].includes(position.type.kind)) throw wrongInput(name, 2, "INT", position);
      return withElement([array, build.cast(position, T.int), item], build, name);
    },
    returns: withNulls,
    nullable: ({ args }) => args[0].nullable || args[1].nullable,
    sql: insertSql,
  }),
  scalar({
    name: "array_compact",
    parameters: [ARRAY_OR_NULL],
    returns: ({ types }) => T.array(arrayType(types[0]).element, false),
    sql: ([list], call) => withoutNulls(list, call),
  }),
  scalar({ name: "slice", parameters: [ARRAY_OR_NULL, T.int, T.int], returns: ({ types }) => types[0], sql: sliceSql }),
  scalar({
    name: "flatten",
    parameters: [ARRAYS],
    returns: ({ types }) => arrayType(types[0]).element,
    nullable: ({ args, types }) => args[0].nullable || arrayType(types[0]).containsNull,
    sql: ([lists]) => `CASE WHEN NOT ${hasNull(lists)} THEN flatten(${lists}) END`,
  }),
  scalar({
    name: "array_join",
    parameters: [T.array(T.string), uncast(T.string), optional(uncast(T.string))],
    coerce: ([array, ...texts], build) => [array, ...texts.map((text) => build.cast(text, T.string))],
    returns: T.string,
    sql: sharing(joinSql),
  }),
  scalar({
    name: "reverse",
    parameters: [oneOf(T.string, T.binary, ARRAY)],
    returns: ({ types }) => types[0],
    sql: reverseSql,
  }),
];
