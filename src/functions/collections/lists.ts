import { fieldSql, structSql } from "../../dialect/storage.js";
import type { DataType, TypeOf } from "../../plan/data-type.js";
import type { SqlContext } from "../definition.js";

/** The SQL of a lambda's body, given an element and its position, which counts from 1. */
type Body = (element: string, position: string) => string;

function withLambda(name: string, list: string, context: SqlContext, body: Body): string {
  const [element, position] = [context.freshName(), context.freshName()];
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

export function hasNull(list: string): string {
  return `(list_count(${list}) < len(${list}))`;
}

/** Null if any of the inputs is. */
export function unlessNull(inputs: readonly string[], sql: string): string {
  return `CASE WHEN ${inputs.map((input) => `${input} IS NOT NULL`).join(" AND ")} THEN ${sql} END`;
}

/** A value that DuckDB orders as Spark orders the original. They differ on nulls inside, which Spark puts first. */
export function sortKey(sql: string, type: DataType, context: SqlContext): string {
  const member = (value: string, of: DataType): string[] => [`${value} IS NOT NULL`, sortKey(value, of, context)];
  if (type.kind === "array") return mapList(sql, context, (element) => structSql(member(element, type.element)));
  if (type.kind !== "struct") return sql;
  return context.bind(sql, (struct) =>
    unlessNull([struct], structSql(type.fields.flatMap((of, index) => member(fieldSql(struct, index), of.type)))),
  );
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
