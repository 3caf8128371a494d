import { structSql } from "../../dialect/storage.js";
import { field, T } from "../../plan/data-type.js";
import type { Resolved } from "../../plan/resolved-expression.js";
import { type Builder, type FunctionDefinition, macro, scalar } from "../definition.js";
import { ANY, rest } from "../parameters.js";
import { alternate, mismatch } from "./checks.js";

/** A value with no name is called by its position, as in `col1`. */
export function buildStruct(
  values: readonly Resolved[],
  names: readonly (string | undefined)[],
  build: Builder,
): Resolved {
  const args = values.flatMap((value, index) => [build.literal(names[index] ?? `col${index + 1}`, T.string), value]);
  return build.call("named_struct", ...args);
}

function fieldName(name: Resolved): string {
  if (name.kind !== "literal" || name.type.kind !== "string") {
    const message = `A field's name in \`named_struct\` must be a constant STRING, but is \`${name.label}\`.`;
    throw mismatch("CREATE_NAMED_STRUCT_WITHOUT_FOLDABLE_STRING", message);
  }
  if (name.value === null) throw mismatch("UNEXPECTED_NULL", "A field's name in `named_struct` cannot be null.");
  return name.value as string;
}

export const structFunctions: readonly FunctionDefinition[] = [
  scalar({
    name: "named_struct",
    parameters: [rest(ANY)],
    returns: ({ name, args }) => {
      const [names, values] = alternate(name, args);
      return T.struct(values.map((value, index) => field(fieldName(names[index]), value.type, value.nullable)));
    },
    nullable: false,
    sql: (args, { name }) => structSql(alternate(name, args)[1]),
  }),
  macro({
    name: "struct",
    parameters: [rest(ANY)],
    expand: (args, build) =>
      buildStruct(
        args,
        args.map((arg) => (arg.kind === "column" ? arg.label : undefined)),
        build,
      ),
  }),
];
