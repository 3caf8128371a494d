import { call } from "../../plan/expression.js";
import { parseExpression } from "../../sql/parse.js";
import { checkText } from "../arguments.js";
import { Column, type ColumnOrName, columnOnly, columnOrName, namedColumn, type Operand, operand } from "../column.js";

/** A column by its name, which may be `*`, dotted, or in backticks. */
export function col(name: string): Column {
  return namedColumn(name);
}

export function lit(value: Operand): Column {
  return new Column(operand(value));
}

/** An expression in Spark SQL. */
export function expr(text: string): Column {
  return new Column(parseExpression(checkText("An expression", text)));
}

/** Starts a CASE. Go on with `.when(…)` and `.otherwise(…)`. */
export function when(condition: Column, value: Operand): Column {
  return new Column(call("when", columnOnly("A condition", condition), operand(value)));
}

export function not(condition: ColumnOrName): Column {
  return new Column(call("not", columnOrName(condition)));
}

export function asc(name: ColumnOrName): Column {
  return new Column(columnOrName(name)).asc();
}

export function desc(name: ColumnOrName): Column {
  return new Column(columnOrName(name)).desc();
}
