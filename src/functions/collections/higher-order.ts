import { literalSql } from "../../dialect/literal.js";
import { fieldSql, structSql } from "../../dialect/storage.js";
import { MillraceError } from "../../errors/millrace-error.js";
import { asNullable, type DataType, T, typeSql } from "../../plan/data-type.js";
import type { Resolved, ResolvedOf } from "../../plan/resolved-expression.js";
import type { Settings } from "../../plan/settings.js";
import { castMayGiveNull } from "../casts/cast-rules.js";
import { sameShape, widerType } from "../coercion/wider-type.js";
import { type FunctionDefinition, type Script, type SqlCall, scalar } from "../definition.js";
import { ANY, ARRAY, lambda, MAP, optional, type ParameterRule } from "../parameters.js";
import { castKeys, mapKey, mismatch, orderable, typesOf, uncast, wrongInput } from "./checks.js";
import {
  arrayType,
  filterList,
  firstOccurrences,
  hasNull,
  joinList,
  mapList,
  mapType,
  once,
  sharing,
  sortList,
  unlessNull,
  withoutNulls,
} from "./lists.js";
import { buildMap, mapEntries, sidesOf } from "./map-building.js";

type Variable = Pick<Resolved, "type" | "nullable">;

/** What Spark calls every lambda parameter in a column's name. */
export const PARAMETER_LABEL = "namedlambdavariable()";

export function lambdaLabel(body: string, parameterCount: number): string {
  return `lambdafunction(${body}${`, ${PARAMETER_LABEL}`.repeat(parameterCount)})`;
}

function elementOf({ type }: Resolved): Variable {
  return { type: arrayType(type).element, nullable: arrayType(type).containsNull };
}

function orNull(type: DataType): Variable {
  return { type, nullable: true };
}

const OF_ELEMENT = lambda(([array]) => [elementOf(array)]);
const OF_ELEMENT_AND_INDEX = lambda(([array], count) =>
  count === 2 ? [elementOf(array), { type: T.int, nullable: false }] : [elementOf(array)],
);
const OF_ENTRY = lambda(([map]) => {
  const { key, value, valueContainsNull } = mapType(map.type);
  return [
    { type: key, nullable: false },
    { type: value, nullable: valueContainsNull },
  ];
});

function predicate(rule: ParameterRule): ParameterRule {
  return { ...rule, accepts: uncast(T.boolean) };
}

/** The call's lambda as the body of a DuckDB one, which asks for the position only if the user's does. */
function elementBody(call: SqlCall): (item: string, position: string) => string {
  if ((call.args[1] as ResolvedOf<"lambda">).parameters.length === 1) return (item) => call.lambda(1, item);
  return (item, position) => call.lambda(1, item, `CAST(${position} - 1 AS INTEGER)`);
}

/** `decisive` is the answer for one element that settles the answer for all. */
function quantifier(name: string, decisive: boolean): FunctionDefinition {
  return scalar({
    name,
    parameters: [ARRAY, predicate(OF_ELEMENT)],
    returns: T.boolean,
    sql: ([list], call) =>
      once(
        `CAST(${mapList(list, call, elementBody(call))} AS BOOLEAN[])`,
        call,
        (answers) =>
          `CASE WHEN list_contains(${answers}, ${decisive}) THEN ${decisive} WHEN NOT ${hasNull(answers)} THEN ${!decisive} END`,
      ),
  });
}

/**
 * DuckDB folds a list into a value of the elements' own type, so both travel in structs of one type. The start goes
 * at the head of the list: given as an argument of its own, it makes the lambda read columns from the wrong rows.
 */
function foldSql([list, start, , finish]: readonly string[], call: SqlCall): string {
  const [noTotal, noItem] = [literalSql(null, call.types[1]), literalSql(null, arrayType(call.types[0]).element)];
  const [running, next] = [call.freshName(), call.freshName()];
  const items = mapList(list, call, (item) => structSql([noTotal, item]));
  const total = call.types[2].kind === "void" ? noTotal : call.lambda(2, fieldSql(running, 0), fieldSql(next, 1));
  const step = structSql([total, noItem]);
  const folded = `list_reduce([${structSql([start, noItem])}] || ${items}, lambda ${running}, ${next}: ${step})`;
  if (finish === undefined) return fieldSql(folded, 0);
  return once(folded, call, (result) => unlessNull([result], call.lambda(3, fieldSql(result, 0))));
}

