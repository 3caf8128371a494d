import { literalSql } from "../../dialect/literal.js";
import { raise } from "../../dialect/raise.js";
import { fieldSql, structSql } from "../../dialect/storage.js";
import { containsType, type DataType, isFloating, isNested, type TypeOf } from "../../plan/data-type.js";
import type { SqlCall, SqlContext } from "../definition.js";
import { orderKeySql } from "../ordering.js";

/** The SQL of a lambda's body, given an element and its position, which counts from 1. */
type Body = (element: string, position: string) => string;

function withLambda(name: string, list: string, context: SqlContext, body: Body): string {
  const [element, position] = [context.freshName(), context.freshName()];
  // DuckDB numbers the elements only for a lambda that asks, so a body that takes no position does not.
  const parameters = body.length > 1 ? `${element}, ${position}` : element;
  return `${name}(${list}, lambda ${parameters}: ${body(element, position)})`;
}

export function mapList(list: string, context: SqlContext, body: Body): string {
  return withLambda("list_transform", list, context, body);
}

export function filterList(list: string, context: SqlContext, body: Body): string {
  return withLambda("list_filter", list, context, body);
}

/** Evaluates `sql` once, however short it is. `bind` would repeat it, which is wrong for costly work and inside TRY. */
export function once(sql: string, context: SqlContext, body: (value: string) => string): string {
  return `${mapList(`[${sql}]`, context, (value) => body(value))}[1]`;
}

/** Evaluates each argument once, for SQL that would otherwise evaluate one again for every element of a list. */
export function sharing(template: (args: readonly string[], call: SqlCall) => string): typeof template {
  return (args, call) => {
    const shared = args.filter(
      (_, index) =>
        call.args[index].kind !== "lambda" &&
        call.args[index].kind !== "column" &&
        (call.args[index].kind !== "literal" || isNested(call.types[index])),
    );
    if (shared.length === 0) return template(args, call);
    return once(structSql(shared), call, (values) =>
      template(
        args.map((arg) => (shared.includes(arg) ? fieldSql(values, shared.indexOf(arg)) : arg)),
        call,
      ),
    );
  };
}

export function withoutNulls(list: string, context: SqlContext): string {
  return filterList(list, context, (item) => `${item} IS NOT NULL`);
}

export function noneNull(values: readonly string[]): string {
  return values.map((value) => `${value} IS NOT NULL`).join(" AND ");
}

export function hasNull(list: string): string {
  return `(list_count(${list}) < len(${list}))`;
}

/** Null if any of the inputs is. */
export function unlessNull(inputs: readonly string[], sql: string): string {
  return `(CASE WHEN ${noneNull(inputs)} THEN ${sql} END)`;
}

export function sortList(list: string, element: DataType, context: SqlContext, descending = false): string {
  const order = descending ? "'DESC', 'NULLS LAST'" : "'ASC', 'NULLS FIRST'";
  if (!isNested(element)) return `list_sort(${list}, ${order})`;
  return once(list, context, (items) => {
    const keys = mapList(items, context, (item) => orderKeySql(item, element, context));
    return `list_select(${items}, list_grade_up(${keys}, ${order}))`;
  });
}

/** Up to this length, searching a list for each of its elements is faster than sorting it. */
const LONGEST_SEARCHED = 256;

/** The elements of a list past position `after` that have not occurred before. Null counts as an element. */
export function firstOccurrences(list: string, context: SqlContext, after = "0"): string {
  return once(list, context, (items) => {
    const searched = filterList(
      items,
      context,
      (item, at) => `${at} > ${after} AND list_position(${items}, ${item}) = ${at}`,
    );
    const numbered = mapList(items, context, (item, at) => structSql([item, at]));
    const sorted = once(`list_sort(${numbered})`, context, (pairs) => {
      const firsts = filterList(pairs, context, (pair, at) => {
        const differs = `${fieldSql(pair, 0)} IS DISTINCT FROM ${fieldSql(`${pairs}[${at} - 1]`, 0)}`;
        return `${fieldSql(pair, 1)} > ${after} AND (${at} = 1 OR ${differs})`;
      });
      return `list_select(${items}, list_sort(${mapList(firsts, context, (pair) => fieldSql(pair, 1))}))`;
    });
    return `CASE WHEN len(${items}) <= ${LONGEST_SEARCHED} THEN ${searched} ELSE ${sorted} END`;
  });
}

/** Turns -0.0 into 0.0, as Spark does where it tells values apart. Adding zero does that. */
export function withoutNegativeZero(value: string, type: DataType, context: SqlContext): string {
  if (!containsType(type, isFloating)) return value;
  if (type.kind === "array") return mapList(value, context, (item) => withoutNegativeZero(item, type.element, context));
  if (type.kind !== "struct") return isFloating(type) ? `(${value} + ${literalSql(0, type)})` : value;
  return context.bind(value, (struct) =>
    unlessNull(
      [struct],
      structSql(type.fields.map((member, index) => withoutNegativeZero(fieldSql(struct, index), member.type, context))),
    ),
  );
}

/** Joins the elements that are not null. The separator must be a constant. */
export function joinList(list: string, separator = "''"): string {
  return `list_aggregate(${list}, 'string_agg', ${separator})`;
}

const LONGEST_LIST = 100_000_000;

/** Fails before a list is built whose length is too great, since DuckDB builds it outside its memory limit. */
export function withinLengthLimit(length: string, list: string, { name, type }: SqlCall): string {
  const problem = ` elements, but an array holds at most ${LONGEST_LIST}.`;
  const failure = raise(
    type,
    "COLLECTION_SIZE_LIMIT_EXCEEDED.FUNCTION",
    `\`${name}\` would make `,
    { sql: length },
    problem,
  );
  return `CASE WHEN ${length} > ${LONGEST_LIST} THEN ${failure} ELSE ${list} END`;
}

/** For an argument whose parameter has already made sure of its kind. */
export function arrayType(type: DataType): TypeOf<"array"> {
  return type as TypeOf<"array">;
}

export function mapType(type: DataType): TypeOf<"map"> {
  return type as TypeOf<"map">;
}

export function structType(type: DataType): TypeOf<"struct"> {
  return type as TypeOf<"struct">;
}
