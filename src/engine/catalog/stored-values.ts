import type { TableColumn } from "../../plan/command.js";
import { T } from "../../plan/data-type.js";
import { alias, call, type Expression, literal } from "../../plan/expression.js";
import { parseExpression } from "../../sql/parse.js";

export function defaultValue(column: TableColumn): Expression {
  return column.default === undefined ? literal(null, T.void) : parseExpression(column.default);
}

/** The value as the column holds it: checked, cast and named. */
export function storedValue(value: Expression, { name, type, maxLength }: TableColumn): Expression {
  const label = literal(name, T.string);
  const cast = call("store_in_column", value, literal(null, type), label);
  return alias(maxLength === undefined ? cast : call("store_in_varchar", cast, literal(maxLength, T.int), label), name);
}
