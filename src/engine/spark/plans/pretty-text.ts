import { type DataType, field, T } from "../../../plan/data-type.js";
import { call, column, type Expression, literal } from "../../../plan/expression.js";

function text(value: string): Expression {
  return literal(value, T.string);
}

/** A value as `show()` prints it. Spark has such a function, but a client cannot call it. */
export function prettyText(value: Expression, type: DataType): Expression {
  return call("when", call("isnull", value), text("NULL"), presentText(value, type));
}

function presentText(value: Expression, type: DataType): Expression {
  const enclosed = (brackets: string, inside: Expression): Expression =>
    call("concat", text(brackets[0]), inside, text(brackets[1]));
  const each = (list: Expression, item: (element: Expression) => Expression): Expression =>
    call(
      "array_join",
      call("transform", list, { kind: "lambda", parameters: ["item"], body: item(column("item")) }),
      text(", "),
    );
  const member = (child: Expression, name: string): Expression => ({ kind: "extract", child, key: text(name) });
  switch (type.kind) {
    case "binary":
      return enclosed("[]", call("regexp_replace", call("hex", value), text("..(?!$)"), text("$0 ")));
    case "array":
      return enclosed(
        "[]",
        each(value, (item) => prettyText(item, type.element)),
      );
    case "map": {
      const entry = (item: Expression): Expression =>
        call(
          "concat",
          prettyText(member(item, "key"), type.key),
          text(" -> "),
          prettyText(member(item, "value"), type.value),
        );
      return enclosed("{}", each(call("map_entries", value), entry));
    }
    case "struct": {
      // Fields may share a name, so they are numbered first.
      const fields = type.fields.map((part, index) => field(`f${index}`, part.type));
      const numbered: Expression = { kind: "cast", child: value, type: T.struct(fields) };
      const members = fields.map((part) => prettyText(member(numbered, part.name), part.type));
      return enclosed("{}", call("concat_ws", text(", "), ...members));
    }
    default:
      // With ANSI mode off, a plain cast would give a small decimal an exponent.
      return { kind: "cast", child: value, type: T.string, try: true };
  }
}