/** Sorts positions by a table of every comparison. Like Java's, this sort is TimSort, so it asks the same questions. */
const SORT_BY_TABLE: Script = {
  parameters: [T.string],
  returns: T.array(T.bigint),
  run: ([given]) => {
    const table = (given ?? "") as string;
    const length = Math.sqrt(table.length);
    const compare = (a: number, b: number): number => {
      const answer = "<=>".indexOf(table[a * length + b]);
      if (answer >= 0) return answer - 1;
      throw new MillraceError(
        "COMPARATOR_RETURNS_NULL",
        "The comparator of `array_sort` gave null. It must give a negative number, 0 or a positive one.",
      );
    };
    return Array.from({ length }, (_, index) => index)
      .sort(compare)
      .map((index) => BigInt(index + 1));
  },
};

function sortSql([list, comparator]: readonly string[], call: SqlCall): string {
  if (comparator === undefined)
    return `list_resize(${sortList(withoutNulls(list, call), arrayType(call.type).element, call)}, len(${list}))`;
  const table = mapList(list, call, (left, row) =>
    mapList(
      list,
      call,
      (right, column) =>
        `CASE WHEN ${row} = ${column} THEN '=' ELSE coalesce(['<', '=', '>'][sign(${call.lambda(1, left, right)}) + 2], '?') END`,
    ),
  );
  return `list_select(${list}, ${call.script(SORT_BY_TABLE, joinList(`flatten(${table})`))})`;
}

function nullsLastLabel(): string {
  const isNull = `(${PARAMETER_LABEL} IS NULL)`;
  const [less, greater] = ["<", ">"].map((operator) => `(${PARAMETER_LABEL} ${operator} ${PARAMETER_LABEL})`);
  const branches = [`(${isNull} AND ${isNull}), 0`, `${isNull}, 1`, `${isNull}, -1`, `${less}, -1`, `${greater}, 1`];
  return lambdaLabel(
    branches.reduceRight((otherwise, branch) => `(IF(${branch}, ${otherwise}))`, "0"),
    2,
  );
}

function sharedKey(maps: readonly Resolved[], settings: Settings): DataType {
  const keys = maps.slice(0, 2).map((map) => mapType(map.type).key);
  const key = widerType(keys, settings);
  if (key && !keys.some((from) => castMayGiveNull(from, key))) return orderable("map_zip_with", key);
  throw mismatch(
    "MAP_ZIP_WITH_DIFF_TYPES",
    `\`map_zip_with\` needs maps with one type of key, but got ${typesOf(maps.slice(0, 2))}.`,
  );
}

