import { MillraceError } from "../errors/millrace-error.js";
import { suggest } from "../errors/suggest.js";
import { type DataType, type Field, sameType, T } from "../plan/data-type.js";
import { type Resolved, reference } from "../plan/resolved-expression.js";
import { sameName } from "../plan/settings.js";
import { fieldOf } from "./columns.js";
import type { Context, Scope } from "./context.js";
import { project } from "./project.js";

/** Both sides with their columns, and the fields of their structs, in one order: the left's, then the right's others. */
export function alignByName(left: Scope, right: Scope, allowMissing: boolean, context: Context): Scope[] {
  const [first, second] = [left.relation.output, right.relation.output];
  for (const side of [first, second]) {
    const repeated = side.find((column) => named(column.name, side, context) !== column);
    if (repeated)
      throw new MillraceError(
        "COLUMN_ALREADY_EXISTS",
        `unionByName needs distinct names, but \`${repeated.name}\` stands twice.`,
      );
  }
  const missing = allowMissing ? undefined : first.find(({ name }) => !named(name, second, context));
  if (missing) {
    const advice = suggest(
      missing.name,
      second.map(({ name }) => name),
    );
    const message = `The second DataFrame has no column \`${missing.name}\`.${advice} To fill it with nulls, set allowMissingColumns.`;
    throw new MillraceError("UNRESOLVED_COLUMN_AMONG_FIELD_NAMES", message);
  }
  const layout = mergedFields(first, second, context);
  return [left, right].map((side) => {
    const items = layout.flatMap(({ name, type }) => {
      const column = named(name, side.relation.output, context);
      if (!column) return allowMissing ? [{ expression: context.build.literal(null, type), name }] : [];
      return [{ expression: arranged(reference(column), type, allowMissing, context), name }];
    });
    return project(side, items, context);
  });
}

function named<F extends Field>(name: string, fields: readonly F[], { settings }: Context): F | undefined {
  return fields.find((field) => sameName(field.name, name, settings));
}

function mergedFields(first: readonly Field[], second: readonly Field[], context: Context): Field[] {
  const merged = (a: DataType, b: DataType | undefined): DataType => {
    if (a.kind === "struct" && b?.kind === "struct") return T.struct(mergedFields(a.fields, b.fields, context));
    return a.kind === "array" && b?.kind === "array" ? T.array(merged(a.element, b.element)) : a;
  };
  return [
    ...first.map((field) => ({ ...field, type: merged(field.type, named(field.name, second, context)?.type) })),
    ...second.filter(({ name }) => !named(name, first, context)),
  ];
}

/** The value with the fields that the layout has, in its order. Their types are left for the union to widen. */
function arranged(value: Resolved, layout: DataType, allowMissing: boolean, context: Context): Resolved {
  const { build } = context;
  const { type } = value;
  if (sameType(type, layout)) return value;
  if (type.kind === "array" && layout.kind === "array") {
    const element = context.newAttribute({ name: "element", type: type.element, nullable: type.containsNull });
    const body = arranged(reference(element), layout.element, allowMissing, context);
    if (body.kind === "column") return value;
    return build.call("transform", value, {
      kind: "lambda",
      parameters: [element],
      body,
      type: body.type,
      nullable: body.nullable,
      label: body.label,
    });
  }
  if (type.kind !== "struct" || layout.kind !== "struct") return value;
  const args = layout.fields.flatMap((field) => {
    const absent = allowMissing && !named(field.name, type.fields, context);
    const member = absent
      ? build.literal(null, field.type)
      : arranged(fieldOf(value, field.name, context), field.type, allowMissing, context);
    return [build.literal(field.name, T.string), member];
  });
  const struct = build.call("named_struct", ...args);
  return value.nullable ? build.call("when", build.call("isnotnull", value), struct) : struct;
}
