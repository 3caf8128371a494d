/** Array functions that compare elements: searches, sets and sorting. */
import { type DataType, isNested, T } from "../../plan/data-type.js";
import type { Resolved } from "../../plan/resolved-expression.js";
import { tightestType, widerTypeWithoutText } from "../coercion/wider-type.js";
import {
  type Builder,
  type FunctionDefinition,
  macro,
  type ScalarFunction,
  type SqlCall,
  scalar,
} from "../definition.js";
import { ANY, ARRAY, constant, INTEGRAL, optional, typeClass } from "../parameters.js";
import { ARRAY_OR_NULL, castElements, FLAG, orderable, sharedElementType, uncast } from "./checks.js";
import {
  arrayType,
  filterList,
  firstOccurrences,
  hasNull,
  mapList,
  once,
  sharing,
  sortList,
  unlessNull,
  withoutNegativeZero,
  withoutNulls,
} from "./lists.js";

function elementOf(type: DataType): DataType {
  return arrayType(type).element;
}

function withSought(rule = tightestType): ScalarFunction["coerce"] {
  return ([array, item], build, name) => {
    const type = orderable(name, sharedElementType(name, elementOf(array.type), item.type, build.settings, rule));
    return [castElements(array, type, build), build.cast(item, type)];
  };
}

const TYPED = typeClass("of a type other than VOID", ({ kind }) => kind !== "void");

function alike(args: readonly Resolved[], build: Builder, name: string): Resolved[] {
  const [first, second] = args.map((arg) => elementOf(arg.type));
  const type = orderable(name, sharedElementType(name, first, second, build.settings));
  return args.map((arg) => castElements(arg, type, build));
}

/** The distinct elements of `list` that `excluded` does not have. */
function difference(list: string, excluded: string, call: SqlCall): string {
  return firstOccurrences(`(${excluded} || ${list})`, call, `len(${excluded})`);
}

function intersection(a: string, b: string, call: SqlCall): string {
  return once(difference(a, b, call), call, (missing) => difference(a, missing, call));
}

function setOperation(
  name: string,
  containsNull: (a: boolean, b: boolean) => boolean,
  combine: (a: string, b: string, call: SqlCall) => string,
): FunctionDefinition {
  return scalar({
    name,
    parameters: [ARRAY, ARRAY],
    coerce: alike,
    returns: ({ types }) =>
      T.array(elementOf(types[0]), containsNull(arrayType(types[0]).containsNull, arrayType(types[1]).containsNull)),
    sql: sharing(([a, b], call) => withoutNegativeZero(combine(a, b, call), call.type, call)),
  });
}

function extreme(end: "min" | "max"): FunctionDefinition {
  return scalar({
    name: `array_${end}`,
    parameters: [ARRAY_OR_NULL],
    returns: ({ name, types }) => orderable(name, elementOf(types[0])),
    nullable: true,
    sql: ([list], call) =>
      isNested(call.type)
        ? `${sortList(withoutNulls(list, call), call.type, call, end === "max")}[1]`
        : `list_${end}(${list})`,
  });
}

export const arrayComparisonFunctions: readonly FunctionDefinition[] = [
  scalar({
    name: "array_contains",
    parameters: [ARRAY, TYPED],
    coerce: withSought(widerTypeWithoutText),
    returns: T.boolean,
    nullable: ({ args, types }) => args.some((arg) => arg.nullable) || arrayType(types[0]).containsNull,
    sql: ([list, item], { types }) =>
      arrayType(types[0]).containsNull
        ? `list_contains(${list}, ${item}) OR nullif(${hasNull(list)}, true)`
        : `list_contains(${list}, ${item})`,
  }),
  scalar({
    name: "array_position",
    parameters: [ARRAY, ANY],
    coerce: withSought(),
    returns: T.bigint,
    sql: ([list, item]) => unlessNull([list, item], `CAST(coalesce(list_position(${list}, ${item}), 0) AS BIGINT)`),
  }),
  scalar({
    name: "array_remove",
    parameters: [ARRAY, ANY],
    coerce: withSought(),
    returns: ({ types }) => types[0],
    sql: sharing(([list, removed], call) =>
      unlessNull(
        [removed],
        filterList(list, call, (item) => `${item} IS DISTINCT FROM ${removed}`),
      ),
    ),
  }),
  scalar({
    name: "array_distinct",
    parameters: [ARRAY_OR_NULL],
    returns: ({ name, types }) => orderable(name, types[0]),
    sql: ([list], call) => firstOccurrences(withoutNegativeZero(list, call.type, call), call),
  }),
  setOperation(
    "array_union",
    (a, b) => a || b,
    (a, b, call) => firstOccurrences(`(${a} || ${b})`, call),
  ),
  setOperation("array_intersect", (a, b) => a && b, intersection),
  setOperation("array_except", (a) => a, difference),
  scalar({
    name: "arrays_overlap",
    parameters: [ARRAY, ARRAY],
    coerce: alike,
    returns: T.boolean,
    nullable: ({ args }) => args.some((arg) => arg.nullable || arrayType(arg.type).containsNull),
    sql: ([a, b], call) => {
      const [first, second] = [a, b].map((list) => withoutNegativeZero(list, call.types[0], call));
      const unknown = `len(${a}) > 0 AND len(${b}) > 0 AND (${hasNull(a)} OR ${hasNull(b)})`;
      return `list_has_any(${first}, ${second}) OR nullif(${unknown}, true)`;
    },
  }),
  extreme("min"),
  extreme("max"),
  scalar({
    name: "sort_array",
    parameters: [ARRAY_OR_NULL, optional(FLAG)],
    coerce: ([array, ascending], build) => [array, ascending ?? build.literal(true, T.boolean)],
    returns: ({ name, types }) => orderable(name, types[0]),
    sql: ([list, ascending], call) =>
      unlessNull([ascending], sortList(list, elementOf(call.type), call, !call.constant(1))),
  }),
  macro({
    name: "shuffle",
    parameters: [ARRAY_OR_NULL, optional(constant(uncast(INTEGRAL)))],
    label: ([list]) => `shuffle(${list})`,
    expand: ([array, ...seed], build) => build.call("shuffle_by", array, build.call("rand", ...seed)),
  }),
  scalar({
    name: "shuffle_by",
    internal: true,
    parameters: [ARRAY, T.double],
    returns: ({ types }) => types[0],
    sql: sharing(([list, random], call) => {
      const keys = mapList(list, call, (_, position) => `md5_number(${random} || ' ' || ${position})`);
      return `list_select(${list}, list_grade_up(${keys}))`;
    }),
  }),
];
