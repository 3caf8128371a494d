import { raise } from "../../dialect/raise.js";
import { fieldSql } from "../../dialect/storage.js";
import { MillraceError } from "../../errors/millrace-error.js";
import { suggest } from "../../errors/suggest.js";
import { type DataType, type Field, T, type TypeOf, typeSql } from "../../plan/data-type.js";
import type { Resolved } from "../../plan/resolved-expression.js";
import { type Settings, sameName } from "../../plan/settings.js";
import { implicitCast } from "../coercion/implicit-cast.js";
import { type Builder, type Call, type FunctionDefinition, macro, scalar } from "../definition.js";
import { ANY, ARRAY, INTEGRAL, MAP, STRUCT, typeClass } from "../parameters.js";
import { mismatch } from "./checks.js";
import { arrayType, mapList, mapType, structType } from "./lists.js";

export function fieldIndex({ fields }: TypeOf<"struct">, name: string, settings: Settings): number {
  const found = fields.flatMap((member, index) => (sameName(member.name, name, settings) ? [index] : []));
  if (found.length === 1) return found[0];
  if (found.length > 1) {
    const message = `The struct has ${found.length} fields called \`${name}\`. Cast it to a struct with distinct names.`;
    throw new MillraceError("AMBIGUOUS_REFERENCE_TO_FIELDS", message);
  }
  const valid = fields.map((member) => member.name);
  throw new MillraceError("FIELD_NOT_FOUND", `The struct has no field \`${name}\`.${suggest(name, valid, 3)}`);
}

function nameIn(key: Resolved): string | undefined {
  return key.kind === "literal" && key.type.kind === "string" && key.value !== null ? (key.value as string) : undefined;
}

/** The struct whose field is meant: the value itself, or each element of an array when the key is a name. */
function structOf({ type }: Resolved, key: Resolved): TypeOf<"struct"> | undefined {
  if (type.kind === "struct") return type;
  return type.kind === "array" && type.element.kind === "struct" && nameIn(key) !== undefined
    ? type.element
    : undefined;
}

function extract([child, key]: readonly Resolved[], build: Builder): Resolved {
  const struct = structOf(child, key);
  if (struct) {
    const name = nameIn(key);
    if (name === undefined)
      throw new MillraceError(
        "INVALID_EXTRACT_FIELD_TYPE",
        `A field's name must be a constant STRING, but is \`${key.label}\`.`,
      );
    const index = build.literal(fieldIndex(struct, name, build.settings), T.int);
    return build.call(child.type.kind === "struct" ? "struct_field" : "array_field", child, index);
  }
  if (child.type.kind === "array") return build.call("array_item", child, key);
  if (child.type.kind === "map") return build.call("map_item", child, key);
  if (child.type.kind === "void") return child;
  const message = `\`${child.label}\` is ${typeSql(child.type)}, which has no parts. Only a struct, an array or a map has.`;
  throw new MillraceError("INVALID_EXTRACT_BASE_FIELD_TYPE", message);
}

function chosenField(struct: DataType, call: Call): Field {
  return structType(struct).fields[call.constant(1) as number];
}

/** Casts the second argument to the key type of the first. */
function toKeyType([map, key]: readonly Resolved[], build: Builder): Resolved[] {
  const wanted = mapType(map.type).key;
  if (implicitCast(key.type, wanted, build.settings)) return [map, build.cast(key, wanted)];
  const message = `The keys of \`${map.label}\` are ${typeSql(wanted)}, but \`${key.label}\` is ${typeSql(key.type)}.`;
  throw mismatch("UNEXPECTED_INPUT_TYPE", message);
}

/** A whole number, with no cast from any other type. */
const SUBSCRIPT = typeClass("INTEGRAL", (type) => INTEGRAL.has(type) || type.kind === "void");

export const accessFunctions: readonly FunctionDefinition[] = [
  macro({
    name: "extract_value",
    internal: true,
    parameters: [ANY, ANY],
    label: ([child, key], { args }) => (structOf(args[0], args[1]) ? `${child}.${key}` : `${child}[${key}]`),
    expand: extract,
  }),
  scalar({
    name: "struct_field",
    internal: true,
    parameters: [STRUCT, T.int],
    returns: (call) => chosenField(call.types[0], call).type,
    nullable: (call) => call.args[0].nullable || chosenField(call.types[0], call).nullable,
    sql: ([struct], call) => fieldSql(struct, call.constant(1) as number),
  }),
  scalar({
    name: "array_field",
    internal: true,
    parameters: [ARRAY, T.int],
    returns: (call) => {
      const { element, containsNull } = arrayType(call.types[0]);
      const { type, nullable } = chosenField(element, call);
      return T.array(type, containsNull || nullable);
    },
    sql: ([list], call) => mapList(list, call, (struct) => fieldSql(struct, call.constant(1) as number)),
  }),
  scalar({
    name: "array_item",
    internal: true,
    parameters: [ARRAY, SUBSCRIPT],
    returns: ({ types }) => arrayType(types[0]).element,
    nullable: ({ args, types, settings }) =>
      !settings.ansi || args.some((arg) => arg.nullable) || arrayType(types[0]).containsNull,
    sql: ([list, index], { type, settings }) => {
      const inside = `${index} >= 0 AND ${index} < len(${list})`;
      const item = `${list}[CAST(${index} AS BIGINT) + 1]`;
      if (!settings.ansi) return `CASE WHEN ${inside} THEN ${item} END`;
      const failure = outOfBounds(type, "INVALID_ARRAY_INDEX", list, index, "get");
      return `CASE WHEN ${inside} THEN ${item} WHEN ${list} IS NOT NULL AND ${index} IS NOT NULL THEN ${failure} END`;
    },
  }),
  scalar({
    name: "map_item",
    internal: true,
    parameters: [MAP, ANY],
    coerce: toKeyType,
    returns: ({ types }) => mapType(types[0]).value,
    nullable: true,
    sql: ([map, key]) => `map_extract_value(${map}, ${key})`,
  }),
];

function outOfBounds(type: DataType, code: string, list: string, index: string, lenient: string): string {
  const advice = ` elements. Use \`${lenient}\` to get null instead.`;
  return raise(type, code, "The index ", { sql: index }, " is outside an array of ", { sql: `len(${list})` }, advice);
}
