import { columnSql, fieldSql, structSql } from "../../../dialect/storage.js";
import type { SqlContext } from "../../../functions/definition.js";
import { containsType, type DataType, isFloating, type TypeOf } from "../../../plan/data-type.js";
import { sessionKeyOf } from "../../../plan/lineage.js";
import type { ResolvedRelation, ResolvedRelationOf } from "../../../plan/resolved-relation.js";
import { withInput } from "./projections.js";
import { combinesWrittenRows, numbered } from "./row-order.js";
import { byPosition, type Compiler, type Select, selecting, type Wanted } from "./select.js";
import { partitionBy, withSessionStart } from "./sessions.js";
import { aggregateSql } from "./short-decimals.js";

/** One form for all the values that Spark puts in one group: no negative zero, and a map's entries in order. */
export function groupKeySql(sql: string, type: DataType, context: SqlContext): string {
  if (isFloating(type)) return `(${sql} + CAST(0 AS ${type.kind}))`;
  if (!containsType(type, ({ kind }) => kind === "map")) return sql;
  if (type.kind === "struct") {
    return context.bind(sql, (struct) => {
      const fields = type.fields.map((member, index) => groupKeySql(fieldSql(struct, index), member.type, context));
      return `CASE WHEN ${struct} IS NOT NULL THEN ${structSql(fields)} END`;
    });
  }
  const item = context.freshName();
  if (type.kind === "array")
    return `list_transform(${sql}, lambda ${item}: ${groupKeySql(item, type.element, context)})`;
  const value = groupKeySql(`struct_extract(${item}, 'value')`, (type as TypeOf<"map">).value, context);
  const entry = `struct_pack(key := struct_extract(${item}, 'key'), value := ${value})`;
  return `map_from_entries(list_sort(list_transform(map_entries(${sql}), lambda ${item}: ${entry})))`;
}

/** A FROM item of the keys and then the results, for each group of the plan's rows, which `from` gives. */
export function groupsSql(
  plan: ResolvedRelation,
  from: string,
  keys: readonly string[],
  results: readonly string[],
  compiler: Compiler,
): string {
  const select = `SELECT ${[...keys, ...results].join(", ") || "count(*)"}`;
  const groupBy = `GROUP BY ${keys.map((_, index) => index + 1).join(", ") || "()"}`;
  if (keys.length === 0 || !combinesWrittenRows(plan, compiler)) return `(${select} FROM ${from} ${groupBy})`;
  return `(${select} FROM (SELECT *, row_number() OVER () AS arrival FROM ${from}) ${groupBy} ORDER BY min(arrival))`;
}

export function compileAggregate(given: ResolvedRelationOf<"aggregate">, wanted: Wanted, compiler: Compiler): Select {
  const used = { ...given, aggregates: given.aggregates.filter(({ attribute }) => wanted.has(attribute.id)) };
  const { plan, input } = withInput(used, [], compiler);
  const { groups, aggregates } = plan;
  const { expressions } = compiler;
  const keys = groups.map(({ expression }) =>
    groupKeySql(expressions.sql(expression), expression.type, expressions.context),
  );
  const results = aggregates.map(({ expression }) => aggregateSql(expression, expressions));
  const columns = [...groups, ...aggregates].map(({ attribute }) => attribute);
  const session = sessionKeyOf(given);
  if (session < 0) return byPosition(groupsSql(plan.input, `(${input.sql})`, keys, results, compiler), columns, wanted);

  const others = keys.toSpliced(session, 1);
  const end = `max(${fieldSql(keys[session], 1)}) OVER (${partitionBy([...others, "session_start"])})`;
  const rows = withSessionStart(`(${input.sql})`, others, keys[session]);
  const merged = `(SELECT *, ${structSql(["session_start", end])} AS merged_session FROM ${rows} ORDER BY ${keys[session]})`;
  return byPosition(
    groupsSql(plan.input, merged, keys.with(session, "merged_session"), results, compiler),
    columns,
    wanted,
  );
}

export function compileDeduplicate(
  plan: ResolvedRelationOf<"deduplicate">,
  wanted: Wanted,
  compiler: Compiler,
): Select {
  const keys = new Map(plan.keys.map((key) => [key.id, key]));
  const others = plan.output.filter(({ id }) => wanted.has(id) && !keys.has(id));
  const input = compiler.select(plan.input, new Set([...keys.keys(), ...others.map(({ id }) => id)]));
  const list = [...keys.values()].map((key) => groupKeySql(columnSql(key), key.type, compiler.expressions.context));
  // The constant key gives no row for no input, even when there are no other keys.
  const groupKeys = list.length > 0 ? list : ["true"];
  if (others.length === 0)
    return byPosition(groupsSql(plan.input, `(${input.sql})`, groupKeys, [], compiler), [...keys.values()], wanted);

  const { rows, id } = numbered(input, compiler);
  const first = `arg_min(${structSql(others.map(columnSql))}, ${columnSql({ id })}) AS first_row`;
  const groups = groupsSql(plan.input, `(${rows.sql})`, groupKeys, [first], compiler);
  const named = keys.size > 0 ? `${groups} AS t(${[...keys.values()].map(columnSql).join(", ")})` : groups;
  const made = new Map(others.map((column, index) => [column.id, fieldSql("first_row", index)]));
  return selecting([...keys.keys()], wanted, named, [...made]);
}
