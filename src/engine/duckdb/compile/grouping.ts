import { columnSql, fieldSql, structSql } from "../../../dialect/storage.js";
import type { SqlContext } from "../../../functions/definition.js";
import { containsType, type DataType, isFloating, type TypeOf } from "../../../plan/data-type.js";
import type { ResolvedRelationOf } from "../../../plan/resolved-relation.js";
import { withInput } from "./projections.js";
import { numbered } from "./row-order.js";
import { byPosition, type Compiler, type Select, selecting, type Wanted } from "./select.js";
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

export function compileAggregate(given: ResolvedRelationOf<"aggregate">, wanted: Wanted, compiler: Compiler): Select {
  const used = { ...given, aggregates: given.aggregates.filter(({ attribute }) => wanted.has(attribute.id)) };
  const { plan, input } = withInput(used, [], compiler);
  const { groups, aggregates } = plan;
  const list = [
    ...groups.map(({ expression }) =>
      groupKeySql(compiler.expressions.sql(expression), expression.type, compiler.expressions.context),
    ),
    ...aggregates.map(({ expression }) => aggregateSql(expression, compiler.expressions)),
  ];
  const groupBy = groups.map((_, index) => index + 1).join(", ") || "()";
  const columns = [...groups, ...aggregates].map(({ attribute }) => attribute);
  return byPosition(
    `(SELECT ${list.join(", ") || "count(*)"} FROM (${input.sql}) GROUP BY ${groupBy})`,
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
  if (others.length === 0)
    return byPosition(`(SELECT DISTINCT ${list.join(", ") || "true"} FROM (${input.sql}))`, [...keys.values()], wanted);

  const { rows, id } = numbered(input, compiler);
  const first = `arg_min(${structSql(others.map(columnSql))}, ${columnSql({ id })})`;
  const names = [...[...keys.values()].map(columnSql), "first_row"];
  const groups = `SELECT ${[...list, first].join(", ")} FROM (${rows.sql}) GROUP BY ${list.join(", ") || "true::BOOLEAN"}`;
  const made = new Map(others.map((column, index) => [column.id, fieldSql("first_row", index)]));
  return selecting([...keys.keys()], wanted, `(${groups}) AS t(${names.join(", ")})`, [...made]);
}
