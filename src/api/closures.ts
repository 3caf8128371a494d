/** `map`, `flatMap` and `filter` with functions. They are UDFs in ordinary plans, so they work in streams too. */
import { MillraceError } from "../errors/millrace-error.js";
import { type DataType, T } from "../plan/data-type.js";
import { alias, call, column, type Expression, literal, type UserFunction } from "../plan/expression.js";
import type { Relation } from "../plan/relation.js";
import { shown } from "./arguments.js";
import { checkFunction, runUserCode } from "./udf.js";
import { fromJavaScript } from "./values/from-javascript.js";
import { rowToObject } from "./values/to-javascript.js";

type RowFunction = (row: never) => unknown;

/** A call of `fn` with each whole row. It counts as nondeterministic, so that it runs exactly once for each row. */
function callOnRow(
  method: string,
  fn: RowFunction,
  returns: DataType,
  finish = (result: unknown): unknown => result,
): Expression {
  const name = `given to ${method}()`;
  checkFunction(`The argument of ${method}()`, fn);
  const definition: UserFunction = {
    name: method,
    returns,
    deterministic: false,
    bind(columns, settings) {
      const toRow = rowToObject(columns, settings);
      const toResult = fromJavaScript(returns, returns.kind !== "struct", `The result of ${method}()`, settings);
      return (values) => {
        const row = toRow(values) as never;
        return toResult(finish(runUserCode(name, () => fn(row))));
      };
    },
  };
  return { kind: "udf", function: definition, args: [{ kind: "star" }] };
}

/** A struct's fields become the columns. Any other type is one column, `value`. */
function spread(input: Relation, value: Expression, type: DataType): Relation {
  const values: Relation = { kind: "project", input, columns: [alias(value, "value")] };
  if (type.kind !== "struct") return values;
  const member = (name: string): Expression => ({
    kind: "extract",
    child: column("value"),
    key: literal(name, T.string),
  });
  return { kind: "project", input: values, columns: type.fields.map(({ name }) => alias(member(name), name)) };
}

export function mapPlan(input: Relation, fn: RowFunction, type: DataType): Relation {
  return spread(input, callOnRow("map", fn, type), type);
}

export function flatMapPlan(input: Relation, fn: RowFunction, type: DataType): Relation {
  const list = callOnRow("flatMap", fn, T.array(type, type.kind !== "struct"), itemsOf);
  const lists: Relation = { kind: "project", input, columns: [alias(list, "list")] };
  return spread(lists, call("explode", column("list")), type);
}

function itemsOf(result: unknown): unknown[] {
  if (Array.isArray(result)) return result;
  if (typeof result === "object" && result !== null && Symbol.iterator in result) {
    return runUserCode("given to flatMap()", () => [...(result as Iterable<unknown>)]);
  }
  const message = `The function given to flatMap() must return an array or another iterable, but gave ${shown(result)}.`;
  throw new MillraceError("FIELD_DATA_TYPE_UNACCEPTABLE", message);
}

/** As with an array's `filter`, any truthy result keeps the row. */
export function rowTest(fn: RowFunction): Expression {
  return callOnRow("filter", fn, T.boolean, Boolean);
}
