import { literalSql } from "../../dialect/literal.js";
import { structSql } from "../../dialect/storage.js";
import { type Field, field, T } from "../../plan/data-type.js";
import type { Resolved } from "../../plan/resolved-expression.js";
import { sameName } from "../../plan/settings.js";
import { type Builder, type Call, type FunctionDefinition, macro, scalar } from "../definition.js";
import { ANY, constant, rest, STRUCT } from "../parameters.js";
import { ARRAY_OR_NULL, alternate, mismatch, wrongInput } from "./checks.js";
import { arrayType, mapList, unlessNull } from "./lists.js";

/** Puts each argument's name before it, so that two calls that differ only in those names stay different. */
function withNames({ args, modifiers }: Call, build: Builder, unnamed: (index: number) => string): Resolved[] {
  return args.flatMap((arg, index) => {
    const own = modifiers.argumentNames
      ? modifiers.argumentNames[index]
      : arg.kind === "column"
        ? arg.label
        : undefined;
    return [build.literal(own ?? unnamed(index), T.string), arg];
  });
}

function fieldName(name: Resolved): string {
  if (name.kind !== "literal" || name.type.kind !== "string") {
    const message = `A field's name in \`named_struct\` must be a constant STRING, but is \`${name.label}\`.`;
    throw mismatch("CREATE_NAMED_STRUCT_WITHOUT_FOLDABLE_STRING", message);
  }
  if (name.value === null) throw mismatch("UNEXPECTED_NULL", "A field's name in `named_struct` cannot be null.");
  return name.value as string;
}

function namedFields({ name, args }: Call): Field[] {
  const [names, values] = alternate(name, args);
  return values.map((value, index) => field(fieldName(names[index]), value.type, value.nullable));
}

type Member = readonly [name: string, value: Resolved];

/** Rebuilds the struct that holds the last name of a path, and every struct around it. A null struct stays null. */
function edit(
  struct: Resolved,
  [name, ...deeper]: readonly string[],
  replacement: Resolved | undefined,
  build: Builder,
): Resolved {
  if (struct.type.kind !== "struct") throw wrongInput("update_fields", 1, "STRUCT", struct);
  const inner = (): Resolved => build.call("extract_value", struct, build.literal(name, T.string));
  const value = deeper.length > 0 ? edit(inner(), deeper, replacement, build) : replacement;
  const edited: Member[] = value ? [[name, value]] : [];
  const members = struct.type.fields.flatMap((member, index): Member[] =>
    sameName(member.name, name, build.settings)
      ? edited
      : [[member.name, build.call("struct_field", struct, build.literal(index, T.int))]],
  );
  const all = members.includes(edited[0]) ? members : [...members, ...edited];
  if (all.length === 0) throw mismatch("CANNOT_DROP_ALL_FIELDS", "dropFields must leave a struct at least one field.");
  const rebuilt = build.call("named_struct", ...all.flatMap(([own, member]) => [build.literal(own, T.string), member]));
  return build.call("unless_null", struct, rebuilt);
}

/** The parts of a dotted name, each of which may stand in backticks. */
function pathOf(name: Resolved): string[] {
  const parts = fieldName(name).match(/`(?:[^`]|``)*`|[^.]+/g) ?? [""];
  return parts.map((part) => (/^`.*`$/s.test(part) ? part.slice(1, -1).replaceAll("``", "`") : part));
}

export const structFunctions: readonly FunctionDefinition[] = [
  scalar({
    name: "named_struct",
    parameters: [rest(ANY)],
    returns: (call) => T.struct(namedFields(call)),
    nullable: false,
    sql: (args, { name }) => structSql(alternate(name, args)[1]),
  }),
  macro({
    name: "struct",
    parameters: [rest(ANY)],
    expand: (_, build, call) => build.call("named_struct", ...withNames(call, build, (index) => `col${index + 1}`)),
  }),
  macro({
    name: "arrays_zip",
    parameters: [rest(ARRAY_OR_NULL)],
    expand: (_, build, call) => build.call("named_zip", ...withNames(call, build, String)),
  }),
  scalar({
    name: "named_zip",
    internal: true,
    parameters: [rest(ANY)],
    returns: (call) =>
      T.array(T.struct(namedFields(call).map(({ name, type }) => field(name, arrayType(type).element))), false),
    sql: (args, call) => {
      const [, lists] = alternate(call.name, args);
      if (lists.length === 0) return literalSql([], call.type);
      const zipped = mapList(`list_zip(${lists.join(", ")})`, call, (row) =>
        structSql(lists.map((_, index) => `${row}[${index + 1}]`)),
      );
      return unlessNull(lists, zipped);
    },
  }),
  scalar({
    name: "unless_null",
    internal: true,
    parameters: [ANY, ANY],
    returns: ({ types }) => types[1],
    sql: ([tested, value]) => unlessNull([tested], value),
  }),
  macro({
    name: "with_field",
    internal: true,
    parameters: [STRUCT, constant(T.string), ANY],
    label: ([struct, , value]) => `update_fields(${struct}, WithField(${value}))`,
    expand: ([struct, name, value], build) => edit(struct, pathOf(name), value, build),
  }),
  macro({
    name: "drop_fields",
    internal: true,
    parameters: [STRUCT, rest(constant(T.string))],
    label: ([struct, ...names]) => names.reduce((label) => `update_fields(${label}, dropfield())`, struct),
    expand: ([struct, ...names], build) =>
      names.reduce((kept, name) => edit(kept, pathOf(name), undefined, build), struct),
  }),
];
