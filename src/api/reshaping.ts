import { MillraceError, unsupported } from "../errors/millrace-error.js";
import {
  containsType,
  type DataType,
  type Field,
  isNested,
  isNumeric,
  sameType,
  T,
  typeSql,
} from "../plan/data-type.js";
import { alias, call, column, type Expression, literal } from "../plan/expression.js";
import type { Relation } from "../plan/relation.js";
import { checkText } from "./arguments.js";
import { columnOrName } from "./column.js";
import { castTo, overColumns } from "./each-column.js";
import { literalOf } from "./values/infer.js";

export function unpivotPlan(
  input: Relation,
  ids: unknown,
  values: unknown,
  nameColumn: string,
  valueColumn: string,
): Relation {
  return {
    kind: "unpivot",
    input,
    ids: [ids].flat().map(columnOrName),
    values: values === null ? undefined : [values].flat().map((value) => ({ columns: [columnOrName(value)] })),
    nameColumn: checkText("A column's name", nameColumn),
    valueColumns: [checkText("A column's name", valueColumn)],
    includeNulls: true,
  };
}

export function transposePlan(plan: Relation, indexColumn: string | undefined): Relation {
  return overColumns(plan, ({ input, all, named }) => {
    const [index] = named(indexColumn === undefined ? undefined : [checkText("The index column", indexColumn)]);
    const others = all.filter((member) => member !== index);
    const long: Relation = {
      kind: "unpivot",
      input: { kind: "filter", input, condition: call("isnotnull", index.value) },
      ids: [alias(index.value, "index")],
      values: others.map(({ name, value }) => ({ columns: [value], label: name })),
      nameColumn: "key",
      valueColumns: ["value"],
      includeNulls: true,
    };
    const aggregates = [call("first", column("value"))];
    const wide: Relation = { kind: "pivot", input: long, groups: [column("key")], column: column("index"), aggregates };
    const position = call("array_position", literalOf(others.map(({ name }) => name)), column("key"));
    return { kind: "sort", input: wide, order: [{ child: position, descending: false, nullsFirst: true }] };
  });
}

/** The plan of `df.to(schema)`. A nullable column that the input lacks is all null. */
export function conformedPlan(plan: Relation, schema: readonly Field[]): Relation {
  return overColumns(plan, ({ input, matching, named }) => {
    const columns = schema.map(({ name, type, nullable }) => {
      const [found, other] = nullable ? matching(name) : named([name]);
      if (other) throw new MillraceError("AMBIGUOUS_COLUMN_OR_FIELD", `Several columns are named \`${name}\`.`);
      if (!found) return alias(literal(null, type), name);
      if (found.nullable && !nullable) {
        throw new MillraceError("NULLABLE_COLUMN_OR_FIELD", `\`${name}\` may hold nulls, but the schema forbids them.`);
      }
      return alias(conformed(found.value, found.type, type, name), name);
    });
    return { kind: "project", input, columns };
  });
}

/** Struct fields are matched by name too, which a cast does not do. */
function conformed(value: Expression, from: DataType, to: DataType, name: string): Expression {
  if (sameType(from, to)) return value;
  if (from.kind === "struct" && to.kind === "struct") {
    const members = to.fields.flatMap((member) => {
      const found = from.fields.find((given) => given.name.toLowerCase() === member.name.toLowerCase());
      const part: Expression | undefined = found && {
        kind: "extract",
        child: value,
        key: literal(found.name, T.string),
      };
      const converted =
        found && part ? conformed(part, found.type, member.type, member.name) : literal(null, member.type);
      return [literal(member.name, T.string), converted];
    });
    return call("when", call("isnotnull", value), call("named_struct", ...members));
  }
  if (from.kind === "array" && to.kind === "array") {
    const body = conformed(column("element"), from.element, to.element, name);
    return call("transform", value, { kind: "lambda", parameters: ["element"], body });
  }
  if ([from, to].some((type) => containsType(type, ({ kind }) => kind === "struct")) && from.kind === to.kind) {
    throw unsupported(
      `to() on \`${name}\`, a map that holds structs of another type`,
      "Use cast() or transform_values().",
    );
  }
  const isTime = ({ kind }: DataType): boolean => kind === "date" || kind.startsWith("timestamp");
  const storable = from.kind === "void" || from.kind === to.kind || (to.kind === "string" && !isNested(from));
  if (storable || [from, to].every(isNumeric) || [from, to].every(isTime)) return castTo(value, to);
  const message = `\`${name}\` is ${typeSql(from)}, but the schema has ${typeSql(to)}. Cast it first.`;
  throw new MillraceError("INVALID_COLUMN_OR_FIELD_DATA_TYPE", message);
}