export const higherOrderFunctions: readonly FunctionDefinition[] = [
  scalar({
    name: "transform",
    parameters: [ARRAY, OF_ELEMENT_AND_INDEX],
    returns: ({ args }) => T.array(args[1].type, args[1].nullable),
    nullable: ({ args }) => args[0].nullable,
    sql: ([list], call) => mapList(list, call, elementBody(call)),
  }),
  scalar({
    name: "filter",
    parameters: [ARRAY, predicate(OF_ELEMENT_AND_INDEX)],
    returns: ({ types }) => types[0],
    nullable: ({ args }) => args[0].nullable,
    sql: ([list], call) => filterList(list, call, elementBody(call)),
  }),
  quantifier("exists", true),
  quantifier("forall", false),
  scalar({
    name: "aggregate",
    aliases: ["reduce"],
    parameters: [
      ARRAY,
      ANY,
      lambda(([array, start]) => [orNull(start.type), elementOf(array)]),
      optional(lambda(([, start]) => [orNull(start.type)])),
    ],
    label: ([list, start, merge, finish = lambdaLabel(PARAMETER_LABEL, 1)], { name }) =>
      `${name}(${list}, ${start}, ${merge}, ${finish})`,
    returns: ({ name, args: [, start, merge, finish] }) => {
      if (merge.type.kind !== "void" && !sameShape(start.type, merge.type))
        throw wrongInput(name, 3, `${typeSql(start.type)}, as the start is`, merge);
      return finish?.type ?? asNullable(start.type);
    },
    nullable: ({ args }) => args[0].nullable || (args[3]?.nullable ?? true),
    sql: foldSql,
  }),
  scalar({
    name: "zip_with",
    parameters: [ARRAY, ARRAY, lambda((arrays) => arrays.map((array) => orNull(elementOf(array).type)))],
    returns: ({ args }) => T.array(args[2].type, args[2].nullable),
    nullable: ({ args }) => args[0].nullable || args[1].nullable,
    sql: ([a, b], call) =>
      unlessNull(
        [a, b],
        mapList(`list_zip(${a}, ${b})`, call, (pair) => call.lambda(2, `${pair}[1]`, `${pair}[2]`)),
      ),
  }),
  scalar({
    name: "array_sort",
    parameters: [ARRAY, optional(lambda(([array]) => [elementOf(array), elementOf(array)]))],
    label: ([list, comparator = nullsLastLabel()]) => `array_sort(${list}, ${comparator})`,
    returns: ({ name, types: [array, answer] }) => {
      if (!answer) return orderable(name, array);
      if (answer.kind === "int") return array;
      throw mismatch(
        "UNEXPECTED_RETURN_TYPE",
        `The comparator of \`array_sort\` must give INT, but gives ${typeSql(answer)}.`,
      );
    },
    nullable: ({ args }) => args[0].nullable,
    sql: sharing(sortSql),
  }),
  scalar({
    name: "map_filter",
    parameters: [MAP, predicate(OF_ENTRY)],
    returns: ({ types }) => types[0],
    nullable: ({ args }) => args[0].nullable,
    sql: ([map], call) =>
      `map_from_entries(${filterList(`map_entries(${map})`, call, (entry) => call.lambda(1, ...sidesOf(entry)))})`,
  }),
  scalar({
    name: "transform_keys",
    parameters: [MAP, OF_ENTRY],
    returns: ({ types }) => ({ ...mapType(types[0]), key: mapKey(types[1]) }),
    nullable: ({ args }) => args[0].nullable,
    sql: ([map], call) =>
      buildMap(
        mapEntries(map, call, (key, value) => call.lambda(1, key, value)),
        `map_values(${map})`,
        call,
      ),
  }),
  scalar({
    name: "transform_values",
    parameters: [MAP, OF_ENTRY],
    returns: ({ args }) => T.map(mapType(args[0].type).key, args[1].type, args[1].nullable),
    nullable: ({ args }) => args[0].nullable,
    sql: ([map], call) => `map(map_keys(${map}), ${mapEntries(map, call, (key, value) => call.lambda(1, key, value))})`,
  }),
  scalar({
    name: "map_zip_with",
    parameters: [
      MAP,
      MAP,
      lambda((maps, _count, settings) => [
        { type: sharedKey(maps, settings), nullable: false },
        ...maps.map((map) => orNull(mapType(map.type).value)),
      ]),
    ],
    coerce: ([a, b, combine], build) => [
      ...[a, b].map((map) => castKeys(map, sharedKey([a, b], build.settings), build)),
      combine,
    ],
    returns: ({ args }) => T.map(mapType(args[0].type).key, args[2].type, args[2].nullable),
    nullable: ({ args }) => args[0].nullable || args[1].nullable,
    sql: sharing(([a, b], call) =>
      once(firstOccurrences(`(map_keys(${a}) || map_keys(${b}))`, call), call, (keys) => {
        const combined = (key: string): string =>
          call.lambda(2, key, ...[a, b].map((map) => `map_extract_value(${map}, ${key})`));
        return `map(${keys}, ${mapList(keys, call, combined)})`;
      }),
    ),
  }),
];
