import { MillraceError } from "../../errors/millrace-error.js";
import { T, typeSql } from "../../plan/data-type.js";
import type { Resolved } from "../../plan/resolved-expression.js";
import { sameName } from "../../plan/settings.js";
import { parseColumnName } from "../../sql/parse.js";
import { type Builder, type FunctionDefinition, macro } from "../definition.js";
import { ANY, optional } from "../parameters.js";
import { mismatch } from "./checks.js";

/** The struct with the field at `path` set to `value`, or dropped if there is none. A null struct stays null. */
function update(
  struct: Resolved,
  [name, ...deeper]: readonly string[],
  value: Resolved | undefined,
  build: Builder,
): Resolved {
  const { type } = struct;
  if (type.kind !== "struct") {
    throw mismatch("UNEXPECTED_INPUT_TYPE", `\`${struct.label}\` is ${typeSql(type)}, and only a STRUCT has fields.`);
  }
  const inner = deeper.length > 0 && build.call("extract_value", struct, build.literal(name, T.string));
  const changed = inner ? update(inner, deeper, value, build) : value;
  const replacement = changed ? [{ name, value: changed }] : [];
  const isTarget = (member: { readonly name: string }): boolean => sameName(member.name, name, build.settings);
  const members = type.fields.flatMap((member, index) => {
    if (isTarget(member)) return replacement;
    const kept = build.call("struct_field", struct, build.literal(index, T.int));
    return [{ name: member.name, value: { ...kept, nullable: member.nullable } }];
  });
  if (!type.fields.some(isTarget)) members.push(...replacement);
  if (members.length === 0) {
    throw new MillraceError("DATATYPE_MISMATCH.CANNOT_DROP_ALL_FIELDS", "A struct must keep at least one field.");
  }
  const updated = build.call(
    "named_struct",
    ...members.flatMap((member) => [build.literal(member.name, T.string), member.value]),
  );
  return struct.nullable ? build.call("when", build.call("isnotnull", struct), updated) : updated;
}

/** `Column.withField`, and with no value `Column.dropFields`. */
export const structUpdate: FunctionDefinition = macro({
  name: "update_fields",
  internal: true,
  parameters: [ANY, T.string, optional(ANY)],
  label: ([struct, , value]) =>
    `update_fields(${struct}, ${value === undefined ? "dropfield()" : `WithField(${value})`})`,
  expand: ([struct, , value], build, call) => update(struct, parseColumnName(String(call.constant(1))), value, build),
});
